"""What Auto learns beside x."""

from typing import Any, NamedTuple

import numpy as np

from l12bench.iteration import Units
from l12bench.linalg import Array


class Findings(NamedTuple):
    """The fields are those of the same names in `l12bench.Recovery`."""

    method: str
    noise: Any
    estimated_error: Any
    uncertainty: Array
    intercept: complex | Array = 0.0
    outliers: Array = np.empty(0, np.intp)
    doubts: tuple[str, ...] = ()
    probability: Array | None = None
    clipped: Array = np.empty(0, np.intp)
    correlation: Any = 0.0
    runs: Any = False
    unit_length: Any = False

    def rescaled(self, units: Units) -> "Findings":
        return self._replace(
            noise=self.noise * units.b,
            intercept=self.intercept * units.b,
            uncertainty=self.uncertainty * units.x,
        )


class FindingsBySide:
    """Gathers the findings of k right-hand sides into one, with an entry or a column for each."""

    def __init__(self, n: int, k: int, dtype: Any) -> None:
        self.noise, self.estimated_error, self.correlation = np.zeros((3, k))
        self.runs, self.unit_length = np.zeros((2, k), bool)
        self.uncertainty, self.intercept = np.zeros((n, k), order="F"), np.zeros(k, dtype)
        self.probability: Any = np.zeros((n, k), order="F")
        self.methods = [""] * k
        self.outliers: dict[int, Array] = {}
        self.clipped: dict[int, Array] = {}
        self.doubts: dict[int, tuple[str, ...]] = {}

    def enter(self, side: int, found: Findings) -> None:
        self.noise[side], self.estimated_error[side] = found.noise, found.estimated_error
        self.uncertainty[:, side], self.intercept[side] = found.uncertainty, found.intercept
        self.methods[side], self.outliers[side] = found.method, found.outliers
        self.doubts[side], self.clipped[side] = found.doubts, found.clipped
        self.correlation[side], self.runs[side] = found.correlation, found.runs
        self.unit_length[side] = found.unit_length
        if found.probability is None:
            self.probability = None
        elif self.probability is not None:
            self.probability[:, side] = found.probability

    def merged(self) -> Findings:
        doubts = (
            f"right-hand side {side + 1}: {doubt}"
            for side in sorted(self.doubts)
            for doubt in self.doubts[side]
        )
        return Findings(
            ", ".join(dict.fromkeys(filter(None, self.methods))),
            self.noise,
            self.estimated_error,
            self.uncertainty,
            self.intercept,
            _of_all(self.outliers),
            tuple(doubts),
            self.probability,
            _of_all(self.clipped),
            self.correlation,
            self.runs,
            self.unit_length,
        )


def _of_all(rows: dict[int, Array]) -> Array:
    return np.unique(np.concatenate([np.empty(0, np.intp), *rows.values()]))
