"""An orthonormal two-dimensional wavelet transform for images of any shape."""

import numpy as np
import pywt
from scipy import fft

from l12bench.linalg import Array

WAVELET, MODE, LEVELS = "sym8", "periodization", 4


def _analyse_rows(block: Array) -> Array:
    paired = block.shape[1] // 2 * 2
    if not paired:
        return block
    approximation, detail = pywt.dwt(np.ascontiguousarray(block[:, :paired]), WAVELET, MODE)
    return np.hstack([approximation, detail, block[:, paired:]])


def _synthesise_rows(block: Array) -> Array:
    half = block.shape[1] // 2
    if not half:
        return block
    block = np.ascontiguousarray(block)
    samples = pywt.idwt(block[:, :half], block[:, half : 2 * half], WAVELET, MODE)
    return samples if block.shape[1] == 2 * half else np.hstack([samples, block[:, -1:]])


class WaveletBasis:
    """Four levels of sym8, periodised; and a DCT across the channels, if the shape has any.

    PyWavelets pads an odd length, which loses orthonormality. Here the odd sample passes
    through a level unchanged, so that there is exactly one coefficient a pixel.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.shape = shape
        self._corners = [
            np.s_[: max(shape[0] >> level, 1), : max(shape[1] >> level, 1)]
            for level in range(LEVELS)
        ]

    def analyse(self, image: Array) -> Array:
        """The coefficients, as a vector. This is also the adjoint of `synthesise`."""
        planes = fft.dct(image, norm="ortho") if len(self.shape) > 2 else image.copy()
        for plane in _each_channel(planes):
            for corner in self._corners:
                plane[corner] = _analyse_rows(_analyse_rows(plane[corner]).T).T
        return planes.reshape(-1)

    def synthesise(self, coefficients: Array) -> Array:
        planes = coefficients.reshape(self.shape).copy()
        for plane in _each_channel(planes):
            for corner in reversed(self._corners):
                plane[corner] = _synthesise_rows(_synthesise_rows(plane[corner].T).T)
        return fft.idct(planes, norm="ortho") if len(self.shape) > 2 else planes


def _each_channel(image: Array) -> Array:
    """A view, with the channels first."""
    return np.moveaxis(np.atleast_3d(image), 2, 0)
