"""
Parallel MRI
============

Recover a complex image from four coils and about a third of the lines of k-space. A is built from
PyLops operators. The adjoint alone, in the middle, shows the aliasing that the missing lines cause.
"""

import matplotlib.pyplot as plt
import numpy as np
import pylops
from skimage import data, transform

import l12bench

size, rng = 64, np.random.default_rng(0)
down, across = np.mgrid[-1 : 1 : size * 1j, -1 : 1 : size * 1j]
head = down**2 / 0.9 + across**2 / 0.55 < 1
truth = transform.resize(data.shepp_logan_phantom(), head.shape) * head * np.exp(1j * down * across)

# Like maps that are estimated from a scan, these are 0 outside the head.
maps = np.array([head / (across + 1j * down - 1.5 * place) for place in (1, 1j, -1, -1j)])
is_central = abs(np.fft.fftfreq(size)) < 0.06
lines = np.flatnonzero(is_central | (rng.random(size) < 0.25))

fourier = pylops.signalprocessing.FFT2D(head.shape, dtype=complex)
sampling = pylops.Restriction(head.shape, lines, axis=0, dtype=complex)
A = pylops.VStack([sampling @ fourier @ pylops.Diagonal(coil, dtype=complex) for coil in maps])
b = A @ truth.ravel() + 0.002 * (rng.standard_normal((A.shape[0], 2)) @ [1, 1j])

picture = l12bench.recover_image(A, b, head.shape, real=False, mask=head)
error = np.linalg.norm(picture - truth) / np.linalg.norm(truth)
print(f"{len(lines)} of {size} lines, error {error:.1%}")

adjoint = (A.H @ b).reshape(head.shape) / np.maximum(np.sum(abs(maps) ** 2, axis=0), 1e-9)
panels = {
    "true magnitude": abs(truth),
    "zero-filled adjoint": abs(adjoint),
    "recovered": abs(picture),
}
_, axes = plt.subplots(1, 3, figsize=(7.5, 2.8), layout="constrained")
for ax, (title, shown) in zip(axes, panels.items(), strict=True):
    ax.imshow(shown, cmap="gray", vmin=0, vmax=0.6)
    ax.set(title=title, xticks=[], yticks=[])
plt.show()
