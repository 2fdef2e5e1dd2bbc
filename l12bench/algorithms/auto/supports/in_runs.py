"""Nonzeros that come, or may come, in runs of neighbours."""

from typing import TYPE_CHECKING

import numpy as np

from l12bench.algorithms.auto.supports.scattered import Scattered
from l12bench.linalg import Array
from l12bench.model.evidence import price_of
from l12bench.model.patterns import Pattern, Runs, gain_of_runs, odds_from_neighbours, shows_runs

if TYPE_CHECKING:
    from l12bench.algorithms.auto.fit import Fit


class InRuns(Scattered):
    """A support counts as scattered until its own runs say otherwise."""

    def __init__(self, n: int, is_sure: bool) -> None:
        super().__init__(n)
        self.is_told, self.chance_of_runs = is_sure, 1 - 1e-12 if is_sure else 0.25

    def gain_of_pattern(self, fit: "Fit") -> float:
        gain = 0.0 if fit.is_exact else max(gain_of_runs(fit.support, self.n), 0.0)
        # Alike columns are neighbours as a rule, and share one entry's work between them.
        return gain and gain * (not fit.form.has_alike_columns)

    def promise(self, fit: "Fit") -> Array:
        if not fit.gain_of_pattern:
            return fit.gain
        return np.maximum(fit.gain + self._rebate(fit), 0) * (fit.gain > 0)

    def merit(self, fit: "Fit") -> Array:
        return fit.strength + (self._rebate(fit)[fit.support] if fit.gain_of_pattern else 0)

    def _rebate(self, fit: "Fit") -> Array:
        """What each column's neighbours take off its price, or add to it."""
        return odds_from_neighbours(fit.support, self.n) + price_of(fit.count, 0.0, self.n, 0.0)

    def pattern(self, rate: float) -> Pattern | None:
        return Runs.at(rate) if self.is_told else None

    def are_in_runs(self, is_nonzero: Array) -> bool:
        return self.is_told or shows_runs(np.flatnonzero(is_nonzero), self.n)
