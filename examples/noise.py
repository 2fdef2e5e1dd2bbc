"""
A known noise level
===================

This signal has many small entries, which look like noise in the measurements. With `noise=0` the
solver knows that they are not, and fits b exactly.
"""

import matplotlib.pyplot as plt
import numpy as np

import l12bench

rng = np.random.default_rng(0)
A, x = rng.standard_normal((128, 256)), rng.permutation(np.arange(1, 257) ** -1.5)

_, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.4), layout="constrained")
left.loglog(np.arange(1, 257), np.sort(x)[::-1], "k")
left.set(title="The signal is not exactly sparse", xlabel="entry, by size", ylabel="value")

for noise in (None, 0):
    result = l12bench.recover(A, A @ x, noise=noise)
    error = np.linalg.norm(result.x - x) / np.linalg.norm(x)
    print(f"noise={noise}: RelErr {error:.4f}, residual {result.residual:.1e}")
    right.semilogy(np.abs(A @ (result.x - x)), ".", label=f"noise={noise}")

right.set(title="What the fit leaves of b", xlabel="measurement", ylabel="|Ax − b|")
right.legend()
plt.show()
