"""The one form in which Auto's parts see a problem: unit columns, and rows that each count."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from l12bench.linalg import NO_COLUMNS, Array, is_complex, norm, squared
from l12bench.operators import DenseSensing, Sensing
from l12bench.operators.ridge import Compressed, compress, whitened
from l12bench.operators.storage import distinct_rows, with_rows
from l12bench.operators.unit_columns import standardised

_LEAST_SHORT_NOISE = 1e-5  # of b: below it, the rounding in a Gram matrix would show


class Options(NamedTuple):
    """What the user has said of the problem. None leaves it to the evidence."""

    intercept: bool | None = None
    outliers: bool | None = None
    positive: bool = False


class Faults(NamedTuple):
    """What is wrong with b, and is taken out of it."""

    offset: bool = False
    outliers: tuple[int, ...] = ()


class Measurements(NamedTuple):
    """The user's problem, without rows of zeros and with one of each repeated row."""

    A: Sensing
    b: Array  # a column for each right-hand side
    options: Options
    has_ties: bool = False  # whether two entries of b are equal
    place: Array | None = None  # of each of the user's rows here, or −1; None if all are kept
    dependent: int = 0  # how many more rows are combinations of the others

    @classmethod
    def of(cls, A: Sensing, b: Array, options: Options) -> "Measurements":
        values = np.sort(b[:, 0])
        ties = bool(np.count_nonzero(values[1:] == values[:-1]))
        if not ties or (distinct := distinct_rows(A, b, bool(options.intercept))) is None:
            return cls(A, b, options, ties)
        return cls(with_rows(A, distinct[0]), b[distinct[0]], options, ties, distinct[1])


class StandardForm:
    """b ≈ Ax without the faults, where A has unit columns and x is the user's times `norms`.

    `rows` counts the independent measurements: an offset and each outlier use one up.
    """

    barred = NO_COLUMNS  # that a search may not take

    def __init__(self, given: Measurements, faults: Faults) -> None:
        self.given, self.faults, self.positive = given, faults, given.options.positive
        A, b, self.kept = given.A, given.b, np.arange(len(given.b))
        if faults.outliers:
            self.kept = np.delete(self.kept, faults.outliers)
            A, b = with_rows(A, self.kept), b[self.kept]
        self.A, self.norms = standardised(A, centre=faults.offset)
        self.b, self.length = b - b.mean(axis=0) if faults.offset else b, norm(b)
        self.rows, self.n = max(len(b) - faults.offset - given.dependent, 1), A.shape[1]
        # Half the real numbers in a row of x: the log-likelihood of a squared z-score of 1.
        self.weight = b.shape[1] * (1.0 if is_complex(b) else 0.5)
        self.passed: Any = "not yet"  # what AMP has made of it

    @cached_property
    def compressed(self) -> Compressed:
        """The same problem in as few rows as hold it. It may cost a factorisation."""
        return compress(self.A, self.b)

    @cached_property
    def short(self) -> tuple[Sensing, Array]:
        """A and b; or n + 1 rows with the same ‖Ax − b‖, if A's Gram matrix gives those well."""
        if self.A.holds_gram:
            A, b, rank, _ = self.compressed
            if rank == self.n and norm(b[-1]) > _LEAST_SHORT_NOISE * self.length:
                return A, b
        return self.A, self.b

    def count_dependent_rows(self) -> int:
        """Those that are combinations of the others, in b as in A."""
        return max(self.rows - self.compressed.rank, 0) * self.compressed.has_dependent_rows

    def whitened(self, x: Array) -> "StandardForm":
        """With only independent rows, evened out by the residual of x, if that needs doing."""
        if self.faults != Faults() or not (even := whitened(self.compressed, x)):
            return self
        A = DenseSensing(even[0].matrix * self.norms)
        return StandardForm(
            Measurements(A, even[1], Options(False, False, self.positive)), Faults()
        )

    @cached_property
    def has_alike_columns(self) -> bool:
        """Whether a typical column overlaps with some other by more than chance allows."""
        sample = np.linspace(0, self.n - 1, min(self.n, 9), dtype=np.intp)
        squares = self.A.shared("sampled cosines", lambda: squared(self.A.gram_rows(sample)))
        squares[np.arange(len(sample)), sample] = 0
        return bool(np.median(squares.max(axis=1)) > 0.1 + 3 * math.log(self.n) / self.rows)

    def may_hide_an_offset(self) -> bool:
        """Whether b has a clear mean that most columns lack. A fit may then have used a few."""
        if norm(self.b.sum(axis=0)) < 3 * norm(self.b):
            return False
        return bool(np.median(np.abs(self.A.correlations(np.ones_like(self.b[:, :1]), np.inf))) < 3)

    def constant_columns(self) -> Array:
        """One of these explains an offset as well as an intercept, and is what the user expects."""
        constant = np.full(len(self.b), len(self.b) ** -0.5, self.b.dtype)
        along = self.A.shared("along a constant", lambda: self.A.adjoint(constant))
        return np.flatnonzero(np.abs(along) > 1 - 1e-6)

    def misfit(self, x: Array) -> tuple[Array, Array]:
        """b − Ax − offset on all rows, outliers included; and the offset."""
        misfit = self.given.b - self.given.A.dot_each(x / self.norms[:, None])
        offset = misfit[self.kept].mean(axis=0) * self.faults.offset
        return misfit - offset, offset
