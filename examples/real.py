"""Recover a real signal from complex measurements, each of which then counts twice."""

import numpy as np

import l12bench

rng = np.random.default_rng(0)
A = rng.standard_normal((32, 128)) + 1j * rng.standard_normal((32, 128))
x = np.zeros(128)
x[rng.choice(128, 28, replace=False)] = rng.standard_normal(28)

result = l12bench.recover(A, A @ x, real=True)
print(f"28 nonzeros from 32 rows, with a largest error of {np.abs(result.x - x).max():.0e}")
