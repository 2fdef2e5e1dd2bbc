"""OMP: orthogonal matching pursuit, by scikit-learn."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import orthogonal_mp

from l12bench.algorithms.base import Outcome, Peer
from l12bench.common.checks import require_number
from l12bench.iteration import Problem
from l12bench.linalg import norm


@dataclass(frozen=True)
class OMP(Peer):
    """scikit-learn's orthogonal matching pursuit, stopped by the residual.

    Parameters
    ----------
    slack : float
        It ends at `slack` times the residual that noise would leave if λ were its universal
        threshold.

    Notes
    -----
    An iteration adds the column most correlated with the residual, and refits. Each unit of
    the budget halves ‖r‖².

    References
    ----------
    J. Tropp and A. Gilbert, "Signal recovery from random measurements via orthogonal
    matching pursuit", IEEE Trans. Inf. Theory 53(12), 2007.
    """

    slack: float = 1.0

    name = "OMP"
    takes_sparse = False

    def check(self, A: Any) -> None:
        super().check(A)
        require_number("slack", self.slack)

    def solve(self, problem: Problem, budget: int) -> Outcome:
        A, b, lmbd, _ = problem
        m, n = A.shape
        norms, length = A.column_norms(), norm(b)
        if not norms.any():
            return Outcome(A.zeros(), 0, True)
        noise = lmbd / (norms[norms > 0].mean() * math.sqrt(2 * math.log(n + 1)))
        last = (self.slack * noise / length) ** 2 * m
        norms[norms == 0] = 1.0
        with (
            warnings.catch_warnings(record=True) as out_of_columns,
            config_context(assume_finite=True, skip_parameter_validation=True),
        ):
            for category in (RuntimeWarning, ConvergenceWarning):  # the second since version 1.10
                warnings.simplefilter("always", category)
            # It assumes unit columns and overwrites them: one copy serves both needs.
            unit_columns = A.matrix * (1 / norms)
            x, n_iter = orthogonal_mp(
                unit_columns,
                b / length,
                tol=max(0.5**budget, last),
                copy_X=False,
                return_n_iter=True,
            )
        done = 0.5**budget <= last or bool(out_of_columns)
        return Outcome(np.reshape(x, n) * length / norms, n_iter, done)
