"""
Error bars
==========

The error bars of these measurements differ by a factor of up to 1000. Weighting each by its
inverse variance lets the precise ones decide the answer.
"""

import matplotlib.pyplot as plt
import numpy as np

import l12bench

rng = np.random.default_rng(0)
A, x = rng.standard_normal((100, 200)), np.zeros(200)
x[:200:20] = rng.standard_normal(10)
error_bars = 10 ** rng.uniform(-2.5, 0.5, 100)
b = A @ x + error_bars * rng.standard_normal(100)

result = l12bench.recover(A, b, weights=error_bars**-2)
print(f"RelErr {np.linalg.norm(result.x - x) / np.linalg.norm(x):.4f}")
print(f"the noise is {result.noise:.2f} times the error bars")

_, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.4), layout="constrained")
left.loglog(error_bars, np.abs(A @ result.x - b), ".")
left.axline((0.01, 0.01), (1, 1), color="silver")
left.set(title="Precise rows are fitted closely", xlabel="error bar", ylabel="|Ax − b|")
right.plot(np.flatnonzero(x), x[x != 0], "o", ms=9, fillstyle="none", label="true nonzeros")
right.plot(result.x, ".", label="recovered")
right.set(title="The answer", xlabel="entry of x")
right.legend()
plt.show()
