"""
Bounds on x
===========

Find which of 160 switches are on, from 100 measurements. Here x is not sparse, but its entries
sit on the bounds 0 and 1, which serves as well.
"""

import matplotlib.pyplot as plt
import numpy as np

import l12bench

rng = np.random.default_rng(0)
A, switches = rng.standard_normal((100, 160)), 1.0 * (rng.random(160) < 0.7)
b = A @ switches + 0.1 * rng.standard_normal(100)

result = l12bench.recover(A, b, bounds=(0, 1))
print(f"{switches.sum():.0f} of 160 are on; {np.sum(result.x.round() != switches)} are misjudged")

least_squares = np.linalg.lstsq(A, b)[0]
plt.plot(least_squares, ".", color="silver", label="least squares, without bounds")
plt.plot(switches, "o", fillstyle="none", label="true")
plt.plot(result.x, ".", label="recovered")
plt.xlabel("switch")
plt.ylabel("off (0) or on (1)")
plt.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
plt.show()
