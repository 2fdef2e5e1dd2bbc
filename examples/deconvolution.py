"""
Spike deconvolution
===================

Find the four spikes under a blurred, noisy trace. `recover` also estimates the noise, and the
relative error (RelErr) of its own answer.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.linalg import toeplitz

import l12bench

t = np.arange(200) / 3
A = toeplitz((1 - t**2) * np.exp(-(t**2) / 2))  # convolution with a Ricker wavelet
spikes = np.zeros(200)
spikes[[30, 37, 90, 150]] = 1.0, -0.7, 0.5, 1.2
trace = A @ spikes + 0.02 * np.random.default_rng(0).standard_normal(200)

result = l12bench.recover(A, trace)
print("spikes at", result.selected, "of heights", result.x[result.selected].round(2))
print(f"noise {result.noise:.3f}, estimated RelErr {result.estimated_error:.3f}")

plt.plot(trace, color="silver", label="measured trace")
plt.stem(result.selected, result.x[result.selected], "C1", basefmt=" ", label="recovered spikes")
plt.plot(np.flatnonzero(spikes), spikes[spikes != 0], "o", ms=11, mfc="none", label="true spikes")
plt.xlabel("sample")
plt.ylabel("amplitude")
plt.legend()
plt.show()
