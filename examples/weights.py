"""Give each measurement the weight that its error bar deserves."""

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
