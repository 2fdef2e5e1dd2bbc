"""VAMP, EP and their priors, against quadrature and plain transcriptions."""

from itertools import islice

import numpy as np
import pytest
from helpers import dataset, planted, rel_err
from scipy.sparse.linalg import aslinearoperator
from scipy.stats import norm

from l12bench import InputError, recover
from l12bench.algorithms.bayesian.ep import ep
from l12bench.algorithms.bayesian.vamp import vamp
from l12bench.model.priors import Prior
from l12bench.operators import as_sensing

PRIOR = Prior(np.array([0.2]), np.array([1.5]))


def unit_problem(m, n, **keywords):
    A, b, x = planted(m, n, **keywords)
    norms = np.linalg.norm(A, axis=0)
    return np.asfortranarray(A / norms), b, x * norms


@pytest.mark.parametrize("positive", [False, True])
@pytest.mark.parametrize("seen", [-3.0, -0.2, 0.7, 4.0])
def test_the_denoiser_agrees_with_quadrature(positive, seen):
    weights, variances = np.array([0.1, 0.3]), np.array([4.0, 0.25])
    x = (np.arange(-40_000 * (not positive), 40_000) + 0.5) * 5e-4
    slab = (1 + positive) * norm.pdf(x[:, None], scale=variances**0.5) @ weights
    mass = slab * norm.pdf(seen - x, scale=0.3**0.5) * 5e-4
    total = mass.sum() + 0.6 * norm.pdf(seen, scale=0.3**0.5)
    mean = mass @ x / total
    moments, _ = Prior(weights, variances, positive).denoise(np.array([[seen]]), 0.3)
    expected = mean, mass @ x**2 / total - mean**2, mass.sum() / total
    np.testing.assert_allclose([part.item() for part in moments], expected, rtol=1e-4)


@pytest.mark.parametrize("shape", [(40, 80), (80, 30)])
def test_vamp_is_the_documented_recursion(shape):
    A, b, _ = unit_problem(*shape, sigma=0.05)
    (m, n), prior = shape, PRIOR
    r2, t2, noise = np.zeros(n), prior.power, b @ b / m / 101
    for belief in islice(vamp(as_sensing(A), b[:, None], prior, damping=1.0), 5):
        covariance = np.linalg.inv(A.T @ A / noise + np.eye(n) / t2)
        x2, alpha = covariance @ (A.T @ b / noise + r2 / t2), covariance.trace() / n / t2
        r1, t1 = (x2 - alpha * r2) / (1 - alpha), t2 * alpha / (1 - alpha)
        noise = np.sum((b - A @ x2) ** 2) / (m - n * (1 - alpha))
        (x1, variance, _), prior = prior.denoise(r1[:, None], t1)
        np.testing.assert_allclose(belief.mean, x1, atol=1e-8)
        alpha = variance.mean() / t1
        r2, t2 = (x1[:, 0] - alpha * r1) / (1 - alpha), t1 * alpha / (1 - alpha)


@pytest.mark.parametrize("shape", [(40, 80), (80, 30)])
def test_eps_cavities_are_the_marginals_without_their_sites(shape):
    A, b, _ = unit_problem(*shape, sigma=0.05)
    noise, site = b @ b / len(b) / 101, PRIOR.power
    covariance = np.linalg.inv(A.T @ A / noise + np.eye(shape[1]) / site)
    blur = 1 / (1 / covariance.diagonal() - 1 / site)
    cavity = blur * (covariance @ A.T @ b / noise) / covariance.diagonal()
    belief = next(ep(as_sensing(A), b[:, None], PRIOR))
    np.testing.assert_allclose(belief.mean, PRIOR.denoise(cavity[:, None], blur)[0].mean, atol=1e-9)


def test_eps_held_out_error_is_that_of_leaving_each_row_out():
    A, b, _ = unit_problem(20, 40, sigma=0.05)
    ridge, errors = b @ b / 20 / 101 / PRIOR.power, []
    for row in range(20):
        rest, y = np.delete(A, row, axis=0), np.delete(b, row)
        errors.append(
            b[row] - A[row] @ np.linalg.solve(rest.T @ rest + ridge * np.eye(40), rest.T @ y)
        )
    assert next(ep(as_sensing(A), b[:, None], PRIOR)).held_out == pytest.approx(
        np.mean(np.square(errors))
    )


@pytest.mark.parametrize("solver", ["VAMP", "EP"])
@pytest.mark.parametrize("is_complex", [False, True])
def test_they_reach_the_oracle_without_being_told_the_noise(solver, is_complex):
    A, b, truth = planted(100, 200, 15, 0.02, is_complex=is_complex)
    oracle = np.linalg.lstsq(A[:, truth != 0], b)[0] - truth[truth != 0]
    assert np.linalg.norm(recover(A, b, solver=solver).x - truth) < 1.2 * np.linalg.norm(oracle)


def test_without_a_factorisation_vamp_iterates_and_ep_refuses(monkeypatch):
    monkeypatch.setattr("l12bench.operators.storage.SMALL_ENTRIES", 0)
    A, b, truth = planted(200, 400, 30, 0.001)
    assert rel_err(recover(aslinearoperator(A), b, solver="VAMP", tol=1e-3).x, truth) < 0.005
    with pytest.raises(InputError, match="too large: use VAMP"):
        recover(aslinearoperator(A), b, solver="EP")


@pytest.mark.filterwarnings("ignore::l12bench.ConvergenceWarning")
def test_clipped_precisions_keep_vamp_finite_on_strongly_correlated_columns():
    design = {"m": 250, "n": 1000, "s": 20, "correlation": 0.9, "variance_ratio": 5}
    data = dataset("l0learn_design", kind="exponential", **design).get_data()
    x = recover(data["A"], data["b"], solver="VAMP").x
    assert rel_err(x, data["x_true"]) < 1.5
