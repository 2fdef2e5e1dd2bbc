"""DCA and FBS, against plain transcriptions and the conditions for a minimum of F_tar."""

import numpy as np
import pytest
from helpers import MINIMISERS, iterates, objective_value, planted, rel_err
from sklearn.linear_model import Lasso

from l12bench import recover
from l12bench.algorithms.adaptive.solver import ITPAdaptive
from l12bench.penalty import prox_l12, stationarity
from l12bench.problems.matrices import cosine_matrix, gaussian_matrix
from l12bench.running.catalog import SOLVERS


def test_the_algorithms_that_minimise_f_tar_say_so():
    claimed = {name for name, entry in SOLVERS.items() if entry.load()().minimises_f_tar}
    assert claimed == MINIMISERS
    assert not ITPAdaptive(debias=True).minimises_f_tar


@pytest.mark.parametrize("is_complex", [False, True])
def test_fbs_is_the_monotone_scheme_of_li_and_lin(is_complex):
    A, b, _ = planted(sigma=0.05, is_complex=is_complex)
    lmbd, v = 0.05, 0.99 / np.linalg.norm(A, 2) ** 2

    def step(y):
        return prox_l12(y - v * A.conj().T @ (A @ y - b), v * lmbd)

    x = z = before = np.zeros(80)
    t_before, t, values, rejected = 0, 1, [], 0
    for found in iterates("FBS", A, b, lmbd, 60):
        z = step(x + t_before / t * (z - x) + (t_before - 1) / t * (x - before))
        before, x = x, min(z, step(x), key=lambda point: objective_value(A, b, point, lmbd))
        t_before, t, rejected = t, (1 + np.sqrt(1 + 4 * t**2)) / 2, rejected + (x is not z)
        np.testing.assert_allclose(found.x, x, atol=1e-5)
        values.append(objective_value(A, b, found.x, lmbd))
    assert rejected and (np.diff(values) <= 1e-14).all()


def test_dca_passes_through_each_exact_convex_solution():
    """On a tall A the linear term moves into b, which leaves a Lasso for scikit-learn."""
    A, b, _ = planted(60, 30, sigma=0.1)
    steps = np.array([step.x for step in iterates("DCA", A, b, 0.3, 400, inner_tol=0, rho=5)])
    x, places = np.zeros(30), []
    for _ in range(3):
        shift = 0.3 * np.linalg.pinv(A.T) @ x / (np.linalg.norm(x) or 1)
        x = Lasso(0.3 / 60, fit_intercept=False, tol=1e-14).fit(A, b + shift).coef_
        distances = np.linalg.norm(steps - x, axis=1)
        assert distances.min() < 2e-4
        places.append(distances.argmin())
    assert places == sorted(set(places))


@pytest.mark.parametrize("solver", ["DCA", "FBS"])
@pytest.mark.parametrize("reg", [1e-3, 1e-1])
@pytest.mark.parametrize(
    "matrix", [gaussian_matrix, cosine_matrix, lambda *given: cosine_matrix(*given, 3)]
)
def test_the_end_is_a_critical_point_below_the_truth(solver, reg, matrix):
    A, truth = matrix(48, 128, np.random.default_rng(0)), np.zeros(128)
    truth[[10, 40, 75, 110]] = 1, -2, 0.5, 1.5
    b = A @ truth + 0.01 * np.random.default_rng(1).standard_normal(48)
    result = recover(A, b, solver=solver, reg=reg, max_iter=5000, tol=1e-8)
    x, lmbd = result.x, result.lmbd
    assert result.converged and stationarity(x, A.T @ (b - A @ x), lmbd) < 1e-3
    assert objective_value(A, b, x, lmbd) < objective_value(A, b, truth, lmbd)


@pytest.mark.parametrize("solver", ["DCA", "FBS"])
def test_the_steps_follow_the_scale_of_the_data(solver):
    A, b, _ = planted(sigma=0.01)
    plain, scaled = recover(A, b, solver=solver), recover(30 * A, b / 7, solver=solver)
    assert rel_err(210 * scaled.x, plain.x) < 1e-6 and abs(scaled.n_iter - plain.n_iter) <= 1


def test_dca_stays_at_zero_where_the_lasso_does():
    result = recover(*planted()[:2], solver="DCA", reg=1.5)
    assert result.converged and not result.x.any()
