"""Recover a photograph from 40% of its pixels, and write it to recovered.png."""

import numpy as np
from scipy import sparse
from skimage import data, io, metrics, transform

import l12bench

photograph = transform.resize(data.camera(), (96, 96))
seen = np.random.default_rng(0).random(photograph.size) < 0.4
A = sparse.eye_array(photograph.size, format="csr")[seen]

picture = l12bench.recover_image(A, A @ photograph.ravel(), photograph.shape)
print(f"PSNR {metrics.peak_signal_noise_ratio(photograph, picture):.0f} dB")
io.imsave("recovered.png", np.round(255 * picture.clip(0, 1)).astype(np.uint8))
