"""Say that there is no noise, so that a signal's many small entries are not taken for it."""

import numpy as np

import l12bench

rng = np.random.default_rng(0)
A, x = rng.standard_normal((128, 256)), rng.permutation(np.arange(1, 257) ** -1.5)

for noise in (None, 0):
    result = l12bench.recover(A, A @ x, noise=noise)
    error = np.linalg.norm(result.x - x) / np.linalg.norm(x)
    print(f"noise={noise}: RelErr {error:.4f}, residual {result.residual:.1e}")
