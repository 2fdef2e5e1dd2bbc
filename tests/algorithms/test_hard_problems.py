"""The parts that make Auto quick under noise, each against a slow and plain way to the same end."""

import tracemalloc

import numpy as np
import pytest
from helpers import planted, rel_err
from scipy import sparse, stats
from sklearn.linear_model import Lasso

from l12bench import recover
from l12bench.algorithms.auto.fit import Fit
from l12bench.algorithms.auto.measurements import Measurements, Options
from l12bench.algorithms.auto.search import crossed
from l12bench.algorithms.auto.standard_form import StandardForm
from l12bench.algorithms.proximal import lasso_path
from l12bench.model.mixture import Mixture
from l12bench.operators import as_sensing
from l12bench.operators.banded import banded_factor
from l12bench.operators.tall import TallSensing
from l12bench.problems.dictionaries import banded_convolution_matrix
from l12bench.problems.matrices import gaussian_matrix, partial_dct
from studies import hard_problems
from studies.hard_problems import noisy, spikes

pytestmark = pytest.mark.filterwarnings("ignore::l12bench.ReliabilityWarning")


@pytest.mark.parametrize("seen", [-3.0, -0.2, 0.7, 4.0])
def test_the_mixtures_posterior_agrees_with_quadrature(seen):
    weights, variances = np.array([0.1, 0.3]), np.array([4.0, 0.25])
    x = (np.arange(-40_000, 40_000) + 0.5) * 5e-4
    mass = stats.norm.pdf(x[:, None], scale=variances**0.5) @ weights * 5e-4
    mass *= stats.norm.pdf(seen - x, scale=0.3**0.5)
    spike = 0.6 * stats.norm.pdf(seen, scale=0.3**0.5)
    total = mass.sum() + spike
    prior = Mixture(weights[:, None], np.zeros((2, 1)), variances[:, None])
    arguments = np.array([[seen]]), np.array([0.3])
    shares = prior.shares(*arguments)
    found = (*prior.moments(*arguments, shares), shares.spike)
    mean = mass @ x / total
    expected = mean, mass @ x**2 / total - mean**2, spike / total
    np.testing.assert_allclose([part.item() for part in found], expected, rtol=1e-4)


@pytest.mark.parametrize("matrix", [gaussian_matrix, partial_dct])
def test_under_noise_amp_answers_as_well_as_em_amp_and_knows_its_error(matrix):
    rng = np.random.default_rng(0)
    A, x = matrix(1024, 4608, rng), spikes(rng, 4608, 120)
    b, sigma = noisy(rng, A, x, 15)
    result = recover(A, b)
    assert result.method == "AMP"
    assert rel_err(result.x, x) < 1.1 * rel_err(recover(A, b, solver="EM-AMP").x, x)
    assert result.estimated_error == pytest.approx(rel_err(result.x, x), rel=0.25)
    assert result.noise == pytest.approx(sigma, rel=0.1)


def test_a_large_transform_takes_few_products():
    case = hard_problems.transform(np.random.default_rng(0), 2**17)
    assert hard_problems.costs(case)["products"] < 100


def test_a_batch_finds_what_each_column_shows_alone():
    A, b, x, _ = hard_problems.sides(np.random.default_rng(0), 24)
    b[:, 3] += 2
    b[17, 5] += 30
    b[:, 7] = A @ x[:, 7]
    b[:, 9] = x[:, 9] = 0
    together, alone = recover(A, b), [recover(A, column) for column in b.T]
    assert together.outliers.tolist() == [17]
    assert np.flatnonzero(together.intercept).tolist() == [3]
    np.testing.assert_allclose(together.x[:, [7, 9]], x[:, [7, 9]], atol=1e-10)
    assert rel_err(together.x, x) < 1.05 * rel_err(np.array([one.x for one in alone]).T, x)
    np.testing.assert_allclose(together.noise, [one.noise for one in alone], rtol=0.1, atol=1e-6)


