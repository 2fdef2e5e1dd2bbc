"""What Auto learns beside x."""

from typing import NamedTuple

import numpy as np

from l12bench.iteration import Units
from l12bench.linalg import Array


class Findings(NamedTuple):
    """The fields are those of the same names in `l12bench.Recovery`."""

    method: str
    noise: float
    estimated_error: float
    uncertainty: Array
    intercept: complex | Array = 0.0
    outliers: Array = np.empty(0, np.intp)
    doubts: tuple[str, ...] = ()
    probability: Array | None = None

    def rescaled(self, units: Units) -> "Findings":
        return self._replace(
            noise=self.noise * units.b,
            intercept=self.intercept * units.b,
            uncertainty=self.uncertainty * units.x,
        )
