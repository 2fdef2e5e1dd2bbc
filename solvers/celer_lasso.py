import warnings
from typing import Any

import numpy as np
from celer import celer_path
from sklearn import config_context
from sklearn.exceptions import ConvergenceWarning

from benchmark_utils.checks import require_flag, require_integer
from benchmark_utils.peers import Outcome, PeerSolver
from benchmark_utils.solver_base import Problem


def _writable(data: Any) -> Any:
    """celer only reads its data, but refuses a read-only buffer. Spare it a copy if we can."""
    if not isinstance(data, np.ndarray):
        return data
    view = data.view()
    try:
        view.flags.writeable = True
    except ValueError:
        return data.copy(order="F")
    return view


class Solver(PeerSolver):
    """The Lasso by celer: working sets and dual extrapolation.

    M. Massias, A. Gramfort and J. Salmon, "Celer: a fast solver for the Lasso with dual
    extrapolation", ICML 2018.
    """

    name = "celer"
    requirements = ["pip::celer", "scikit-learn"]
    parameters = {"p0": [10], "prune": [True], "max_epochs": [1000]}

    def check(self, A: Any) -> None:
        super().check(A)
        require_integer("p0", self.p0)
        require_flag("prune", self.prune)
        require_integer("max_epochs", self.max_epochs)

    def solve(self, problem: Problem, budget: int) -> Outcome:
        A, b, lmbd, tol = problem
        with warnings.catch_warnings(), config_context(assume_finite=True):
            warnings.simplefilter("ignore", ConvergenceWarning)  # a small budget is deliberate
            _, path, _, n_iters = celer_path(
                _writable(A.matrix),
                _writable(b),
                "lasso",
                alphas=[lmbd / A.shape[0]],  # celer divides the squared error by m
                max_iter=budget,
                max_epochs=self.max_epochs,
                p0=self.p0,
                prune=self.prune,
                tol=max(tol**2, 1e-15),  # a relative duality gap: the square of a distance
                return_n_iter=True,
            )
        return Outcome(path[:, 0], int(n_iters[0]), bool(n_iters[0] < budget))
