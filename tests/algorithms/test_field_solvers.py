"""HTP, subspace pursuit, AMP, SBL, SPGL1 and LassoCV, each against something independent."""

import numpy as np
import pytest
from helpers import dataset, iterates, planted, rel_err
from scipy import sparse, stats
from scipy.optimize import linprog
from sklearn.linear_model import Lasso
from sklearn.model_selection import KFold
from test_ordinary_problems import CASES

from l12bench import ConvergenceWarning, InputError, recover
from l12bench.algorithms.bayesian.amp import minimax_threshold
from l12bench.algorithms.noise_level import best_refit
from l12bench.inputs.data import check_data
from l12bench.operators import as_sensing
from l12bench.running.plugins import load_solver, run_plugin

GARROTE = "AMP[threshold=garrote]"
SOLVERS = ["HTP", "Subspace-Pursuit", "AMP", GARROTE, "SBL", "SPGL1", "LassoCV"]


def unit_problem(m=60, n=120, s=14, sigma=0.02, **more):
    A, b, x = planted(m, n, s, sigma, **more)
    norms = np.linalg.norm(A, axis=0)
    return A / norms, b, x * norms


def fit_on(A, b, support):
    x = np.zeros(A.shape[1], A.dtype)
    x[support] = np.linalg.pinv(A[:, support]) @ b
    return x


def top(vector, k):
    return np.argsort(-np.abs(vector))[:k]


@pytest.mark.parametrize("is_complex", [False, True])
class TestTranscriptions:
    def test_htp(self, is_complex):
        A, b, _ = unit_problem(is_complex=is_complex)
        steps, x = iterates("HTP", A, b, 1.0, 3, sparsity=14, step=1.5), np.zeros(120)
        assert len(steps) >= 2
        for step in steps:
            x = fit_on(A, b, top(x + 1.5 * A.conj().T @ (b - A @ x), 14))
            np.testing.assert_allclose(step.x, x, atol=1e-10)

    def test_subspace_pursuit(self, is_complex):
        A, b, _ = unit_problem(is_complex=is_complex)
        x, n_iter = fit_on(A, b, top(A.conj().T @ b, 14)), 1
        while True:
            merged = np.union1d(np.flatnonzero(x), top(A.conj().T @ (b - A @ x), 14))
            following = fit_on(A, b, top(fit_on(A, b, merged), 14))
            if np.linalg.norm(b - A @ following) >= np.linalg.norm(b - A @ x) - 1e-12:
                break
            x, n_iter = following, n_iter + 1
        result = recover(A, b, solver="Subspace-Pursuit", sparsity=14)
        np.testing.assert_allclose(result.x, x, atol=1e-10)
        assert result.n_iter == n_iter > 1

    @pytest.mark.parametrize(("threshold", "power"), [("soft", 1), ("garrote", 2)])
    def test_amp_with_a_numerical_onsager_term(self, is_complex, threshold, power):
        A, b, _ = unit_problem(is_complex=is_complex)

        def eta(r, tau):
            return r * np.maximum(1 - (tau / np.abs(r)) ** power, 0)

        x, z, h = np.zeros(120), b, 1e-8
        for step in iterates("AMP", A, b, 1.0, 5, threshold=threshold, alpha=1.4):
            r, tau = x + A.conj().T @ z, 1.4 * np.linalg.norm(z) / np.sqrt(60)
            x = eta(r, tau)
            np.testing.assert_allclose(step.x, x, atol=1e-5)
            slopes = [(eta(r + d, tau) - x) / d for d in ([h, 1j * h] if is_complex else [h])]
            z = b - A @ x + z * np.mean(slopes, axis=0).real.sum() / 60

    @pytest.mark.parametrize("shape", [(30, 60), (60, 30)])
    def test_sbl_takes_em_steps(self, is_complex, shape):
        A, b, _ = unit_problem(*shape, s=5, is_complex=is_complex)
        gamma = np.full(shape[1], np.linalg.norm(b) ** 2 / shape[1])
        for steps in (1, 2, 3):
            with pytest.warns(ConvergenceWarning):
                step = recover(A, b, solver="SBL", noise=0.05, slack=1, max_iter=steps)
            covariance = np.linalg.inv(A.conj().T @ A / 0.05**2 + np.diag(1 / gamma))
            x = covariance @ A.conj().T @ b / 0.05**2
            np.testing.assert_allclose(step.x, x, atol=1e-9)
            gamma = np.abs(x) ** 2 + covariance.diagonal().real


