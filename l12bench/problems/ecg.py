"""A real signal: the electrocardiogram that PyWavelets ships."""

import numpy as np
import pywt

from l12bench.common.checks import InputError
from l12bench.linalg import Array

WAVELET, LEVELS = "db4", 4


def ecg_coefficients(n: int, rng: np.random.Generator) -> Array:
    """The orthonormal wavelet coefficients of n successive samples, from a random start."""
    record = pywt.data.ecg().astype(float)
    if n > len(record) or n % 2**LEVELS:
        raise InputError(f"n must be a multiple of {2**LEVELS}, at most {len(record)}, got {n}")
    start = rng.integers(len(record) - n + 1)
    approximation, details = record[start : start + n] / np.abs(record).max(), []
    for _ in range(LEVELS):  # `wavedec` would warn of a short signal, which periodising handles
        approximation, detail = pywt.dwt(approximation, WAVELET, "periodization")
        details.append(detail)
    return np.concatenate([approximation, *reversed(details)])
