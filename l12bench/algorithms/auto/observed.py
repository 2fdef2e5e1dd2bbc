"""The user's problem with a real likelihood for each row, and the way to read it as white noise.

Weights, correlated noise and intervals all come down to a sparse matrix that mixes the rows.
After it, Auto's search, proposers and scorer see the one problem that they know.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from l12bench.algorithms.auto.measurements import Measurements, Options
from l12bench.algorithms.auto.standard_form import StandardForm
from l12bench.iteration import Problem
from l12bench.linalg import NO_COLUMNS, Array, as_columns, is_complex, norm
from l12bench.model.bounds import NONNEGATIVE, Bounds, SharedBounds
from l12bench.model.likelihoods.intervals import clipped_levels, opened
from l12bench.model.patterns import Groups
from l12bench.operators import Sensing
from l12bench.operators.adjusted import centred, orthonormal
from l12bench.operators.rows import block_diagonal, mixed_rows, picking, real_rows
from l12bench.operators.storage import suitably_stored
from l12bench.operators.told import Told

# Over the upper quartile of the weights. A few heavier rows would make all columns look alike, so
# the rest of their weight waits until a support has been found.
_HEAVIEST = 30.0


class Observed(NamedTuple):
    """b ≈ Ax, with what is told of it in the terms of these rows and columns."""

    A: Sensing
    b: Array
    options: Options
    told: Told
    problem: Problem  # the user's
    rows: Array  # that have a weight
    unit: float  # the noise's deviation in a row of weight 1, over that in a typical row
    scales: Array  # by which each row's noise becomes that of a typical one, or less
    sides: int  # how many right-hand sides lie end to end in b, and their signals in x
    included: Array = NO_COLUMNS  # the places in x of the columns that `A` has lost to `constant`
    constant: Array | None = None  # what the offsets add to b, and then those columns

    @classmethod
    def of(
        cls, problem: Problem, told: Told, options: Options, end_to_end: bool = False
    ) -> "Observed":
        A, b, sides = suitably_stored(problem.A), as_columns(problem.b), 1
        if options.positive and told.bounds:
            told = told._replace(bounds=(np.maximum(told.bounds[0], 0), told.bounds[1]))
        # Where each side needs rows of its own, one support is a group for each column of A.
        if b.shape[1] > 1 and (end_to_end or sides_differ(options, told) or _tied(b, options)):
            sides, told = b.shape[1], _end_to_end(told, A.shape[1], b.shape[1])
            A, b = suitably_stored(block_diagonal(A, sides)), b.T.reshape(-1, 1)
        if told.real:
            weights = None if told.weights is None else np.tile(told.weights, 2)
            told = told._replace(weights=weights, noise=told.noise and told.noise / math.sqrt(2))
            whole, b = A, np.vstack((b.real, b.imag))
            A = whole.shared("real rows", lambda: suitably_stored(real_rows(whole)))
        if told.intervals:
            told = told._replace(intervals=opened(*told.intervals))
        rows, unit, scales = np.arange(len(b)), 1.0, np.ones(len(b))
        if told.weights is not None:
            rows = np.flatnonzero(told.weights)
            unit = math.sqrt(np.quantile(told.weights[rows], 0.75, method="higher"))
            scales = np.minimum(np.sqrt(told.weights) / unit, math.sqrt(_HEAVIEST))
        observed = cls(A, b, options, told, problem, rows, unit, scales, sides)
        return observed.including(options.included) if options.included else observed

    def wishing(self, **options: Any) -> "Observed":
        return self._replace(options=replace(self.options, **options))

    def including(self, columns: Any) -> "Observed":
        """With these of the user's columns projected out, as an intercept is, and with that too."""
        n, told = self.problem.A.shape[1], self.told
        included = (np.unique(columns)[None] + n * np.arange(self.sides)[:, None]).ravel()
        rest, block = np.delete(np.arange(n * self.sides), included), self.A.gather(included)
        offsets = sparse.csr_array(self.offsets()).toarray()
        is_spanned = norm(centred(offsets, orthonormal(block))) < 1e-9 * norm(offsets)
        offsets = offsets * (self.options.intercept is not False and not is_spanned)
        if told.groups is not None:
            told = told._replace(groups=np.unique(told.groups[rest], return_inverse=True)[1])
        A = self._changed("columns", np.append(rest, offsets.any()), lambda: self.A.columns(rest))
        changed = self._replace(A=A, told=told, included=included)
        return changed._replace(constant=np.hstack((offsets, block))).wishing(intercept=True)

    def _changed(self, kind: str, key: Array, change: Callable[[], Sensing]) -> Sensing:
        """A after a change. The latest of each kind is kept, for the next right-hand side."""
        latest: list[Any] = self.A.shared(("latest", kind), list)
        if not (latest and np.array_equal(latest[0], key)):
            latest[:] = key, change()
            latest[1].start_sharing()
        return latest[1]

    def offsets(self) -> Any:
        """What each of the values that are fitted beside x adds to b."""
        if self.constant is not None:
            return self.constant
        m = len(self.b)  # sparse, as there may be hundreds of parts
        return picking(np.arange(m) // len(self.problem.b), np.ones(m), self.parts)

    @property
    def parts(self) -> int:
        """How many times the user's rows occur here. Each time has an offset of its own."""
        return len(self.b) // len(self.problem.b)

    @property
    def rest(self) -> Array:
        """Where x is if the data say nothing: at zero, or on the bound that is nearest to it."""
        return np.clip(0, *self.told.bounds)[:, None] if self.told.bounds else np.zeros((1, 1))

    def read(
        self, rows: Array | None = None, mixing: Any = None, keep_repeats: bool = False
    ) -> Measurements:
        """These rows, or all, evened out by their weights and then made white by `mixing`."""
        A, told, rest, constant, evenness, place = self.A, self.told, self.rest, None, 1.0, None
        b = self.b - A.dot_each(rest) if rest.any() else self.b
        if rows is not None or told.weights is not None:
            rows, place = self.rows if rows is None else rows, np.full(len(b), -1)
            weighting, place[rows] = picking(rows, self.scales[rows], len(b)), np.arange(len(rows))
            mixing = weighting if mixing is None else sparse.csr_array(mixing @ weighting)
            key = np.concatenate((mixing.data, mixing.indices))
            A = self._changed("rows", key, lambda: suitably_stored(mixed_rows(self.A, mixing)))
            b, constant, gram = mixing @ b, mixing @ self.offsets(), mixing @ mixing.T
            evenness = gram.trace() ** 2 / (len(b) * (gram.data**2).sum())
            # Uneven rows excuse chance likeness alone, and not columns that were alike before.
            unmixed = Measurements(self.A, self.b, self.options)
            evenness = 1 if evenness < 0.9 and StandardForm(unmixed).has_alike_columns else evenness
        elif self.parts > 1 or self.included.size:
            constant = self.offsets()
        bounds = NONNEGATIVE if self.options.positive else None
        if told.bounds:
            kind = SharedBounds if b.shape[1] > 1 else Bounds
            bounds = kind(*(end[:, None] - rest for end in told.bounds))
        groups = None if told.groups is None else Groups.of(told.groups)
        noise = None if told.noise is None else (told.noise / self.unit) ** 2
        given = Measurements(A, b, self.options, constant, bounds, groups, noise, evenness)
        unit = (math.sqrt(2) if told.real else 1.0) * self.unit
        given = given._replace(observed=self, place=place, noise_unit=unit)
        return given if keep_repeats else given.without_repeats()

    def misfit(self, form: StandardForm, x: Array) -> Array:
        """b − Ax − offset on these rows, for an x in a standard form of them."""
        offset = self.offsets() @ form.misfit(x)[1] if form.faults.offset else 0
        return self.b - self.A.dot_each(x / form.norms[:, None] + self.rest) - offset


def sides_differ(options: Options, told: Told) -> bool:
    """Whether right-hand sides with one support each need rows of their own."""
    is_weighted = np.ndim(told.weights) > 1
    return bool(told.intervals or options.clipping or options.likelihood or is_weighted)


def _tied(b: Array, options: Options) -> bool:
    """Whether some right-hand side may be clipped."""
    if options.clipping is False or options.runs or options.correlated or is_complex(b):
        return False
    return bool(np.nan_to_num([clipped_levels(side) for side in b.T]).any())


def _end_to_end(told: Told, n: int, sides: int) -> Told:
    weights, ends, bounds = told.weights, told.intervals, told.bounds
    if weights is not None:
        weights = weights.T.ravel() if weights.ndim > 1 else np.tile(weights, sides)
    return told._replace(
        weights=weights,
        intervals=ends and (ends[0].T.ravel(), ends[1].T.ravel()),
        groups=np.tile(np.arange(n) if told.groups is None else told.groups, sides),
        bounds=bounds and (np.tile(bounds[0], sides), np.tile(bounds[1], sides)),
    )
