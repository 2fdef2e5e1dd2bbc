import numpy as np
import pandas as pd
import pytest
from helpers import planted
from scipy import sparse
from sklearn.linear_model import Lasso
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from l12bench import InputError, SparseRegressor

X, Y, TRUTH = planted(60, 30, 3, sigma=0.001)


@pytest.mark.filterwarnings("ignore::UserWarning")  # its data are not sparse, and Auto says so
@pytest.mark.parametrize("solver", [None, "FISTA"])
def test_scikit_learns_checks(solver):
    check_estimator(SparseRegressor(solver))


def test_names_intercept_and_uncertainty():
    frame = pd.DataFrame(X).add_prefix("f")
    model = SparseRegressor().fit(frame, Y + 5)
    assert model.chosen_features().tolist() == frame.columns[TRUTH != 0].tolist()
    assert model.selected_features().tolist() == frame.columns[TRUTH != 0].tolist()
    assert model.intercept_ == pytest.approx(5, abs=1e-3)
    assert (np.abs(model.coef_ - TRUTH) <= 4 * model.uncertainty_).all()
    assert SparseRegressor(intercept=False).fit(frame, Y).intercept_ == 0


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("intercept", [None, False])
def test_a_named_solver_gives_scikit_learns_lasso(form, intercept):
    features, targets = X + 0.1, np.c_[Y + 5, -2 * Y]
    ours = SparseRegressor("FISTA", intercept=intercept, lmbd=0.06, tol=1e-10, max_iter=9999)
    ours.fit(form(features), targets)
    lasso = Lasso(0.06 / 60, fit_intercept=intercept is None, tol=1e-12, max_iter=9999)
    lasso.fit(features, targets)
    np.testing.assert_allclose(ours.coef_, lasso.coef_, atol=1e-5)
    np.testing.assert_allclose(ours.predict(features), lasso.predict(features), atol=1e-5)


def test_a_pipeline_in_a_grid_search():
    grid = {"sparseregressor__reg": [0.9, None]}
    search = GridSearchCV(make_pipeline(StandardScaler(), SparseRegressor()), grid, cv=3).fit(X, Y)
    assert search.best_params_ == {"sparseregressor__reg": None} and search.best_score_ > 0.999


@pytest.mark.parametrize("wish", ["positive", "outliers", "joint"])
def test_a_wish_that_the_solver_cannot_grant_is_refused(wish):
    with pytest.raises(InputError, match=wish):
        SparseRegressor("FISTA", **{wish: True}).fit(X, Y)


@pytest.mark.filterwarnings("ignore::l12bench.ReliabilityWarning")
def test_selected_features_are_few_where_the_coefficients_are_many():
    features, target, truth = planted(80, 160, 8, sigma=0.25)
    model = SparseRegressor().fit(features, np.c_[target, -target])
    assert len(model.support_) > 30 and np.mean(truth[model.selected_] == 0) < 0.2
    assert model.probability_.shape == (2, 160) and len(model.selected_) >= 4
    other = SparseRegressor("FISTA", reg=0.5).fit(features, target)
    assert other.selected_ is None and other.probability_ is None
    assert other.selected_features().tolist() == other.chosen_features().tolist()


def test_sample_weights_are_the_lassos_and_autos():
    weights = np.random.default_rng(0).uniform(0, 3, 60) * (np.arange(60) > 4)
    ours = SparseRegressor("FISTA", lmbd=0.06, tol=1e-10, max_iter=9999).fit(X, Y + 5, weights)
    lasso = Lasso(0.06 / weights.sum(), tol=1e-12, max_iter=9999).fit(X, Y + 5, weights)
    np.testing.assert_allclose(ours.predict(X), lasso.predict(X), atol=1e-5)
    spoiled = Y + 0.5 * np.random.default_rng(1).standard_normal(60) * (np.arange(60) % 2)
    model = SparseRegressor().fit(X, spoiled, np.where(np.arange(60) % 2, 4, 1e6))
    np.testing.assert_allclose(model.coef_, TRUTH, atol=0.01)
    with pytest.raises(InputError, match="sample_weight must not be negative, but row 2"):
        SparseRegressor().fit(X, Y, np.r_[1, -1, np.ones(58)])


def test_groups_and_bounds_reach_auto():
    model = SparseRegressor(groups=np.arange(30) // 2, bounds=(-3, 3)).fit(X, Y)
    assert set(model.selected_ // 2) == set(np.flatnonzero(TRUTH) // 2) and len(model.selected_) > 3
    with pytest.raises(InputError, match="FISTA cannot use bounds"):
        SparseRegressor("FISTA", bounds=(0, 1)).fit(X, Y)