def test_sbl_on_orthonormal_columns_is_the_garrote():
    """There the evidence is greatest at γ = max(|Aᴴb|² − σ², 0)."""
    A = np.linalg.qr(np.random.default_rng(0).standard_normal((20, 6)))[0]
    y = np.array([3, -2, 0.8, 0.3, -0.1, -1])
    x = recover(A, A @ y, solver="SBL", noise=0.25, slack=2, tol=1e-12).x
    np.testing.assert_allclose(x, y * np.maximum(1 - 0.25 / y**2, 0), atol=1e-9)


def test_soft_amp_ends_at_a_lasso_solution():
    A, b, _ = unit_problem(100, 200, 8)
    x = recover(A, b, solver="AMP", alpha=2.0, tol=1e-12).x
    # Bayati and Montanari's calibration: λ = τ(1 − k/m), where z = r / (1 − k/m).
    lmbd = 2.0 * np.linalg.norm(b - A @ x) / np.sqrt(100)
    lasso = Lasso(lmbd / 100, fit_intercept=False, tol=1e-14).fit(A, b)
    np.testing.assert_allclose(x, lasso.coef_, atol=1e-8)


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("delta", [0.1, 0.5])
def test_the_minimax_threshold_admits_the_most_nonzeros(delta, circular):
    size = stats.rayleigh(scale=0.5**0.5) if circular else stats.halfnorm()
    alphas, t = np.arange(0.3, 2.5, 0.005), np.linspace(0, 8, 2000)
    risks = np.trapezoid(np.maximum(t - alphas[:, None], 0) ** 2 * size.pdf(t), t)
    shares = (delta - risks) / (1 + alphas**2 - risks)
    assert minimax_threshold(delta, circular) == pytest.approx(alphas[shares.argmax()], abs=0.01)


@pytest.mark.parametrize("solver", ["AMP", GARROTE])
@pytest.mark.parametrize("file", ["steps", "single_pixel", "deconvolution"])
def test_a_diverging_amp_says_so_and_stays_finite(file, solver):
    data = dataset(file).get_data()
    with pytest.warns(ConvergenceWarning):
        result = recover(data["A"], data["b"], solver=solver)
    assert not result.converged and result.residual < 2 * np.linalg.norm(data["b"])


def test_spgl1_without_noise_is_the_linear_programme():
    A, b, truth = unit_problem(20, 60, 12, sigma=0)
    parts = linprog(np.ones(120), A_eq=np.c_[A, -A], b_eq=b).x
    x = recover(A, b, solver="SPGL1", noise=0, max_steps=9000).x
    assert np.abs(x).sum() == pytest.approx(parts.sum(), rel=1e-2)
    assert np.linalg.norm(A @ x - b) < 1e-3 and parts.sum() < 0.95 * np.abs(truth).sum()


def test_spgl1_with_noise_is_the_lasso_of_that_residual():
    A, b, _ = unit_problem(s=6)
    lasso = Lasso(0.05 / 60, fit_intercept=False, tol=1e-12).fit(A, b).coef_
    noise = np.linalg.norm(b - A @ lasso) / np.sqrt(60)
    x = recover(A, b, solver="SPGL1", noise=noise, slack=1, tol=1e-8).x
    np.testing.assert_allclose(x, lasso, atol=1e-4)


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array])
def test_lasso_cv_is_the_best_of_a_plain_search(form):
    A, b, _ = planted(sigma=0.1)
    A, b = A * np.logspace(-2, 2, 80), b + 5
    unit = A / A.std(axis=0)
    top_alpha = np.abs(unit.T @ (b - b.mean())).max() / 40

    def error(alpha):
        fits = (
            (Lasso(alpha, tol=1e-6, max_iter=10**4).fit(unit[train], b[train]), test)
            for train, test in KFold(5, shuffle=True, random_state=0).split(b)
        )
        return sum(np.mean((fit.predict(unit[test]) - b[test]) ** 2) for fit, test in fits)

    best = Lasso(min(top_alpha * np.geomspace(1, 0.01, 5), key=error), tol=1e-10).fit(unit, b)
    result = recover(form(A), b, solver="LassoCV", n_lmbds=5, eps=0.01)
    np.testing.assert_allclose(result.x * A.std(axis=0), best.coef_, atol=1e-3)
    assert result.intercept == pytest.approx(best.intercept_, abs=1e-3) and result.noise is None


def test_lasso_cv_leaves_the_offset_to_a_constant_column():
    A, b, _ = planted()
    result = recover(np.c_[A, np.full(40, 0.1)], b + 0.5, solver="LassoCV")
    assert result.intercept == 0 and result.x[-1] == pytest.approx(5, rel=0.02)


