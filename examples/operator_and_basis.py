"""
An operator and a basis
=======================

Recover three tones from 12% of their samples, without ever forming a matrix. A is a SciPy
operator, and the signal is sparse in the discrete cosine transform (DCT).
"""

import matplotlib.pyplot as plt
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

shown = kept[kept < 150]
plt.plot(signal[:150], color="silver", linewidth=4, label="true")
plt.plot(result.signal[:150], "C1", linewidth=1, label="recovered")
plt.plot(shown, signal[shown], "o", label="measured samples")
plt.xlabel(f"sample (the first 150 of {n})")
plt.ylabel("signal")
plt.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
plt.tight_layout()
plt.show()
