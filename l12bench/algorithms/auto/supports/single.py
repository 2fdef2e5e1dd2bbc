"""Each column is zero or not on its own: scattered, or in runs of neighbours."""

from typing import TYPE_CHECKING, Any

import numpy as np

from l12bench.algorithms.auto.measurements import Measurements
from l12bench.linalg import Array
from l12bench.model.patterns import Pattern, Runs, gain_of_runs, shows_runs

if TYPE_CHECKING:
    from l12bench.algorithms.auto.fit import Fit

_CHANCE_OF_RUNS = {None: 0.25, True: 1 - 1e-12, False: 1e-300}  # by what the user has said


class Single:
    """A search moves *members*: single columns here, or sets that are each known by one column."""

    has_single_columns = True
    leader_of: Any = slice(None)  # for each column, the one that stands for its member

    def __init__(self, given: Measurements) -> None:
        self.places, self.runs = given.A.shape[1], given.options.runs
        self.is_told = bool(self.runs)  # whether it says more than that x is sparse
        self.chance_of_runs = _CHANCE_OF_RUNS[self.runs]

    def whole(self, columns: Array) -> Array:
        """With all that must come with them."""
        return columns

    members = whole  # the leaders of those that have any of these columns

    def pooled(self, values: Array) -> Array:
        """For each column, the mean over its member."""
        return values

    def promise(self, fit: "Fit") -> Array:
        """What each unused member would bring, to set against the price; 0 for other columns."""
        return fit.gain

    def merit(self, fit: "Fit") -> Array:
        """What each of the members brings, to set against the price."""
        return fit.strength

    def gain_of_pattern(self, fit: "Fit") -> float:
        """In evidence. Alike columns are neighbours as a rule, and share one entry's work."""
        gain = 0 if self.runs is False or fit.is_exact else gain_of_runs(fit.support, self.places)
        return gain if gain > 0 and not fit.form.has_alike_columns else 0.0

    def pattern(self, rate: float) -> Pattern | None:
        """The same prior for message passing, with this share of nonzeros."""
        return Runs.at(rate) if self.runs else None

    def are_in_runs(self, is_nonzero: Array) -> bool:
        is_seen = self.runs is None and shows_runs(np.flatnonzero(is_nonzero), self.places)
        return bool(self.runs or is_seen)
