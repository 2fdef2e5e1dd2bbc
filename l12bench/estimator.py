"""`recover` as a scikit-learn estimator."""

from collections.abc import Callable
from numbers import Real
from pathlib import Path
from typing import Any, Self

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from l12bench.common.checks import InputError, require_choice, require_dense_fits, require_flag
from l12bench.inputs.data import check_data
from l12bench.inputs.row_order import warn_of_row_order
from l12bench.inputs.told import checked_weights
from l12bench.linalg import Array, as_columns
from l12bench.operators import as_sensing
from l12bench.operators.storage import distinct_rows
from l12bench.recovery import default_solver, recover
from l12bench.running.catalog import built_in_name
from l12bench.running.plugins import split_selector

_SPARSE_FORMATS = ("csc", "csr")


def _checked_weights(given: Any, m: int) -> Array | None:
    if given is None:
        return None
    weights = np.full(m, given) if isinstance(given, Real) else np.asarray(given)
    if weights.ndim != 1:
        raise InputError(f"sample_weight must be a vector, got shape {weights.shape}")
    return checked_weights("sample_weight", weights, (m,))


def _with_copies_merged(X: Any, y: Array, weights: Array | None) -> Array | None:
    """The weights, with those of identical samples moved to the first of them."""
    rows = np.arange(len(y)) if weights is None else np.flatnonzero(weights)
    b = as_columns(y)[rows]
    if len(np.unique(b[:, 0])) == len(b):
        return weights
    data = check_data(X[rows], b[:, 0], borrow=True)
    if (distinct := distinct_rows(as_sensing(data.A), b, keep_zeros=True)) is None:
        return weights
    merged = np.zeros(len(y))
    merged[rows[distinct[0]]] = np.bincount(distinct[1], None if weights is None else weights[rows])
    return merged


