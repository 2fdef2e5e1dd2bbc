"""The relaxed Lasso, on scikit-learn's coordinate descent."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from scipy import sparse
from sklearn import config_context
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso, lasso_path
from sklearn.model_selection import KFold

from l12bench.algorithms.base import Iterative, require_real_entries
from l12bench.algorithms.greedy.base import QuickLeastSquares
from l12bench.algorithms.regression import Regression
from l12bench.algorithms.sparsity import EXACT
from l12bench.common.checks import require_choice, require_integer, require_number
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import Array, norm
from l12bench.operators import as_sensing, storage

_BLENDS = np.linspace(0, 1, 5)  # γ, as in glmnet
# The duality gap, over ‖b‖²·λ/λ_max. A fixed tolerance would pass any x at a small λ.
_GAP = 1e-2
# Fits are dearest at a small λ. So the search ends once λ has fallen by this factor without
# taking the held-out error under this share of what it was.
_OVERSHOOT, _PROGRESS = 10.0, 0.98


@dataclass(frozen=True)
class RelaxedLasso(Iterative):
    """A blend of the Lasso and least squares on its support, chosen by cross-validation.

    Parameters
    ----------
    folds : int
        The number of folds, or m if that is less. The rows are shuffled, the same way each time.
    n_lmbds : int
        The number of λ, in geometric steps down from λ_max.
    eps : float
        The last of them, over λ_max.
    max_epochs : int
        The most sweeps at one λ.
    intercept : bool or None
        Whether to fit an offset. None does, unless A has a constant column of its own.

    Notes
    -----
    On standardised columns, with x_λ the Lasso and S its support::

        x = γ x_λ + (1 − γ) A_S⁺ b,  γ in {0, ¼, ½, ¾, 1}

    The pair (λ, γ) with the least held-out error is fitted to all rows. The search ends early
    if that error vanishes, or falls by under 2% while λ falls tenfold. It is one iteration, and
    the objective's λ plays no part.

    References
    ----------
    N. Meinshausen, "Relaxed Lasso", Comput. Stat. Data Anal. 52(1), 2007.

    T. Hastie, R. Tibshirani and R. Tibshirani, "Best subset, forward stepwise or Lasso? Analysis
    and recommendations based on extensive comparisons", Stat. Sci. 35(4), 2020.
    """

    folds: int = 5
    n_lmbds: int = 50
    eps: float = 1e-4
    max_epochs: int = 1000
    intercept: bool | None = None

    tuning = None

    def check(self, A: Any) -> None:
        require_real_entries("Relaxed-Lasso", A, takes_sparse=True)
        require_integer("folds", self.folds, minimum=2)
        require_integer("n_lmbds", self.n_lmbds, minimum=2)
        require_number("eps", self.eps, 0, 1)
        require_integer("max_epochs", self.max_epochs)
        require_choice("intercept", self.intercept, (None, True, False))

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, _, _ = problem
        data = Regression(A, b, self.intercept)
        if len(b) == 1 or data.has_nothing_to_fit():
            yield data.answer("Relaxed-Lasso", data.single_term())
            return
        X = data.matrix()
        if sparse.issparse(X) and np.prod(X.shape) <= storage.SMALL_ENTRIES:
            X = X.toarray()  # so that the refits are factorised
        # scikit-learn divides the squared error by m.
        top = np.abs(data.correlations(data.y)).max() / len(b)
        lmbds = np.geomspace(top, self.eps * top, self.n_lmbds)
        with (
            warnings.catch_warnings(action="ignore", category=ConvergenceWarning),
            config_context(assume_finite=True, skip_parameter_validation=True),
        ):
            place, blend = self._cross_validate(X, data.y, data.intercept, lmbds)
            path = self._path(X, data.y, data.intercept, lmbds)
            lasso, refit, _, solved = next(islice(path, place, None))
        answer = data.answer("Relaxed-Lasso", blend * lasso + (1 - blend) * refit)
        yield answer._replace(gave_up=not solved)

    def _cross_validate(self, X: Any, y: Array, intercept: bool, lmbds: Array) -> tuple[int, float]:
        """The place of the best λ, and the best γ. The folds go down the path together."""
        splits = list(KFold(min(self.folds, len(y)), shuffle=True, random_state=0).split(y))
        paths = [self._path(X[train], y[train], intercept, lmbds) for train, _ in splits]
        tests = [(X[test], y[test]) for _, test in splits]
        least, best, blend = np.inf, 0, 1.0
        mark, marked_at = np.inf, lmbds[0]
        for place, lmbd in enumerate(lmbds):
            misses = []
            for path, (rows, targets) in zip(paths, tests, strict=True):
                lasso, refit, offsets, _ = next(path)
                misses.append(np.c_[rows @ lasso, rows @ refit] + offsets - targets[:, None])
            by_lasso, by_refit = np.concatenate(misses).T
            errors = [norm(share * by_lasso + (1 - share) * by_refit) for share in _BLENDS]
            if min(errors) < least:
                least, best, blend = min(errors), place, _BLENDS[np.argmin(errors)]
            if least < _PROGRESS * mark:
                mark, marked_at = least, lmbd
            if least < EXACT or lmbd * _OVERSHOOT < marked_at:
                break
        return best, float(blend)

    def _path(
        self, X: Any, y: Array, intercept: bool, lmbds: Array
    ) -> Iterator[tuple[Array, Array, Array, bool]]:
        """For each λ: the Lasso, its refit, their two offsets, and whether the Lasso converged."""
        (m, n), is_sparse = X.shape, sparse.issparse(X)
        means, level = (X.mean(axis=0), y.mean()) if intercept else (np.zeros(n), 0.0)
        y, lasso = y - level, np.zeros(n)
        X = sparse.csc_array(X) if is_sparse else np.subtract(X, means, order="F")
        # Centring would fill a sparse X, so its refit gets a constant column instead.
        constant = np.arange(n, n + (is_sparse and intercept))
        columns = sparse.hstack([X, np.full((m, 1), m**-0.5)], "csc") if constant.size else X
        least_squares = QuickLeastSquares(as_sensing(columns), y)
        model = Lasso(fit_intercept=intercept, max_iter=self.max_epochs, warm_start=True)
        for lmbd in lmbds:
            tol = _GAP * lmbd / lmbds[0]
            if is_sparse:
                model.alpha, model.tol = lmbd, tol
                lasso, epochs = model.fit(X, y).coef_.copy(), model.n_iter_
            else:  # below the estimator, whose checks take longer than a small fit
                _, path, _, (epochs,) = lasso_path(
                    X,
                    y,
                    alphas=[lmbd],
                    precompute=False,
                    coef_init=lasso.copy(),
                    return_n_iter=True,
                    check_input=False,
                    tol=tol,
                    max_iter=self.max_epochs,
                )
                lasso = path[:, 0]
            support = np.append(np.flatnonzero(np.abs(lasso) > EXACT), constant)
            # With a column for each row, least squares would only interpolate the noise.
            is_determined = 0 < len(support) < m + (m >= n)
            refit = least_squares.fit(support).x[:n] if is_determined else lasso
            offsets = level - np.array([means @ lasso, means @ refit])
            yield lasso, refit, offsets, epochs < self.max_epochs
