"""What Auto's search is given: the user's wishes, and rows whose noise is white."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from l12bench.linalg import NO_COLUMNS, Array
from l12bench.model.bounds import Bounds
from l12bench.model.likelihoods.autoregression import Autoregression
from l12bench.model.patterns import Groups
from l12bench.operators import Sensing
from l12bench.operators.storage import distinct_rows, with_rows


@dataclass(frozen=True)
class Options:
    """The parameters of `Auto`. None leaves the matter to the evidence."""

    intercept: bool | None = None
    outliers: bool | None = None
    positive: bool = False
    joint: bool = False
    clipping: bool | None = None
    correlated: bool | None = None
    runs: bool | None = None
    likelihood: str | None = None
    include: Any = None

    @property
    def included(self) -> list[int]:
        return [] if self.include is None else np.ravel(self.include).tolist()

    @property
    def forced(self) -> list[str]:
        """The names of those that ask for more than a sparse x under white noise."""
        names = "positive", "clipping", "correlated", "runs", "likelihood"
        return [name for name in names if getattr(self, name)] + ["include"] * bool(self.included)


class Measurements(NamedTuple):
    """b ≈ Ax with white noise, what is known of x, and how they follow from the observed rows."""

    A: Sensing
    b: Array  # a column for each right-hand side
    options: Options
    constant: Any = None  # what each offset or included column adds to b, if not ones
    bounds: Bounds | None = None
    groups: Groups | None = None
    noise: float | None = None  # its variance, if known
    evenness: float = 1.0  # how many equally long rows they are worth, as a share of their number
    has_ties: bool = False  # whether two entries of b are equal
    dependent: int = 0  # how many more rows are combinations of the others
    is_linearised: bool = False  # whether b stands in for intervals, and so shows too little noise
    observed: Any = None  # the `Observed` that they were read from
    place: Array | None = None  # of each observed row here, or −1; None if it is its own
    noise_unit: float = 1.0  # the deviation of the user's noise over theirs
    learned: float = 0.0  # the deviation of the noise in the rows that b stands in for
    outliers: Array = NO_COLUMNS  # observed rows that were set aside on the way
    clipped: Array = NO_COLUMNS
    filter: Autoregression | None = None  # that has whitened the noise

    def without_repeats(self) -> "Measurements":
        """Without rows of zeros, and with one of each repeated row."""
        A, b, values = self.A, self.b, np.sort(self.b[:, 0])
        if not np.count_nonzero(values[1:] == values[:-1]):
            return self
        if (distinct := distinct_rows(A, b, bool(self.options.intercept))) is None:
            return self._replace(has_ties=True)
        kept, place = distinct
        place = place if self.place is None else np.append(place, -1)[self.place]
        constant = None if self.constant is None else self.constant[kept]
        A, b = with_rows(A, kept), b[kept]
        return self._replace(A=A, b=b, has_ties=True, place=place, constant=constant)
