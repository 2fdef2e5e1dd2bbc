"""
Missing pixels
==============

Recover a photograph from a random 40% of its pixels. The photograph is scikit-image's `camera`, by
Lav Varshney (CC0).
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import sparse
from skimage import data, metrics, transform

import l12bench

photograph = transform.resize(data.camera(), (96, 96))
seen = np.random.default_rng(0).random(photograph.size) < 0.4
A = sparse.eye_array(photograph.size, format="csr")[seen]

picture = l12bench.recover_image(A, A @ photograph.ravel(), photograph.shape)
print(f"PSNR {metrics.peak_signal_noise_ratio(photograph, picture):.0f} dB")

measured = photograph * seen.reshape(photograph.shape)
panels = {"original": photograph, "measured pixels": measured, "recovered": picture}
_, axes = plt.subplots(1, 3, figsize=(7.5, 2.8), layout="constrained")
for ax, (title, shown) in zip(axes, panels.items(), strict=True):
    ax.imshow(shown, cmap="gray", vmin=0, vmax=1)
    ax.set(title=title, xticks=[], yticks=[])
plt.show()
