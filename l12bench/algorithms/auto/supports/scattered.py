"""Each column is zero or not on its own. The other priors change what differs from this."""

from typing import TYPE_CHECKING, Any

from l12bench.linalg import Array
from l12bench.model.patterns import Groups, Pattern

if TYPE_CHECKING:
    from l12bench.algorithms.auto.fit import Fit


class Scattered:
    """A search moves *members*: single columns, or sets that are each known by one column."""

    has_single_columns = True  # whether its members are
    is_told = False  # whether it says more than a method that assumes no pattern knows
    chance_of_runs = 1e-300  # before anything is seen
    groups: Groups | None = None
    leader_of: Any = slice(None)  # for each column, the one that stands for its member

    def __init__(self, n: int) -> None:
        self.n = self.places = n

    def whole(self, columns: Array) -> Array:
        """With all that must come with them."""
        return columns

    def members(self, columns: Array) -> Array:
        return columns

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
        """What the evidence gains from where the members lie."""
        return 0.0

    def pattern(self, rate: float) -> Pattern | None:
        """The same prior for message passing, with this share of nonzeros."""
        return None

    def are_in_runs(self, is_nonzero: Array) -> bool:
        return False
