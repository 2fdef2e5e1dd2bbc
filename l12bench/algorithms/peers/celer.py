"""The Lasso by the celer library."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.exceptions import ConvergenceWarning

from l12bench.algorithms.base import Outcome, Peer
from l12bench.algorithms.peers.optional import optional_library, require_package
from l12bench.common.checks import require_flag, require_integer
from l12bench.iteration import Problem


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


@dataclass(frozen=True)
class Celer(Peer):
    """The Lasso by celer: working sets and dual extrapolation.

    Parameters
    ----------
    p0 : int
        The size of the first working set.
    prune : bool
        Whether the working set may shrink.
    max_epochs : int
        The most sweeps over a working set.

    Notes
    -----
    Minimises ½‖Ax − b‖² + λ‖x‖₁.

    References
    ----------
    M. Massias, A. Gramfort and J. Salmon, "Celer: a fast solver for the Lasso with dual
    extrapolation", ICML 2018.
    """

    p0: int = 10
    prune: bool = True
    max_epochs: int = 1000

    name = "celer"
    takes_penalties = ("l1",)

    def check(self, A: Any) -> None:
        require_package(self.name, "celer")
        super().check(A)
        require_integer("p0", self.p0)
        require_flag("prune", self.prune)
        require_integer("max_epochs", self.max_epochs)

    def solve(self, problem: Problem, budget: int) -> Outcome:
        A, b, lmbd, tol = problem
        celer = optional_library(self.name, "celer")
        with warnings.catch_warnings(), config_context(assume_finite=True):
            warnings.simplefilter("ignore", ConvergenceWarning)  # a small budget is deliberate
            _, path, _, n_iters = celer.celer_path(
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
