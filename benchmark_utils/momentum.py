"""Nesterov's extrapolation, and FISTA for a weighted ℓ1 penalty."""

import math
from collections.abc import Iterator

from benchmark_utils.linalg import Array
from benchmark_utils.penalty import soft_threshold
from benchmark_utils.sensing import Sensing


def momentum_weights() -> Iterator[float]:
    """β_k = (t_k − 1) / t_{k+1}, from t₁ = 1."""
    t = 1.0
    while True:
        following = (1 + math.sqrt(1 + 4 * t * t)) / 2
        yield (t - 1) / following
        t = following


def fista(A: Sensing, b: Array, lmbd: float | Array, v: float, x: Array) -> Iterator[Array]:
    """Iterates for ½‖Ax − b‖² + Σ λ_j |x_j|, from x and with step v."""
    y, threshold = x, v * lmbd
    for beta in momentum_weights():
        previous, x = x, soft_threshold(y - v * A.adjoint(A.dot(y) - b), threshold)
        yield x
        y = x + beta * (x - previous)
