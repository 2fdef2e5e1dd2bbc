"""The relaxed Lasso, OMP-CV, CoSaMP, SuSiE, EM-AMP and NNLS, each against something independent."""

import numpy as np
import pytest
from helpers import iterates, planted, rel_err
from scipy import sparse, stats
from scipy.optimize import minimize_scalar
from scipy.sparse.linalg import LinearOperator, aslinearoperator
from scipy.special import expit, logsumexp, softmax
from sklearn.linear_model import LassoLars, LinearRegression
from sklearn.model_selection import KFold
from test_field_solvers import fit_on, top, unit_problem

from l12bench import InputError, recover
from l12bench.algorithms.bayesian.em_amp import BernoulliGaussian, l1_limit
from l12bench.algorithms.bayesian.single_effects import SumOfEffects
from l12bench.algorithms.peers import nnls
from l12bench.algorithms.regression import Regression
from l12bench.operators import as_sensing, storage
from l12bench.problems.matrices import correlated_matrix, partial_dct

FOLDS = KFold(5, shuffle=True, random_state=0)


@pytest.mark.parametrize("stays_sparse", [False, True])
def test_the_relaxed_lasso_is_the_best_of_a_plain_search(stays_sparse, monkeypatch):
    A, b, _ = planted(50, 30, s=6, sigma=0.35, seed=3)
    A, b = A * (np.abs(A) > 0.1) * np.logspace(-1, 1, 30), b + 2
    unit = A / A.std(axis=0)
    alphas = np.abs(unit.T @ (b - b.mean())).max() / 50 * np.geomspace(1, 0.1, 6)

    def blends(rows, alpha):
        """A row for each γ: the coefficients, then the intercept."""
        lasso = LassoLars(alpha).fit(unit[rows], b[rows])
        shrunk, kept = np.r_[lasso.coef_, lasso.intercept_], np.r_[np.abs(lasso.coef_) > 1e-9, True]
        refit = fit_on(np.c_[unit, np.ones(50)][rows], b[rows], kept)
        return refit + np.linspace(0, 1, 5)[:, None] * (shrunk - refit)

    errors = sum(
        np.sum((fits @ np.c_[unit, np.ones(50)][test].T - b[test]) ** 2, axis=2)
        for train, test in FOLDS.split(b)
        for fits in [np.array([blends(train, alpha) for alpha in alphas])]
    )
    place, blend = np.unravel_index(errors.argmin(), errors.shape)
    expected = blends(np.arange(50), alphas[place])[blend]
    assert place > 0 and 0 < blend < 4, "the problem must need both the Lasso and its refit"
    if stays_sparse:
        monkeypatch.setattr(storage, "SMALL_ENTRIES", 0)
    given = sparse.csc_array(A) if stays_sparse else A
    found = iterates("Relaxed-Lasso", given, b, 1.0, 1, n_lmbds=6, eps=0.1)[0]
    np.testing.assert_allclose(found.x * A.std(axis=0), expected[:-1], atol=1e-3)
    assert found.findings.intercept == pytest.approx(expected[-1], abs=1e-3)


def test_omp_cv_is_the_best_of_a_plain_search():
    A, b, _ = planted(40, 30, s=7, sigma=0.1)
    unit = A / A.std(axis=0)

    def path(rows):
        support, residual = [], b[rows] - b[rows].mean()
        for _ in range(12):
            support = [*support, np.abs(unit[rows].T @ residual).argmax()]
            model = LinearRegression().fit(unit[rows][:, support], b[rows])
            residual = b[rows] - model.predict(unit[rows][:, support])
            yield model.predict(unit[:, support])

    errors = sum(
        np.sum((np.array(list(path(train))) - b)[:, test] ** 2, axis=1)
        for train, test in FOLDS.split(b)
    )
    result = recover(A, b, solver="OMP-CV", max_terms=12)
    expected = list(path(np.arange(40)))[errors.argmin()]
    np.testing.assert_allclose(A @ result.x + result.intercept, expected, atol=1e-9)


