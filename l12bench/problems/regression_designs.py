"""The simulated regressions of Hastie, Tibshirani and Tibshirani (arXiv:1707.08692, section 3)."""

import math
from typing import NamedTuple

import numpy as np

from l12bench.linalg import Array
from l12bench.problems.matrices import correlated_matrix

# Rows, columns and nonzeros.
SIZES = {
    "low": (100, 10, 5),
    "medium": (500, 100, 5),
    "high-5": (50, 1000, 5),
    "high-10": (100, 1000, 10),
}
CORRELATIONS = (0.0, 0.35, 0.7)
PATTERNS = (1, 2, 3, 5)  # their "beta-types"
SNRS = tuple(np.geomspace(0.05, 6, 10).round(2).tolist())  # ratios of variances, not decibels


class Design(NamedTuple):
    """One cell. Rows are normal, and columns j and k have the correlation ρ^|j − k|."""

    size: str
    correlation: float
    pattern: int
    snr: float

    def coefficients(self) -> Array:
        """Ones, evenly spaced (1) or first (2); from 10 to 0.5 (3); or ones, then halving (5)."""
        _, n, s = SIZES[self.size]
        x = np.zeros(n)
        first = np.rint(np.linspace(0, n - 1, s)).astype(int) if self.pattern == 1 else range(s)
        x[first] = np.linspace(10, 0.5, s) if self.pattern == 3 else 1
        if self.pattern == 5:
            x[s:] = 0.5 ** np.arange(1, n - s + 1)
        return x

    def draw(self, rng: np.random.Generator) -> tuple[Array, Array]:
        """A and b."""
        (m, n, _), x = SIZES[self.size], self.coefficients()
        A = math.sqrt(m) * correlated_matrix(m, n, rng, self.correlation)
        return A, A @ x + math.sqrt(self._variance(x) / self.snr) * rng.standard_normal(m)

    def relative_risk(self, x: Array) -> float:
        """The mean squared error of x's prediction on a new row, over that of x = 0."""
        truth = self.coefficients()
        return self._variance(x - truth) / self._variance(truth)

    def _variance(self, x: Array) -> float:
        lags = np.abs(np.arange(1 - len(x), len(x)))
        return float(np.correlate(x, x, "full") @ self.correlation**lags)
