"""The ℓ1-2 penalty ‖x‖₁ − ‖x‖₂ and its maps, for real and complex vectors."""

import numpy as np

from l12bench.linalg import Array, is_complex, norm


def l12(x: Array) -> float:
    return max(float(np.abs(x).sum()) - norm(x), 0.0)


def l12_objective(residual: Array, x: Array, lmbd: float) -> float:
    """½‖Ax − b‖² + λ(‖x‖₁ − ‖x‖₂), given the residual."""
    length = norm(residual)
    return 0.5 * length * length + lmbd * l12(x)


def soft_threshold(z: Array, threshold: float | Array) -> Array:
    if is_complex(z):
        return np.sign(z) * np.maximum(np.abs(z) - threshold, 0.0)
    return z - np.minimum(np.maximum(z, -threshold), threshold)


def prox_l12(z: Array, threshold: float) -> Array:
    """The exact proximal map (Lou and Yan), with the selection of Wu, Dong and Yin.

    When nothing survives the threshold, it keeps the first entry of largest magnitude.
    """
    shrunk = soft_threshold(z, threshold)
    length = norm(shrunk)
    if length > 0:
        shrunk *= 1.0 + threshold / length
    else:
        largest = np.argmax(np.abs(z))
        shrunk[largest] = z[largest]
    return shrunk


def stationarity(x: Array, correlation: Array, lmbd: float) -> float:
    """Distance from 0 to ∂F(x), over λ, given the correlation Aᴴ(b − Ax)."""
    scaled = correlation / lmbd
    gap = soft_threshold(scaled, 1.0)
    support = x.nonzero()[0]
    if support.size:
        active = x[support]
        gap[support] = scaled[support] - np.sign(active) + active / norm(active)
    return norm(gap)
