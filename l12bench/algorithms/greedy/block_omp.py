"""Block OMP: orthogonal matching pursuit that takes a group of columns at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from l12bench.algorithms.base import Iterative
from l12bench.algorithms.sparsity import (
    EXACT,
    groups_of,
    inverse_norms,
    length_in_groups,
    most_columns,
)
from l12bench.iteration import Iterate, Problem
from l12bench.least_squares import RestrictedLeastSquares
from l12bench.linalg import norm, squared


@dataclass(frozen=True)
class BlockOMP(Iterative):
    """Orthogonal matching pursuit on the told groups. Without them, each column is a group.

    Notes
    -----
    With the columns at unit norm, a step is::

        g ← the unused group with the largest ‖A_gᴴ r‖² over its size
        x ← least squares on the groups so far,  r ← b − Ax

    The paper is told how many groups to take. Here the steps go on until nine tenths of the rows
    are fitted, and each iterate is the fit so far with the shortest description.

    References
    ----------
    Y. Eldar, P. Kuppinger and H. Bölcskei, "Block-sparse signals: uncertainty relations and
    efficient recovery", IEEE Trans. Signal Process. 58(6), 2010.
    """

    tuning = None
    uses_told = ("groups",)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, _, _ = problem
        groups, scales, fits = groups_of(problem), inverse_norms(A), RestrictedLeastSquares(A, b)
        is_used, x, residual = np.zeros(len(groups.sizes), bool), A.zeros(), b
        best, shortest = x, np.inf
        while norm(residual) > EXACT * norm(b):
            has_room = groups.sizes + groups.sizes @ is_used <= most_columns(b)
            scores = groups.sums(squared(scales * A.adjoint(residual))) / groups.sizes
            if not (scores := scores * (has_room & ~is_used)).any():
                break
            is_used[scores.argmax()] = True
            x, residual = fits.fit(np.flatnonzero(is_used[groups.labels]), x)
            if (length := length_in_groups(b, residual, groups, is_used)) < shortest:
                best, shortest = x, length
            yield Iterate(best, at_target=False)
