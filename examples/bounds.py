"""Find which switches are on: x is not sparse, but most of it sits on a bound."""

import numpy as np

import l12bench

rng = np.random.default_rng(0)
A, switches = rng.standard_normal((100, 160)), 1.0 * (rng.random(160) < 0.7)
b = A @ switches + 0.1 * rng.standard_normal(100)

result = l12bench.recover(A, b, bounds=(0, 1))
print(f"{switches.sum():.0f} of 160 are on; {np.sum(result.x.round() != switches)} are misjudged")
