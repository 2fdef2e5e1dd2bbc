"""The group Lasso, by the skglm library."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from skglm.datafits import QuadraticGroup
from skglm.penalties import WeightedGroupL2
from skglm.solvers import GroupBCD

from l12bench.algorithms.base import Iterative, require_real_entries
from l12bench.algorithms.sparsity import EXACT, groups_of, length_in_groups, most_columns
from l12bench.common.checks import require_flag, require_integer
from l12bench.iteration import Iterate, Problem
from l12bench.least_squares import RestrictedLeastSquares
from l12bench.linalg import Array, norm
from l12bench.operators import as_sensing

_LAST_SHARE = 1e-3  # of λ_max, as in scikit-learn's paths
_TOLERANCE = 1e-3  # of λ


@dataclass(frozen=True)
class GroupLasso(Iterative):
    """The group Lasso on the told groups. Without them, each column is a group.

    Parameters
    ----------
    refit : bool
        True follows a path of λ and keeps the best least-squares refit. False returns the
        minimiser at the objective's λ.
    n_lmbds : int
        The number of λ on the path.

    Notes
    -----
    Minimises ½‖Ax − b‖² + λ Σ √|g| ‖x_g‖ by block coordinate descent. At each λ of the path, least
    squares is fitted to the groups in use, and to up to eight shorter lists of the longest of
    them. The fit with the shortest description is kept.

    References
    ----------
    M. Yuan and Y. Lin, "Model selection and estimation in regression with grouped variables",
    J. R. Stat. Soc. B 68(1), 2006.

    Q. Bertrand, Q. Klopfenstein, P.-A. Bannier, G. Gidel and M. Massias, "Beyond L1: faster
    and better sparse models with skglm", NeurIPS 2022.
    """

    refit: bool = True
    n_lmbds: int = 30

    tuning = None
    uses_told = ("groups",)

    def check(self, A: Any) -> None:
        require_real_entries("Group-Lasso", A, takes_sparse=False)
        require_flag("refit", self.refit)
        require_integer("n_lmbds", self.n_lmbds, minimum=2)

    def warm_up(self, A: Any) -> None:
        toy = np.asfortranarray(np.random.default_rng(0).standard_normal((12, 20)))
        b = toy[:, :3].sum(axis=1)
        toy.flags.writeable = b.flags.writeable = False  # numba compiles for that too
        next(_path(Problem(as_sensing(toy), b, 0.1, 1e-5), np.array([0.1])))

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, lmbd, _ = problem
        if not self.refit:
            yield Iterate(next(_path(problem, np.array([lmbd]))), final=True)
            return
        groups, fits = groups_of(problem), RestrictedLeastSquares(A, b)
        top = np.sqrt(groups.sums(A.adjoint(b) ** 2) / groups.sizes).max()
        best, shortest = A.zeros(), np.inf
        for x in _path(problem, top * np.geomspace(0.9, _LAST_SHARE, self.n_lmbds)):
            # The weakest groups in use are the likeliest to be spurious, so each cut is tried.
            lengths = groups.sums(x * x) / groups.sizes
            order = np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths)]
            counts = np.flatnonzero(np.cumsum(groups.sizes[order]) <= most_columns(b)) + 1
            for count in counts[:: -(len(counts) // 8 + 1)]:
                is_used = np.isin(np.arange(len(lengths)), order[:count])
                fit = fits.fit(np.flatnonzero(is_used[groups.labels]))
                if (length := length_in_groups(b, fit.residual, groups, is_used)) < shortest:
                    best, shortest = fit.x, length
            is_exact = norm(b - A.dot(best)) < EXACT * norm(b)
            yield Iterate(best, at_target=False, final=is_exact)


def _path(problem: Problem, lmbds: Array) -> Iterator[Array]:
    (A, b, _, _), groups = problem, groups_of(problem)
    starts = np.append(0, np.cumsum(groups.sizes)).astype(np.int32)
    columns = np.argsort(groups.labels, kind="stable").astype(np.int32)
    x = A.zeros()
    for alpha in lmbds / len(b):  # skglm divides the squared error by m
        penalty = WeightedGroupL2(alpha, np.sqrt(groups.sizes), starts, columns)
        solver = GroupBCD(max_iter=20, tol=_TOLERANCE * alpha, warm_start=True)
        fit = QuadraticGroup(starts, columns)
        x = solver.solve(A.matrix, b, fit, penalty, x.copy(), A.dot(x), run_checks=False)[0]
        yield x
