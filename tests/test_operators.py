"""Each form of A against plain NumPy on its entries."""

import numpy as np
import pytest
from scipy import signal, sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from l12bench.operators import SparseSensing, as_sensing
from l12bench.operators.fitting import least_squares
from l12bench.operators.ridge import compress, ridge_solver
from l12bench.operators.storage import distinct_rows, suitably_stored, with_rows
from l12bench.operators.unit_columns import standardised

FORMS = {"dense": np.asfortranarray, "sparse": sparse.csc_array, "operator": aslinearoperator}
SOME = np.array([1, 4, 5, 17])


@pytest.fixture(params=[float, complex])
def entries(request):
    rng = np.random.default_rng(0)
    A = rng.standard_normal((24, 40, 2)) @ ([1, 1j] if request.param is complex else [1, 0])
    return (A + 0.5) * (rng.random((24, 40)) < 0.6)


@pytest.fixture
def nothing_is_small(monkeypatch):
    monkeypatch.setattr("l12bench.operators.storage.SMALL_ENTRIES", 0)


@pytest.mark.parametrize("centre", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_gram_blocks_and_neighbours(entries, form, centre):
    A, norms = standardised(as_sensing(FORMS[form](entries)), centre)
    centred = entries - centre * entries.mean(axis=0)
    unit = centred / norms
    tolerance = 0.5 if form == "operator" else 1e-12  # its norms come from random products
    np.testing.assert_allclose(np.linalg.norm(unit, axis=0), 1, atol=tolerance)
    gram = unit.conj().T @ unit
    np.testing.assert_allclose(A.entries(), unit, atol=1e-12)
    np.testing.assert_allclose(A.columns(SOME).adjoint(unit[:, 0]), gram[SOME, 0], atol=1e-12)
    np.testing.assert_allclose(A.gram(SOME), gram[np.ix_(SOME, SOME)], atol=1e-12)
    np.testing.assert_allclose(A.gram_rows(SOME), gram[SOME], atol=1e-12)
    squares = np.abs(gram - np.diag(gram.diagonal()))[SOME] ** 2
    cosines, places = A.nearest(SOME)
    np.testing.assert_allclose(cosines, squares.max(axis=0), atol=1e-12)
    assert places.tolist() == squares.argmax(axis=0).tolist()


def test_the_overlap_of_an_array_is_with_the_whole_span(entries):
    entries[:, 30] = entries[:, SOME].sum(axis=1)
    A = standardised(as_sensing(np.asfortranarray(entries)))[0]
    inverse = A.inverse_factor(SOME, A.columns(SOME))[0]
    assert A.largest_overlap(SOME, inverse) == pytest.approx(1) and A.nearest(SOME)[0].max() < 0.8


@pytest.mark.parametrize("direct", [0, 512])
@pytest.mark.parametrize("form", FORMS)
def test_least_squares(entries, form, direct, monkeypatch):
    monkeypatch.setattr("l12bench.operators.fitting.DIRECT_COLUMNS", direct)
    A, norms = standardised(as_sensing(FORMS[form](entries)))
    b = np.c_[entries[:, SOME] @ [1, 2, 3, 4], entries[:, SOME] @ [0, 1, 0, -1]]
    found = least_squares(A, SOME, b).values / norms[SOME, None]
    np.testing.assert_allclose(found.T, [[1, 2, 3, 4], [0, 1, 0, -1]], atol=1e-12)
    b = entries[:, :2]
    expected = b - entries[:, SOME] @ np.linalg.lstsq(entries[:, SOME], b)[0]
    np.testing.assert_allclose(least_squares(A, SOME, b).residual, expected, atol=1e-3)


def test_least_squares_drops_a_dependent_column(entries):
    entries[:, 5] = entries[:, 1] - entries[:, 4]
    A = standardised(as_sensing(np.asfortranarray(entries)))[0]
    found = least_squares(A, SOME, entries[:, [5]] + entries[:, [17]])
    assert len(found.support) == 3 and np.abs(found.residual).max() < 1e-12


@pytest.mark.parametrize("columns", [10, 40])
def test_the_ridge_solve(entries, columns):
    A, b, centre = entries[:, :columns], entries[:, -2:] + 1, entries[:2, :columns].T
    inverse = np.linalg.inv(0.3 * np.eye(24) + 2 * A @ A.conj().T)
    solved = inverse @ (b - A @ centre)
    pull, *numbers = ridge_solver(as_sensing(np.asfortranarray(A)), b)(centre, 2.0, 0.3)
    np.testing.assert_allclose(pull, A.conj().T @ solved, atol=1e-10)
    expected = (A.conj().T @ inverse @ A).trace() / columns, (abs(solved) ** 2).sum() / 2
    np.testing.assert_allclose(numbers, [*expected, inverse.trace()])


def test_a_tall_problem_shrinks_and_keeps_its_residuals(entries):
    A, b, x = entries.T, entries.T[:, :1] + 1, entries[:, :1]
    small = compress(as_sensing(np.asfortranarray(A)), b)
    assert small.A.shape == (25, 24) and small.rank == 24 and not small.has_dependent_rows
    misfit = np.linalg.norm(small.b - small.A.dot_each(x))
    assert misfit == pytest.approx(np.linalg.norm(b - A @ x))


@pytest.mark.parametrize("form", FORMS)
def test_dependent_rows_are_counted_only_if_b_shares_them(form, nothing_is_small):
    rng = np.random.default_rng(0)
    mixing = rng.standard_normal((600, 200))
    A = as_sensing(FORMS[form](mixing @ rng.standard_normal((200, 700))))
    found = compress(A, mixing @ rng.standard_normal((200, 1)))
    assert found.has_dependent_rows and abs(found.rank - 200) <= (0 if form == "dense" else 30)
    assert not compress(A, rng.standard_normal((600, 1))).has_dependent_rows


@pytest.mark.parametrize("form", FORMS)
def test_repeated_and_empty_rows(entries, form):
    rows, b = np.r_[3, np.arange(24), 3, 8], entries[:, :1] + np.arange(24)[:, None]
    A = as_sensing(FORMS[form](np.vstack([entries[rows], 0 * entries[:2]])))
    b = np.vstack([b[rows], [[0], [0]]])
    kept, place = distinct_rows(A, b)
    assert len(kept) == 24 and place[-2:].tolist() == [-1, -1]
    np.testing.assert_allclose(with_rows(A, kept).entries()[place[:-2]], entries[rows], atol=1e-12)
    assert len(distinct_rows(A, b, keep_zeros=True)[0]) == 26
    b[0] += 1
    assert len(distinct_rows(A, b)[0]) == 27
    b[-1] += 1
    assert distinct_rows(A, b) is None


def circular(n, pulse):
    spectrum = np.fft.fft(pulse, n)
    products = (
        lambda x, h=h: np.fft.ifft(h * np.fft.fft(x.ravel())) for h in (spectrum, spectrum.conj())
    )
    return LinearOperator((n, n), *products, dtype=complex)


def blur(side, pulse):
    products = (
        lambda x, h=h: signal.convolve2d(x.reshape(side, side), h, "same").ravel()
        for h in (pulse, pulse[::-1, ::-1])
    )
    return LinearOperator((side**2, side**2), *products, dtype=float)


@pytest.mark.parametrize(
    "A", [circular(211, [1, 2j, -3, 0.5]), blur(15, np.arange(1.0, 10).reshape(3, 3))]
)
def test_a_convolution_is_read_as_a_sparse_matrix(A, nothing_is_small):
    stored = suitably_stored(as_sensing(A))
    assert isinstance(stored, SparseSensing)
    np.testing.assert_allclose(stored.entries(), as_sensing(A).entries(), atol=1e-12)


def test_an_operator_whose_other_rows_are_long_stays_as_it_is(nothing_is_small):
    entries = np.eye(300)
    entries[7] = 1
    A = as_sensing(aslinearoperator(entries))
    assert suitably_stored(A) is A
