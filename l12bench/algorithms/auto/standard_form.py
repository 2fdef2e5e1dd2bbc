"""The one form in which Auto's parts see a problem: unit columns, and rows that each count."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from l12bench.algorithms.auto.measurements import Measurements
from l12bench.algorithms.auto.supports.grouped import Grouped
from l12bench.algorithms.auto.supports.single import Single
from l12bench.linalg import NO_COLUMNS, Array, is_complex, norm, squared
from l12bench.model.priors import Prior
from l12bench.operators import DenseSensing, Sensing
from l12bench.operators.adjusted import centred, orthonormal
from l12bench.operators.ridge import Compressed, compress, whitened
from l12bench.operators.storage import with_rows
from l12bench.operators.unit_columns import standardised

_NEARLY_CONSTANT = 0.85  # a squared cosine with a constant: positive random columns have up to 0.75
_LEAST_SHORT_NOISE = 1e-5  # of b: below it, the rounding in a Gram matrix would show


class Faults(NamedTuple):
    """What is wrong with b, and is taken out of it."""

    offset: bool = False
    outliers: tuple[int, ...] = ()


class StandardForm:
    """b ≈ Ax without the faults, where A has unit columns and x is the user's times `norms`.

    `rows` counts the independent measurements: an offset and each outlier use one up.
    """

    barred = NO_COLUMNS  # that a search may not take
    passed: Any = None  # what message passing has made of it
    suits_amp = False  # whether its columns have been found to be as unrelated as random ones

    def __init__(self, given: Measurements, faults: Faults | None = None) -> None:
        self.given, self.faults = given, (faults := faults or Faults())
        self.supports = Grouped(given) if given.groups else Single(given)
        A, b, self.kept = given.A, given.b, np.arange(len(given.b))
        if faults.outliers:
            self.kept = np.delete(self.kept, faults.outliers)
            A, b = with_rows(A, self.kept), b[self.kept]
        level = self.level if faults.offset and given.constant is not None else None
        self.A, self.norms = standardised(A, faults.offset, level)
        self.b, self.length = centred(b, level) if faults.offset else b, norm(b)
        offsets = faults.offset * (1 if level is None else int(level.any(axis=0).sum()))
        self.rows, self.n = max(len(b) - offsets - given.dependent, 1), A.shape[1]
        self.even_rows = self.rows * given.evenness  # by which chance makes two columns alike
        self.energy = norm(self.b) ** 2 / b.shape[1]  # ‖b‖² for one right-hand side
        self.bounds = given.bounds and given.bounds.times(self.norms)
        self.is_nonnegative = self.bounds is not None and not np.any(self.bounds.low)
        is_large = self.A.is_stored_densely and not self.A.can_factorise_often
        self.is_slow_to_factorise = is_large and self.n > len(b)  # and that would save no rows
        self.least_noise = given.noise or 0.0
        # Half the real numbers in a row of x: the log-likelihood of a squared z-score of 1.
        self.weight = b.shape[1] * (1.0 if is_complex(b) else 0.5)

    @cached_property
    def constant(self) -> Array:
        """What each offset adds to the rows that are kept."""
        if (whole := self.given.constant) is None:
            return np.ones((len(self.kept), 1))
        return whole[self.kept].toarray() if sparse.issparse(whole) else whole[self.kept]

    @cached_property
    def level(self) -> Array:
        """An orthonormal basis of the same."""
        return orthonormal(self.constant)

    @cached_property
    def averaging(self) -> Array:
        """The matrix that gives the offsets of a residual on all rows; zeros if there are none."""
        sizes = np.linalg.norm(self.constant, axis=0)[:, None]
        sizes[sizes == 0] = np.inf  # an offset that is switched off stays exactly 0
        rows = np.zeros((len(sizes), len(self.given.b)), self.constant.dtype)
        rows[:, self.kept] = np.linalg.pinv(self.constant / sizes.T, 1e-12) / sizes
        return rows * self.faults.offset

    def following(self) -> Array:
        """How far each offset falls, in a column, as each entry of the user's x rises."""
        return self.given.A.adjoint_each(self.averaging.T.conj().astype(self.b.dtype))

    def prior(self, kind: Any = Prior.sparse, energy: float | None = None) -> Prior:
        """For message passing, with the bounds, the groups or the runs that are known of x."""
        plain = kind(self.rows, self.n, energy or self.energy)
        pattern = self.supports.pattern(plain.weights.sum())
        return plain.within(self.bounds)._replace(pattern=pattern)

    @cached_property
    def compressed(self) -> Compressed:
        """The same problem in as few rows as hold it. It may cost a factorisation."""
        return compress(self.A, self.b)

    @property
    def reduced(self) -> tuple[Sensing, Array]:
        """A and b for a method that needs no factorisation, but gains from fewer rows."""
        return (self.A, self.b) if self.is_slow_to_factorise else self.compressed[:2]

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
        is_plain = self.faults == Faults() and not self.least_noise
        if not (is_plain and (even := whitened(self.compressed, x))):
            return self
        options = replace(self.given.options, intercept=False, outliers=False)
        given = self.given._replace(A=DenseSensing(even[0].matrix * self.norms), b=even[1])
        mixed: dict[str, Any] = {"constant": None, "evenness": 1, "has_ties": False, "dependent": 0}
        return StandardForm(given._replace(options=options, **mixed))

    @cached_property
    def has_alike_columns(self) -> bool:
        """Whether a typical column overlaps with some other by more than chance allows."""
        sample = np.linspace(0, self.n - 1, min(self.n, 9), dtype=np.intp)
        squares = self.A.shared("sampled cosines", lambda: squared(self.A.gram_rows(sample)))
        squares[np.arange(len(sample)), sample] = 0
        return bool(np.median(squares.max(axis=1)) > 0.1 + 3 * math.log(self.n) / self.even_rows)

    def may_hide_an_offset(self) -> bool:
        """Whether b has a clear mean that most columns lack. A fit may then have used a few."""
        has_mean = norm(self.level.T @ self.b) ** 2 * len(self.b) > 9 * norm(self.b) ** 2
        return has_mean and bool(np.median(self.constancy) * len(self.b) < 9)

    @cached_property
    def constancy(self) -> Array:
        """Each column's squared cosine with what the offsets add to b."""
        level = self.level.astype(self.b.dtype)
        return self.A.shared("constancy", lambda: squared(self.A.adjoint_each(level)).sum(axis=1))

    @property
    def has_nearly_constant_columns(self) -> bool:
        return bool(np.median(self.constancy) > _NEARLY_CONSTANT)

    def constant_columns(self) -> Array:
        """One of these explains an offset as well as an intercept, and is what the user expects."""
        return np.flatnonzero(self.constancy > 1 - 2e-6)

    def misfit(self, x: Array) -> tuple[Array, Array]:
        """b − Ax − offset on all rows, outliers included; and the offsets, a row for each."""
        whole = self.given.constant
        misfit = self.given.b - self.given.A.dot_each(x / self.norms[:, None])
        if not self.faults.offset:
            return misfit, np.zeros((1 if whole is None else whole.shape[1], x.shape[1]))
        if whole is None:
            return misfit - (offset := misfit[self.kept].mean(axis=0, keepdims=True)), offset
        return misfit - whole @ (offset := self.averaging @ misfit), offset
