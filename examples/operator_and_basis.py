"""Three tones from 12% of their samples, without ever forming a matrix."""

import numpy as np
from scipy.fft import idct
from scipy.sparse.linalg import LinearOperator

import l12bench

n = 8192
kept = np.sort(np.random.default_rng(0).choice(n, 1000, replace=False))
sampling = LinearOperator(
    (len(kept), n), lambda u: u[kept], lambda y: np.bincount(kept, y, n), dtype=float
)
signal = idct(np.bincount([100, 1500, 4000], [3.0, -2.0, 1.0], n), norm="ortho")

result = l12bench.recover(sampling, signal[kept], basis="dct")
print("tones", result.support, "exact:", np.allclose(result.signal, signal))
