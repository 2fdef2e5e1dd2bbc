"""
A real x from complex data
==========================

If x is known to be real, each complex measurement counts as two real ones. So 32 measurements
are enough for 28 nonzeros.
"""

import matplotlib.pyplot as plt
import numpy as np

import l12bench

rng = np.random.default_rng(0)
A = rng.standard_normal((32, 128)) + 1j * rng.standard_normal((32, 128))
x = np.zeros(128)
x[rng.choice(128, 28, replace=False)] = rng.standard_normal(28)

result = l12bench.recover(A, A @ x, real=True)
print(f"28 nonzeros from 32 rows, with a largest error of {np.abs(result.x - x).max():.0e}")

plt.plot(x, "o", fillstyle="none", label="true")
plt.plot(result.x.real, ".", label="recovered with real=True")
plt.xlabel("entry of x")
plt.ylabel("value")
plt.legend()
plt.show()