class SparseRegressor(MultiOutputMixin, RegressorMixin, BaseEstimator):
    """A sparse linear model, fitted by Auto or any other solver of the benchmark.

    Parameters
    ----------
    solver : str, Path or callable, optional
        A solver's name, file or function, as for `recover`. The default is Auto, which needs
        neither tuning nor scaled features, or ITP-Adaptive if `reg` or `lmbd` is given.
    intercept : bool, optional
        Whether to fit one. With None, Auto finds out and other solvers fit one. For them X and y
        are centred, which makes a sparse X dense.
    outliers : bool, optional
        Whether to set gross errors in y aside. With None, Auto finds out. True needs Auto.
    positive : bool
        Whether to keep the coefficients ≥ 0. It needs Auto.
    joint : bool
        Whether several targets share one support. It needs Auto.
    reg, lmbd : float, optional
        The penalty's weight, over ‖Xᵀy‖∞ or as it is. Unlike `Lasso`'s `alpha`, `lmbd` weighs
        against the sum of squares and not their mean.
    max_iter : int
        The most iterations.
    tol : float
        The relative step at which to stop.
    solver_params : dict, optional
        The solver's own parameters, and further keywords of `recover` such as `noise`.
    groups : array, optional
        A label for each feature. Each group's coefficients are zero or not as a whole.
    bounds : (low, high), optional
        Numbers, or an array each, between which the coefficients are kept.

    Attributes
    ----------
    selected_ : ndarray or None
        The indices of the features that are kept at a false discovery rate of 10%. This and the
        next are None unless the solver is Auto.
    probability_ : ndarray or None
        Each coefficient's chance of being nonzero, in the shape of `coef_`.
    coef_ : ndarray of shape (n_features,) or (n_targets, n_features)
        The coefficients.
    intercept_ : float or ndarray of shape (n_targets,)
        The offset, or 0.
    support_ : ndarray
        The indices of the nonzero coefficients, which may be all of them.
    uncertainty_ : ndarray or None
        The standard deviation of each coefficient given that it is not zero, from Auto.
    n_iter_ : int or None
        The solver's iterations.
    recovery_ : Recovery
        All that `recover` returned: the noise, the outliers, any doubts.
    n_features_in_ : int
        The number of features.
    feature_names_in_ : ndarray of str
        Their names, if X had names.

    Examples
    --------
    >>> X = np.random.default_rng(0).standard_normal((40, 100))
    >>> model = SparseRegressor().fit(X, 5 + 3 * X[:, 7] - 2 * X[:, 42])
    >>> model.selected_features().tolist(), round(model.intercept_, 6)
    (['x7', 'x42'], 5.0)
    """

    def __init__(
        self,
        solver: str | Path | Callable[..., Any] | None = None,
        *,
        intercept: bool | None = None,
        outliers: bool | None = None,
        positive: bool = False,
        joint: bool = False,
        reg: float | None = None,
        lmbd: float | None = None,
        max_iter: int = 800,
        tol: float = 1e-5,
        solver_params: dict[str, Any] | None = None,
        groups: Any = None,
        bounds: Any = None,
    ) -> None:
        self.solver, self.solver_params = solver, solver_params
        self.intercept, self.outliers = intercept, outliers
        self.positive, self.joint, self.groups, self.bounds = positive, joint, groups, bounds
        self.reg, self.lmbd, self.max_iter, self.tol = reg, lmbd, max_iter, tol

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fit y ≈ X·coef_ + intercept_.

        Parameters
        ----------
        X : array or sparse matrix of shape (n_samples, n_features)
            The features.
        y : array of shape (n_samples,) or (n_samples, n_targets)
            The targets.
        sample_weight : array of shape (n_samples,), optional
            Each sample's inverse variance, up to one scale; 0 drops the sample. As elsewhere in
            scikit-learn, a weight of k and k copies of a sample give the same fit.

        Returns
        -------
        self
        """
        require_choice("intercept", self.intercept, (None, True, False))
        require_flag("positive", self.positive)
        warn_of_row_order(X=X, y=y)
        X, y = validate_data(
            self,
            X,
            y,
            accept_sparse=_SPARSE_FORMATS,
            dtype=float,
            y_numeric=True,
            multi_output=True,
        )
        y = np.asarray(y.toarray() if sparse.issparse(y) else y, float)
        settings = {"reg": self.reg, "lmbd": self.lmbd, **(self.solver_params or {})}
        solver = self.solver or default_solver(**settings)
        is_auto = built_in_name(split_selector(solver)[0]) == "Auto"
        wishes = {"intercept": self.intercept if is_auto else None, "outliers": self.outliers}
        settings |= {
            k: wish for k, wish in wishes.items() if wish or (is_auto and wish is not None)
        }
        settings |= {"positive": True} if self.positive else {}
        settings |= {k: v for k in ("groups", "bounds") if (v := getattr(self, k)) is not None}
        weights = _checked_weights(sample_weight, len(y))
        if is_auto and (weights := _with_copies_merged(X, y, weights)) is not None:
            settings["weights"] = weights

        X_mean, y_mean = np.zeros(X.shape[1]), np.zeros(y.shape[1:])
        if not is_auto and self.intercept in (None, True):
            require_dense_fits(X.shape, way_out="Centring makes X dense: pass intercept=False")
            X = X.toarray() if sparse.issparse(X) else X
            X_mean, y_mean = np.average(X, 0, weights), np.average(y, 0, weights)
            X, y = X - X_mean, y - y_mean
        if weights is not None and not is_auto:  # a penalised sum of squares takes them so
            roots = sparse.diags_array(np.sqrt(weights), format="csr")[np.flatnonzero(weights)]
            X, y = roots @ X, roots @ y
        result = recover(
            X, y, solver=solver, joint=self.joint, max_iter=self.max_iter, tol=self.tol, **settings
        )

        shape = (X.shape[1], *y.shape[1:])  # `recover` takes a single column for a vector
        x = result.x.reshape(shape)
        intercept = result.intercept + y_mean - X_mean @ x
        self.coef_, self.intercept_ = x.T, intercept if y.ndim > 1 else float(intercept)
        self.uncertainty_, self.probability_ = (
            None if each is None else each.reshape(shape).T
            for each in (result.uncertainty, result.probability)
        )
        self.selected_ = result.selected
        self.support_, self.n_iter_, self.recovery_ = result.support, result.n_iter, result
        return self

    def predict(self, X: Any) -> Array:
        """X·coef_ + intercept_."""
        check_is_fitted(self)
        X = validate_data(self, X, accept_sparse=_SPARSE_FORMATS, reset=False)
        return X @ self.coef_.T + self.intercept_

    def selected_features(self) -> Array:
        """The names of the features in `selected_`, or in `support_` if the solver is not Auto."""
        check_is_fitted(self)
        return self._names(self.support_ if self.selected_ is None else self.selected_)

    def chosen_features(self) -> Array:
        """The names of the features in `support_`: X's own, or x0, x1, … if it had none."""
        check_is_fitted(self)
        return self._names(self.support_)

    def _names(self, indices: Array) -> Array:
        if hasattr(self, "feature_names_in_"):
            return self.feature_names_in_[indices]
        return np.array([f"x{j}" for j in indices], object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags
