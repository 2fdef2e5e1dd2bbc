import numpy as np
import pytest
from helpers import planted
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from l12bench.algorithms.adaptive import kernels
from l12bench.inputs.data import check_data
from l12bench.least_squares import RestrictedLeastSquares
from l12bench.operators import as_sensing

FORMS = [np.asarray, sparse.csr_array, aslinearoperator]


def sensing(A, b):
    data = check_data(A, b)
    return as_sensing(data.A), data.b


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("shape", [(40, 80), (80, 40), (1, 5), (5, 1)])
def test_lanczos_agrees_with_the_svd(form, is_complex, shape):
    A, b, _ = planted(*shape, s=1, is_complex=is_complex)
    assert sensing(form(A), b)[0].squared_norm() == pytest.approx(np.linalg.norm(A, 2) ** 2, 1e-5)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("is_complex", [False, True])
def test_successive_pursuits_are_pseudoinverse_solutions(form, is_complex):
    A, b, _ = planted(sigma=0.1, is_complex=is_complex)
    A[:, 1], A[:, 2] = A[:, 0], 0
    least_squares, rng = RestrictedLeastSquares(*sensing(form(A), b)), np.random.default_rng(0)
    for _ in range(15):
        support = np.sort(rng.choice(20, rng.integers(1, 15), replace=False))
        x, residual = least_squares.fit(support)
        np.testing.assert_allclose(x[support], np.linalg.pinv(A[:, support]) @ b, atol=1e-10)
        np.testing.assert_allclose(residual, b - A @ x, atol=1e-12)


@pytest.mark.parametrize("gap", [1e-3, 1e-5, 1e-7, 1e-9])
def test_pursuit_keeps_its_digits_on_nearly_equal_columns(gap):
    A, _, _ = planted()
    A[:, 1] = A[:, 0] + gap * A[:, 1]
    values = np.array([1.0, -2.0, 3.0])
    x, _ = RestrictedLeastSquares(*sensing(A, A[:, :3] @ values)).fit(np.arange(3))
    np.testing.assert_allclose(x[:3], values, atol=1e-13 / gap)


@pytest.mark.parametrize("n", [1, 2, 5, 6, 7, 30])
def test_compiled_kernels_agree_with_numpy(n):
    A, b, _ = planted(50, n, s=1, sigma=0.1)
    columns, rng = np.ascontiguousarray(A.T), np.random.default_rng(n)
    correlation, norms = kernels.correlation_and_norms(columns, b)
    np.testing.assert_allclose(correlation, A.T @ b)
    np.testing.assert_allclose(norms, np.linalg.norm(A, axis=0))
    position, gram = np.full(n, -1), np.empty((0, 0))
    for _ in range(6):
        support = rng.choice(n, rng.integers(1, n + 1), replace=False)
        gram, values, residual = kernels.refit_small(
            columns, b, correlation, support, position, gram, 0.01
        )
        np.testing.assert_allclose(gram, A[:, support].T @ A[:, support], atol=1e-14)
        np.testing.assert_allclose(values, np.linalg.lstsq(A[:, support], b)[0], atol=1e-11)
        np.testing.assert_allclose(residual, b - A[:, support] @ values, atol=1e-13)


@pytest.mark.parametrize("seed", range(20))
def test_admission_takes_the_strongest_columns_even_with_ties(seed):
    rng = np.random.default_rng(seed)
    magnitude = rng.integers(0, 6 if seed % 2 else 1000, 40) / 5.0
    threshold = rng.uniform(0, 1.2) * magnitude.max()
    chosen, best = kernels.admit_columns(magnitude, np.ones(40), np.arange(3), 0.1, threshold, 4, 9)
    eligible = np.sort(magnitude[3:][magnitude[3:] > 0.1])[::-1]
    wanted = np.clip((eligible > threshold).sum(), 4, 9)
    assert sorted(magnitude[chosen], reverse=True) == eligible[:wanted].tolist()
    assert best == eligible[0] and len(set(chosen)) == wanted and chosen.min() >= 3