@pytest.mark.parametrize("solver", ["HTP", "Subspace-Pursuit"])
@pytest.mark.parametrize("sigma", [0, 0.02])
@pytest.mark.parametrize("s", [1, 7, 15, 19])
def test_the_sparsity_is_found(solver, sigma, s):
    A, b, truth = planted(100, 200, s, sigma)
    assert recover(A, b, solver=solver).support.tolist() == np.flatnonzero(truth).tolist()


@pytest.mark.parametrize(("sparsity", "count"), [(7, 7), (0.25, 10), (0.001, 1)])
def test_sparsity_is_a_count_or_a_share_of_m(sparsity, count):
    A, b, _ = planted(sigma=0.1)
    assert len(recover(A, b, solver="HTP", sparsity=sparsity).support) == count


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("sigma", [1e-4, 0.1])
def test_the_noise_is_estimated_from_a_poor_start(sigma, is_complex):
    A, b, truth = planted(128, 256, 12, sigma, is_complex=is_complex)
    data = check_data(A, b)
    model = best_refit(as_sensing(data.A), data.b, A.conj().T @ b)
    assert model.noise == pytest.approx(np.linalg.norm(b - A @ truth) / np.sqrt(128), rel=0.1)


@pytest.mark.parametrize("solver", ["SBL", "SPGL1"])
def test_a_given_noise_level_is_in_the_units_of_b(solver):
    A, b, _ = planted(sigma=0.05)
    expected = recover(A, b, solver=solver, noise=0.1).x
    assert rel_err(recover(A, 1e30 * b, solver=solver, noise=1e29).x, 1e30 * expected) < 1e-3
    data = check_data(A, 1e30 * np.c_[1000 * b, b])
    plugin = load_solver(solver, {"noise": 1e29})
    result, _ = run_plugin(
        plugin, A=data.A, b=data.b, lmbd=data.lmbd(1e-3, None), max_iter=800, tol=1e-5
    )
    assert rel_err(result["x"][:, 1], 1e30 * expected) < 1e-3


def is_refused(case, solver):
    matrix_free, single = "operator" in case, case == "one entry"
    refusals = {"SBL": matrix_free, "LassoCV": matrix_free or "complex" in case or single}
    return (refusals | {GARROTE: single}).get(solver, False)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("case", CASES)
def test_an_ordinary_input_is_solved_or_refused(case, solver):
    A, b, truth = CASES[case]()
    if is_refused(case, solver):
        with pytest.raises(InputError, match=f"{solver.partition('[')[0]} (takes|needs)"):
            recover(A, b, solver=solver)
    elif solver.startswith("AMP") and case in ("boolean", "one entry"):  # beyond its theory
        with pytest.warns(ConvergenceWarning):
            assert np.isfinite(recover(A, b, solver=solver).x).all()
    else:
        result, unit = recover(A, b, solver=solver), np.abs(truth).max()
        assert result.converged and rel_err(result.x / unit, truth / unit) < 0.03


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("A", [np.zeros((8, 4)), np.eye(8, 4)], ids=["A = 0", "b orthogonal to A"])
def test_nothing_to_explain_gives_zero(solver, A):
    assert not recover(A, np.eye(8)[7], solver=solver, lmbd=0.1).x.any()


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_units_of_a_column_do_not_matter(solver):
    A, b, truth = planted()
    units = np.logspace(-3, 3, 80)
    assert rel_err(recover(A * units, b, solver=solver).x * units, truth) < 0.03


@pytest.mark.parametrize("solver", ["SBL", "SPGL1"])
def test_noise_above_the_signal_gives_zero(solver):
    A, b, _ = planted()
    assert np.abs(recover(A, b, solver=solver, noise=100).x).max() < 1e-12


def test_sbl_refuses_what_would_not_fit_in_memory():
    with pytest.raises(InputError, match="memory limit.*SBL"):
        recover(sparse.eye_array(50_000), np.ones(50_000), solver="SBL")


@pytest.mark.parametrize(
    "selector",
    [
        "HTP[sparsity=0]",
        "HTP[sparsity=2.5]",
        "HTP[step=0]",
        "Subspace-Pursuit[sparsity=41]",
        "AMP[threshold=hard]",
        "AMP[alpha=-1]",
        "SBL[noise=-1]",
        "SBL[em_steps=0]",
        "SPGL1[slack=0]",
        "SPGL1[max_steps=10000]",
        "LassoCV[folds=1]",
    ],
)
def test_bad_parameters_are_named(selector):
    with pytest.raises(InputError, match=f"{selector.split('[')[1].split('=')[0]} must be"):
        recover(*planted()[:2], solver=selector)