@pytest.mark.parametrize("is_complex", [False, True])
def test_cosamp_takes_the_published_steps_and_then_refits(is_complex):
    A, b, _ = unit_problem(s=10, is_complex=is_complex)
    *steps, last = iterates("CoSaMP", A, b, 1.0, 100, sparsity=10)
    x, seen = np.zeros(120), []
    for step in steps:
        wide = fit_on(A, b, np.union1d(np.flatnonzero(x), top(A.conj().T @ (b - A @ x), 20)))
        x = np.where(np.isin(np.arange(120), top(wide, 10)), wide, 0)
        np.testing.assert_allclose(step.x, x, atol=1e-9)
        seen.append(x)
    best = min(seen, key=lambda x: np.linalg.norm(b - A @ x))
    np.testing.assert_allclose(last.x, fit_on(A, b, np.flatnonzero(best)), atol=1e-9)
    assert len(steps) > 3


def plain_ibss(X, y, effects, sweeps):
    """Algorithm 1 of Wang and others, with a numerical search for each prior variance."""
    (m, n), sizes, noise = X.shape, np.sum(X**2, axis=0), y.var()
    alpha, mu, second = np.zeros((3, effects, n))
    for _ in range(sweeps):
        divergence, absent = 0, np.ones(n)
        for k in range(effects):
            others = (alpha * mu).sum(axis=0) - alpha[k] * mu[k]
            slope, spread = X.T @ (y - X @ others) / sizes, noise / sizes

            def factors(log_prior, slope=slope, spread=spread):
                wider = np.exp(log_prior) + spread
                return (np.log(spread / wider) + slope**2 * (1 / spread - 1 / wider)) / 2

            search = minimize_scalar(lambda t: -logsumexp(factors(t)), bounds=(-18, 3))
            prior, alpha[k] = np.exp(search.x), softmax(factors(search.x))
            absent *= 1 - alpha[k] * (-search.fun > np.log(n))  # susieR leaves out a null effect
            variance = 1 / (1 / prior + 1 / spread)
            mu[k] = variance / spread * slope
            second[k] = variance + mu[k] ** 2
            normals = (np.log(prior / variance) + second[k] / prior - 1) / 2
            divergence += stats.entropy(alpha[k], np.ones(n)) + alpha[k] @ normals
        fits = (alpha * mu) @ X.T
        misfit = np.sum((y - fits.sum(axis=0)) ** 2) - np.sum(fits**2)
        misfit += np.sum(alpha * second * sizes)
        bound = -(m * np.log(2 * np.pi * noise) + misfit / noise) / 2 - divergence
        noise = misfit / m
        yield (alpha * mu).sum(axis=0), 1 - absent, bound


def test_susie_takes_the_published_steps_and_raises_its_bound():
    A, b, _ = planted(60, 40, s=3, sigma=0.25)
    A, b = (A - A.mean(axis=0)) / A.std(axis=0) / np.sqrt(60), b / np.linalg.norm(b)
    model, bounds = SumOfEffects(Regression(as_sensing(np.asfortranarray(A)), b, True)), []
    model.grow_to(3)
    for x, probability, bound in plain_ibss(A, b - b.mean(), effects=3, sweeps=5):
        model.sweep(noise := model.noise, None)
        np.testing.assert_allclose(model.posterior(), (x, probability), atol=1e-4)
        assert model.bound(noise) == pytest.approx(bound, abs=1e-3)
        bounds.append(model.bound(noise))
    assert (np.diff(bounds) > 0).all()
    assert rel_err(recover(A, b, solver="SuSiE", effects=3, grow=False).x, x) < 1e-2


def test_susie_shares_an_effect_between_equal_columns():
    A, b, truth = planted(sigma=0.01)
    twin, *others = np.flatnonzero(truth)
    probability = recover(np.c_[A, A[:, twin]], b, solver="SuSiE").probability
    np.testing.assert_allclose(probability[[twin, -1, *others]], [0.5, 0.5, 1, 1, 1], atol=0.05)


@pytest.mark.parametrize("is_complex", [False, True])
def test_the_denoiser_and_its_em_update_follow_bayes_rule(is_complex):
    rng = np.random.default_rng(0)
    r = rng.standard_normal(50) + (1j * rng.standard_normal(50) if is_complex else 0)
    rate, mean, variance, blur = 0.2, 0.5 + (0.3j if is_complex else 0), 2.0, 0.3

    def density(offset, spread):
        if is_complex:
            return np.exp(-(np.abs(offset) ** 2) / spread) / (np.pi * spread)
        return stats.norm.pdf(offset, scale=np.sqrt(spread))

    axis = np.arange(-7, 7, 0.2)
    grid = (axis[:, None] + 1j * axis).ravel() if is_complex else axis
    slab = rate * density(grid - mean, variance) * density(r[:, None] - grid, blur)
    slab *= 0.2 ** (1 + is_complex)
    slab /= (slab.sum(axis=1) + (1 - rate) * density(r, blur))[:, None]
    x, variances, learned = BernoulliGaussian(rate, mean, variance).denoise(r, blur)
    np.testing.assert_allclose(x, slab @ grid, atol=1e-8)
    assert variances == pytest.approx(np.sum(slab @ np.abs(grid) ** 2 - np.abs(x) ** 2))
    weights = slab.sum(axis=0) / slab.sum()
    centre = weights @ grid
    assert learned == pytest.approx((slab.sum() / 50, centre, weights @ np.abs(grid - centre) ** 2))


