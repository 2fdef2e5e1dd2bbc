"""Noise that is correlated from row to row, and the filter that makes it white."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from l12bench.linalg import Array, inner, norm

_MOST_ORDER = 4  # two resonances; the order costs evidence, and higher ones gained nothing


class Autoregression(NamedTuple):
    """A stationary noise of unit variance, by its partial correlations at lags 1, 2, …"""

    partial: tuple[float, ...]

    @classmethod
    def fitted(cls, series: Array) -> "Autoregression":
        """Burg's estimate from the columns of `series`, at the order that BIC prefers, from 1."""
        ahead, behind, m = series, series, len(series)
        partial: list[float] = []
        costs, most = [0.0], 1 - 1 / m
        for _ in range(min(_MOST_ORDER, max(m // 16, 1))):
            ahead, behind = ahead[1:], behind[:-1]
            power = (norm(ahead) ** 2 + norm(behind) ** 2) / 2 or 1.0
            partial.append(k := min(max(inner(ahead.ravel(), behind.ravel()) / power, -most), most))
            ahead, behind = ahead - k * behind, behind - k * ahead
            costs.append(costs[-1] + series.size * math.log1p(-k * k) + 2 * math.log(series.size))
        return cls(tuple(partial[: int(np.argmin(costs[1:])) + 1]))

    def whitener(self, m: int, *more: int) -> Any:
        """The banded W for which W·noise is white, on one or `more` series that lie end to end."""
        if more:
            return sparse.block_diag([self.whitener(each) for each in (m, *more) if each], "csr")
        order, taps, variance = len(self.partial), np.ones(1), 1.0
        bands = np.zeros((order + 1, m))  # bands[lag, i] is W[i, i − lag]
        bands[0] = 1
        for row, k in enumerate(self.partial, 1):  # Levinson's recursion
            taps = np.append(taps, 0) - k * np.append(0, taps[::-1])
            variance *= 1 - k * k
            bands[: row + 1, row:] = taps[:, None] / math.sqrt(variance)
        lags = range(min(order + 1, m))
        return sparse.diags_array(
            [bands[lag, lag:] for lag in lags], offsets=[-lag for lag in lags], format="csr"
        )
