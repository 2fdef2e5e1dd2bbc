"""
CT from few views
=================

Recover a slice from 16 projections, where a full scan would take 100. A is built from PyLops
operators, and `mask` says that the slice is zero outside the field of view.
"""

import matplotlib.pyplot as plt
import numpy as np
import pylops
from skimage import data, metrics, transform

import l12bench

size, views = 64, 16
truth = transform.resize(data.shepp_logan_phantom(), (size, size))
down, across = np.indices(truth.shape) - (size - 1) / 2
field_of_view = np.hypot(down, across) < size / 2

# A view turns the slice, by bilinear interpolation, and sums down its columns.
frame = pylops.Pad(truth.shape, ((size, size), (size, size)))
turns = []
for angle in np.pi * np.arange(views) / views:
    points = np.exp(1j * angle) * (down + 1j * across).ravel()
    places = np.array([points.real, points.imag]) + 1.5 * size - 0.5
    turns.append(pylops.signalprocessing.Bilinear(places, frame.dimsd))
A = pylops.Sum((views, size, size), axis=1) @ pylops.VStack(turns) @ frame
sinogram = A @ truth.ravel() + 0.02 * np.random.default_rng(0).standard_normal(views * size)

picture = l12bench.recover_image(A, sinogram, truth.shape, mask=field_of_view, noise=0.02)
print(f"PSNR {metrics.peak_signal_noise_ratio(truth, picture):.0f} dB")

_, (left, middle, right) = plt.subplots(1, 3, figsize=(7.5, 2.8), layout="constrained")
left.imshow(truth, cmap="gray", vmin=0, vmax=0.6)
middle.imshow(sinogram.reshape(views, size), cmap="gray", aspect=size / views)
right.imshow(picture, cmap="gray", vmin=0, vmax=0.6)
for ax, title in ((left, "true slice"), (middle, "16 measured views"), (right, "recovered")):
    ax.set(title=title, xticks=[], yticks=[])
plt.show()
