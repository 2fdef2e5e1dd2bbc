"""Cross-validated orthogonal matching pursuit, by scikit-learn."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import OrthogonalMatchingPursuitCV
from sklearn.model_selection import KFold

from l12bench.algorithms.base import Iterative, require_real_entries
from l12bench.algorithms.regression import Regression, require_dense_copies
from l12bench.common.checks import require_choice, require_integer
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import EPS, Array, single_thread

_COPIES = 3  # the scaled columns, a fold's rows, and the library's copy of those
_LEAST_CORRELATION = 2 * math.sqrt(EPS)  # the library takes no column under √ε


@dataclass(frozen=True)
class OMPCV(Iterative):
    """scikit-learn's orthogonal matching pursuit, with a cross-validated number of terms.

    Parameters
    ----------
    folds : int
        The number of folds, or m if that is less. The rows are shuffled, the same way each time.
    max_terms : int or None
        The most terms tried. None allows as many as a fold's rows determine. The library's own
        limit, a tenth of n, is under the sparsity of many problems.
    intercept : bool or None
        Whether to fit an offset. None does, unless A has a constant column of its own.

    Notes
    -----
    On standardised columns, a step adds the one most correlated with the residual, and refits.
    If some fold has nothing to fit, the answer has one term. The whole search is one iteration,
    and λ plays no part.

    References
    ----------
    J. Tropp and A. Gilbert, "Signal recovery from random measurements via orthogonal
    matching pursuit", IEEE Trans. Inf. Theory 53(12), 2007.
    """

    folds: int = 5
    max_terms: int | None = None
    intercept: bool | None = None

    tuning = None

    def check(self, A: Any) -> None:
        require_real_entries("OMP-CV", A, takes_sparse=True)
        require_dense_copies("OMP-CV", A, _COPIES)
        require_integer("folds", self.folds, minimum=2)
        if self.max_terms is not None:
            require_integer("max_terms", self.max_terms)
        require_choice("intercept", self.intercept, (None, True, False))

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, _, _ = problem
        data = Regression(A, b, self.intercept)
        found = self._fit(data) if min(len(b), len(data.live)) > 1 else None
        x = data.single_term() if found is None else A.embed(data.live, found)
        yield data.answer("OMP-CV", x)

    def _fit(self, data: Regression) -> Array | None:
        """The live columns' coefficients, or None where the library would fail on an empty path."""
        X, y = data.live_entries(), data.y
        splits = list(KFold(min(self.folds, len(y)), shuffle=True, random_state=0).split(y))
        for rows in (np.arange(len(y)), *(train for train, _ in splits)):
            target = np.zeros(len(y))
            target[rows] = data.centred(y[rows])
            if np.abs(data.correlations(target)).max() < _LEAST_CORRELATION:
                return None
        determined = min(len(train) for train, _ in splits) - data.intercept
        most = min(self.max_terms or determined, determined, X.shape[1])
        model = OrthogonalMatchingPursuitCV(fit_intercept=data.intercept, max_iter=most, cv=splits)
        with (
            # It warns when a fit is exact before the last term.
            warnings.catch_warnings(action="ignore", category=RuntimeWarning),
            warnings.catch_warnings(action="ignore", category=ConvergenceWarning),
            config_context(assume_finite=True),
            single_thread(),  # its loop alternates between NumPy's pool and SciPy's
        ):
            return model.fit(X, y).coef_