@pytest.mark.parametrize(("dtype", "order"), [("d", "C"), ("d", "F"), ("f", "C"), ("D", "C")])
def test_a_tall_arrays_gram_matrix_follows_its_rows(dtype, order):
    A = np.asarray(planted(400, 6, is_complex=dtype == "D")[0], dtype, order=order)
    kept = np.delete(np.arange(400), [3, 90])
    exact = A[kept][1:].astype(np.result_type(A, float))
    tall = TallSensing(as_sensing(A)).with_rows(kept).with_rows(np.arange(1, 398))
    np.testing.assert_allclose(tall.gram(np.arange(6)), exact.T.conj() @ exact, atol=1e-12)
    np.testing.assert_allclose(tall.dot(np.ones(6, tall.dtype)), exact.sum(axis=1), atol=1e-6)


def test_a_tall_array_is_not_copied_even_for_an_offset_and_outliers():
    A, b, x = planted(40_000, 200, 10, sigma=0.005)
    b[::1000] += 1
    recover(A, b)  # imports and compilation allocate too
    tracemalloc.start()
    result = recover(A, b + 0.1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < A.nbytes / 2
    assert result.outliers.tolist() == list(range(0, 40_000, 1000))
    assert rel_err(result.x, x) < 0.01


def test_heavy_tails_cost_far_less_than_they_cost_least_squares():
    A, b, x, rivals = hard_problems.heavy_tails(np.random.default_rng(0))
    assert rel_err(recover(A, b).x, x) < 0.3 * rel_err(rivals["least squares"](), x)


@pytest.mark.parametrize("phase", [1, np.exp(0.1j * np.arange(300))])
def test_the_banded_factor_agrees_with_a_dense_inverse(phase):
    rng = np.random.default_rng(0)
    columns = rng.permutation(np.arange(0, 1500, 5))
    block = banded_convolution_matrix(1500, "ricker", 2)[:, columns].toarray() * phase
    block /= np.linalg.norm(block, axis=0)
    factor, inverse = banded_factor(sparse.csc_array(block)), np.linalg.inv(block.T.conj() @ block)
    y = rng.standard_normal((300, 2)).astype(block.dtype)
    np.testing.assert_allclose(factor.solve(y), inverse @ y, atol=1e-8)
    np.testing.assert_allclose(factor.inverse_diagonal(), inverse.diagonal().real, rtol=1e-8)


def test_two_fits_that_err_in_different_places_cross_to_the_truth():
    A, support = as_sensing(banded_convolution_matrix(2000, "ricker", 3)), np.arange(50, 2000, 100)
    b = A.dot(A.embed(support, np.ones(20))) + 1e-3 * np.random.default_rng(0).standard_normal(2000)
    form = StandardForm(Measurements(A, b[:, None], Options()))
    one, other = (Fit(form, support + (np.arange(20) == place)) for place in (2, 11))
    assert crossed(one, other).support.tolist() == support.tolist()


def test_the_lassos_path_on_working_sets_is_scikit_learns(monkeypatch):
    monkeypatch.setattr(lasso_path, "_SCREENED_ENTRIES", 0)
    A, b, _ = planted(100, 600, 6, sigma=0.02)
    path = lasso_path.lasso_path(as_sensing(np.asfortranarray(A)), b[:, None])
    for share, x in zip(lasso_path._SHARES[:6], path, strict=False):
        peer = Lasso(share * np.abs(A.T @ b).max() / 100, fit_intercept=False, tol=1e-12)
        assert rel_err(x[:, 0], peer.fit(A, b).coef_) < 5e-3


def test_sides_that_wait_their_turn_do_not_use_up_the_iterations(monkeypatch):
    monkeypatch.setattr("l12bench.algorithms.auto.sides._ENTRIES_IN_STEP", 0)
    rng = np.random.default_rng(0)
    A, x = rng.standard_normal((30, 10)), np.eye(10)[:, rng.integers(0, 10, 60)]
    result = recover(A, A @ x, positive=True, max_iter=30)
    assert result.converged and rel_err(result.x, x) < 1e-10
