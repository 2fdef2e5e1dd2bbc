"""BIHT: binary iterative hard thresholding, for measurements of which only the signs are known."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from l12bench.algorithms.base import Iterative
from l12bench.algorithms.sparsity import largest
from l12bench.common.checks import InputError, require_integer
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import Array, norm
from l12bench.operators import Sensing
from l12bench.operators.told import told_of

_FOLDS = 5
_GROWTH = 1.5  # from one sparsity that is tried to the next
_PATIENCE = 3  # sparsities in a row that predict no better


@dataclass(frozen=True)
class BIHT(Iterative):
    """Normalised binary iterative hard thresholding. It needs intervals that hold signs alone.

    Parameters
    ----------
    k : int or None
        The number of nonzeros. None takes the one that best predicts held-out signs.
    steps : int
        The most steps at one sparsity.

    Notes
    -----
    With y the signs, and A scaled to entries of unit variance::

        x ← H_k(x + √(2π)/(2m) · Aᵀ(y − sign Ax)),  x ← x/‖x‖

    It stops once all signs agree, and otherwise keeps the x with the fewest wrong ones.

    References
    ----------
    L. Jacques, J. Laska, P. Boufounos and R. Baraniuk, "Robust 1-bit compressive sensing via
    binary stable embeddings of sparse vectors", IEEE Trans. Inf. Theory 59(4), 2013.

    N. Matsumoto and A. Mazumdar, "Binary iterative hard thresholding converges with optimal
    number of measurements for 1-bit compressed sensing", J. ACM 71(5), 2024.
    """

    k: int | None = None
    steps: int = 100

    tuning = None
    uses_told = ("intervals",)

    def check(self, A: Any) -> None:
        require_integer("steps", self.steps)
        if self.k is not None:
            require_integer("k", self.k)
        if not told_of(A).holds_signs_alone:
            raise InputError("BIHT needs intervals that hold signs alone")

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, (low, high) = problem.A, np.array(problem.told.intervals)
        signs = 1.0 * (low == 0) - (high == 0)  # 0 where a row says nothing
        k = self._cross_validated(A, signs) if self.k is None else min(self.k, A.shape[1])
        yield Iterate(self._fit(A, signs, k) / problem.x_unit, final=True)

    def _fit(self, A: Sensing, signs: Array, k: int) -> Array:
        entry = norm(A.shared("column norms", A.column_norms)) / math.sqrt(math.prod(A.shape))
        step = math.sqrt(2 * math.pi) / (2 * max(int(np.count_nonzero(signs)), 1) * entry)
        x = best = A.zeros()
        wrong, fewest = signs, len(signs) + 1
        for _ in range(self.steps):
            x = x + step * A.adjoint(wrong)
            x = A.embed(kept := largest(np.abs(x), k), x[kept] / (norm(x[kept]) or 1.0))
            wrong = (signs - np.sign(A.dot(x))) * (signs != 0)
            if (count := int(np.count_nonzero(wrong))) < fewest:
                best, fewest = x, count
            if not count:
                break
        return best

    def _cross_validated(self, A: Sensing, signs: Array) -> int:
        folds = np.random.default_rng(0).permutation(len(signs)) % _FOLDS
        k, best, least, idle = 1, 1, len(signs) + 1, 0
        while k <= min(A.shape) and idle < _PATIENCE:
            errors = 0
            for is_held in (folds == fold for fold in range(_FOLDS)):
                predicted = A.dot(self._fit(A, signs * ~is_held, k))
                errors += int(np.count_nonzero((predicted * signs <= 0)[is_held]))
            best, least, idle = (k, errors, 0) if errors < least else (best, least, idle + 1)
            k = math.ceil(_GROWTH * k)
        return best
