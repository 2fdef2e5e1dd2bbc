"""What Auto learns beside x."""

from typing import Any, NamedTuple

import numpy as np

from l12bench.iteration import Units
from l12bench.linalg import NO_COLUMNS, Array

_NOT_REACHED = "it was not reached in time, and has no answer."


class Findings(NamedTuple):
    """The fields but the last two are those of the same names in `l12bench.Recovery`."""

    method: str
    noise: Any
    estimated_error: Any
    uncertainty: Array
    intercept: complex | Array = 0.0
    outliers: Array = NO_COLUMNS
    doubts: tuple[str, ...] = ()
    probability: Any = None
    clipped: Array = NO_COLUMNS
    correlation: Any = 0.0
    runs: Any = False
    unit_length: Any = False
    likelihood: str | None = None
    shared_sets: Any = ()  # the credible sets of several columns; a list of them for each side
    rows_by_side: dict[int, tuple[Array, Array]] | None = None  # its own outliers and clipped rows

    def rescaled(self, units: Units) -> "Findings":
        return self._replace(
            noise=self.noise * units.b,
            intercept=self.intercept * units.b,
            uncertainty=self.uncertainty * units.x,
        )


def findings_of(method: str, answer: Any, posterior: Any, length: Any, norms: Array) -> Findings:
    """The estimated error of an x of this `length`, and the uncertainty of each coefficient.

    `answer` and `posterior` are on unit columns, where the user's have these `norms`. For several
    answers, their arrays have a column for each.
    """
    spread = np.sqrt((answer.variance / norms / norms).sum(axis=0))
    error, probability = spread / (np.hypot(length, spread) + 1e-300), posterior.probability
    # The posterior's own variance would give most small nonzeros an interval that misses them.
    if_nonzero = np.maximum(posterior.variance / np.maximum(probability, 1e-12), answer.variance)
    uncertainty = np.sqrt(np.maximum(if_nonzero, answer.noise)) / norms
    return Findings(method, answer.noise**0.5, error, uncertainty, probability=probability)


class FindingsBySide:
    """Gathers the findings of k right-hand sides into one, with an entry or a column for each."""

    def __init__(self, n: int, k: int, dtype: Any) -> None:
        self.arrays: Any = {name: np.zeros((k, n)).T for name in ("uncertainty", "probability")}
        self.arrays |= {name: np.zeros(k) for name in ("noise", "correlation")}
        self.arrays |= {name: np.zeros(k, bool) for name in ("runs", "unit_length")}
        self.arrays |= {"estimated_error": np.ones(k), "intercept": np.zeros(k, dtype)}
        self.rest = [Findings("", 0, 1, NO_COLUMNS, doubts=(_NOT_REACHED,))] * k  # the other fields

    def enter(self, side: int | Array, found: Findings) -> None:
        """Of one right-hand side, or of several that have no rows set aside."""
        if found.probability is None:
            self.arrays.pop("probability", None)
        for name, values in self.arrays.items():
            values[..., side] = getattr(found, name)
        found = found._replace(uncertainty=NO_COLUMNS, probability=None)
        for k in np.ravel(side).tolist():
            self.rest[k] = found

    def merged(self) -> Findings:
        sides = list(enumerate(self.rest))
        rows = {k: (f.outliers, f.clipped) for k, f in sides if len(f.outliers) or len(f.clipped)}
        kinds = zip((NO_COLUMNS, NO_COLUMNS), *rows.values(), strict=True)
        outliers, clipped = (np.unique(np.concatenate(kind)) for kind in kinds)
        return Findings(
            ", ".join(dict.fromkeys(f.method for f in self.rest if f.method)),
            outliers=outliers,
            clipped=clipped,
            doubts=tuple(f"right-hand side {k + 1}: {text}" for k, f in sides for text in f.doubts),
            likelihood=next((f.likelihood for f in self.rest if f.likelihood), None),
            shared_sets=[f.shared_sets for f in self.rest],
            rows_by_side=rows,
            **self.arrays,
        )