def test_em_amp_starts_at_the_phase_transition_of_donoho_and_tanner():
    assert l1_limit(0.5) / 0.5 == pytest.approx(0.385, abs=0.002)


@pytest.mark.parametrize("sigma", [0.05, 0.2])
def test_em_amp_ends_where_state_evolution_puts_the_best_estimator(sigma):
    rng, (m, n), rate = np.random.default_rng(0), (1000, 2000), 0.15
    A, truth = rng.standard_normal((n, m)).T / np.sqrt(m), rng.standard_normal(n)
    truth[round(rate * n) :] = 0
    sample, jitter, error = np.tile(truth, 20), rng.standard_normal(20 * n), rate
    for _ in range(30):
        blur = sigma**2 + error * n / m
        r = sample + np.sqrt(blur) * jitter
        odds = np.log(rate / (1 - rate)) + (r**2 / (blur * (1 + blur)) - np.log1p(1 / blur)) / 2
        error = np.mean((expit(odds) * r / (1 + blur) - sample) ** 2)
    x = recover(A, A @ truth + sigma * rng.standard_normal(m), solver="EM-AMP").x
    assert np.mean((x - truth) ** 2) == pytest.approx(error, rel=0.2)


def test_em_amp_takes_two_products_a_step_on_a_fast_transform():
    rng, calls = np.random.default_rng(0), []
    A = partial_dct(2**12, 2**14, rng)
    truth = rng.standard_normal(2**14) * (rng.random(2**14) < 0.03)
    counted = LinearOperator(
        A.shape,
        lambda x: calls.append(1) or A @ x,
        lambda y: calls.append(1) or A.T @ y,
        dtype=float,
    )
    counts = []
    for steps in (5, 30):
        calls.clear()
        x = iterates("EM-AMP", counted, A @ truth, 1.0, steps)[-1].x
        counts.append(len(calls))
    assert counts[1] - counts[0] == 2 * 25 and rel_err(x, truth) < 1e-5


def test_damping_rescues_em_amp_where_amp_diverges():
    A, truth = correlated_matrix(128, 256, np.random.default_rng(1), 0.8), planted(128, 256, 8)[2]
    assert iterates("AMP", A, A @ truth, 1.0, 800)[-1].gave_up
    assert rel_err(recover(A, A @ truth, solver="EM-AMP").x, truth) < 1e-3


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array, aslinearoperator])
@pytest.mark.parametrize("shape", [(60, 30), (40, 60)])
def test_nnls_meets_the_conditions_for_a_minimum(form, shape):
    A, b, _ = planted(*shape, sigma=0.1)
    x = iterates("NNLS", form(A), b, 1.0, 1)[0].x
    slopes = A.T @ (A @ x - b)
    assert x.min() == 0 and slopes.min() > -1e-6 and np.abs(slopes[x > 0]).max() < 1e-6


@pytest.mark.parametrize("out_of_steps", [False, True])
def test_nnls_recovers_a_nonnegative_signal_with_no_penalty(out_of_steps, monkeypatch):
    def fail(*_):
        raise RuntimeError("Maximum number of iterations reached.")

    if out_of_steps:
        monkeypatch.setattr(nnls, "nnls", fail)
    A, _, truth = planted()
    A, truth = (A > 0) * np.logspace(-2, 2, 80), np.abs(truth) / np.logspace(-2, 2, 80)
    assert rel_err(recover(A, A @ truth, solver="NNLS").x, truth) < 1e-4


def test_nnls_refuses_complex_data():
    with pytest.raises(InputError, match="NNLS takes real data only"):
        recover(*planted(is_complex=True)[:2], solver="NNLS")
