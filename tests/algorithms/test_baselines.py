import numpy as np
import pytest
from helpers import dataset, iterates, objective_value, planted, rel_err
from sklearn.linear_model import Lasso

from l12bench import recover
from l12bench.penalty import stationarity


def lasso(A, b, lmbd):
    return Lasso(lmbd / len(b), fit_intercept=False, tol=1e-14, max_iter=10**5).fit(A, b).coef_


@pytest.mark.parametrize("solver", ["FISTA", "celer", "skglm", "Reweighted-L1[n_reweights=0]"])
def test_lasso_solvers_agree_with_scikit_learn(solver):
    A, b, _ = planted(sigma=0.05)
    x = recover(A, b, solver=solver, lmbd=0.05, tol=1e-11, max_iter=5000).x
    np.testing.assert_allclose(x, lasso(A, b, 0.05), atol=1e-6)


def test_reweighting_solves_the_weighted_lasso():
    A, b, _ = planted(sigma=0.05)
    first = np.abs(lasso(A, b, 0.05))
    weights = 0.1 * first.max() / (first + 0.1 * first.max())
    settings = {"eps": 0.1, "n_reweights": 1, "inner_tol": 1e-11, "tol": 1e-11, "max_iter": 9000}
    x = recover(A, b, solver="Reweighted-L1", lmbd=0.05, **settings).x
    np.testing.assert_allclose(x, lasso(A / weights, b, 0.05) / weights, atol=1e-6)


def test_pldca_is_the_documented_step():
    A, b, _ = planted(sigma=0.01)
    v, x = 0.99 / np.linalg.norm(A, 2) ** 2, np.zeros(80)
    for actual in iterates("PLDCA", A, b, 0.1, 30, extrapolate=False):
        z = x - v * (A.T @ (A @ x - b) - 0.1 * x / (np.linalg.norm(x) or 1))
        x = np.sign(z) * np.maximum(np.abs(z) - v * 0.1, 0)
        np.testing.assert_allclose(actual.x, x, atol=1e-5)


@pytest.mark.parametrize("solver", ["PGD", "PLDCA", "PLDCA[extrapolate=False]", "ADMM", "ITAC"])
@pytest.mark.parametrize("is_complex", [False, True])
def test_l12_solvers_end_at_a_critical_point(solver, is_complex):
    A, b, _ = planted(sigma=0.02, is_complex=is_complex)
    x = recover(A, b, solver=solver, lmbd=0.05, tol=1e-12, max_iter=9000).x
    assert stationarity(x, A.conj().T @ (b - A @ x), 0.05) < 1e-7


def test_pgd_descends():
    A, b, _ = planted(sigma=0.02)
    values = [objective_value(A, b, it.x, 0.01) for it in iterates("PGD", A, b, 0.01, 60)]
    assert (np.diff(values) < 0).all()


def test_irls_stays_feasible_and_recovers_beyond_l1():
    A, b, truth = dataset("gaussian", m=100, n=200, s=45, sigma=0).get_data().values()
    assert all(np.allclose(A @ it.x, b) for it in iterates("IRLS", A, b, 1e-3, 10))
    assert rel_err(recover(A, b, solver="IRLS").x, truth) < 1e-4


def test_mcp_and_omp_leave_no_bias():
    A, b, truth = planted()
    for solver in ("skglm-MCP", "OMP"):
        assert rel_err(recover(A, b, solver=solver, reg=0.01, tol=1e-10).x, truth) < 1e-8
