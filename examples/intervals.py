"""
One-bit measurements
====================

Recover x from the signs of its measurements alone. Each sign is given as an interval, from 0 to
plus or minus infinity. Signs say nothing about the length of x, so it is returned with length 1.
"""

import matplotlib.pyplot as plt
import numpy as np

import l12bench

rng = np.random.default_rng(0)
A, x = rng.standard_normal((500, 200)), np.zeros(200)
x[[20, 70, 110, 160]] = 0.5, -0.5, 0.1, 0.7
signs = np.sign(A @ x)
low, high = np.where(signs > 0, 0, -np.inf), np.where(signs > 0, np.inf, 0)

result = l12bench.recover(A, signs, intervals=(low, high))
print("entries", result.selected, "are", result.x[result.selected].round(2))
print("x was given unit length:", result.unit_length)

plt.plot(np.flatnonzero(x), x[x != 0], "o", ms=9, fillstyle="none", label="true nonzeros")
plt.plot(result.x, ".", label="recovered from 500 signs")
plt.xlabel("entry of x")
plt.ylabel("value")
plt.legend()
plt.show()
