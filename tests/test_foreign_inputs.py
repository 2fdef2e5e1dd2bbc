"""Operators, bases and data frames as users pass them."""

import tracemalloc
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import pylops
import pytest
import pywt
from helpers import planted, rel_err
from scipy import fft, sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from l12bench import InputError, ReliabilityWarning, SparseRegressor, check_adjoint, recover
from l12bench.inputs.arrays import as_numbers
from l12bench.inputs.bases import as_basis, in_basis

A, B, TRUTH = planted()
C = planted(is_complex=True)[0]
EXACT = {"solver": "ITP-Adaptive", "debias": True, "tol": 1e-9}


def operator(matrix, adjoint, dtype=None):
    return LinearOperator(matrix.shape, matrix.dot, adjoint, dtype=dtype or matrix.dtype)


@pytest.mark.parametrize("matrix", [A, C, 1e-150 * A, 1e150 * C, 0 * A, A[:1], A[:, :1]])
def test_a_true_adjoint_passes(matrix):
    assert check_adjoint(operator(matrix, matrix.conj().T.dot)) < 1e-14


@pytest.mark.parametrize("declared", [np.float32, np.float64])
def test_single_precision_passes(declared):
    def transform(function):
        return lambda v: function(v.astype(np.float32), norm="ortho")

    large = LinearOperator((2**16,) * 2, transform(fft.dct), transform(fft.idct), dtype=declared)
    assert 1e-12 < check_adjoint(large) < 1e-5
    with pytest.raises(InputError, match="not the adjoint"):
        check_adjoint(large, tol=1e-12)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (operator(A, None), "A has no adjoint"),
        (operator(A, lambda y: 64 * A.T @ y), "64 times the adjoint"),
        (operator(C, C.T.dot), "complex conjugate"),
        (operator(A, np.linalg.pinv(A).dot), "inverse"),
        (operator(A, lambda y: y), "adjoint fails on a vector of 40"),
        (operator(A, lambda y: np.nan * (A.T @ y)), "NaN"),
        (operator(C, lambda y: (C.conj().T @ y).real), "over the reals only"),
    ],
)
def test_a_wrong_adjoint_is_explained(wrong, message):
    for call in (check_adjoint, lambda wrong: recover(wrong, B)):
        with pytest.raises(InputError, match=message):
            call(wrong)


def test_an_operator_that_is_wrongly_declared_real():
    with pytest.raises(InputError, match="declared real"):
        recover(operator(C, C.conj().T.dot, float), B)
    rounded = operator(A + 1e-17j, (A + 1e-17j).conj().T.dot, float)
    assert rel_err(recover(rounded, B, **EXACT).x, TRUTH) < 1e-6


def test_the_advice_on_a_real_fft_works():
    rows = np.sort(np.random.default_rng(0).choice(128, 48, replace=False))
    signal = np.cos(2 * np.pi * 5 * np.arange(128) / 128 + 1)
    sampling, b = pylops.Restriction(128, rows), signal[rows]
    with pytest.raises(InputError, match="over the reals only.*real=False.*basis='fourier'"):
        recover(sampling @ pylops.signalprocessing.FFT(128, real=True).H, b)
    full = pylops.Restriction(128, rows, dtype=complex) @ pylops.signalprocessing.FFT(128).H
    assert recover(full, b, **EXACT).support.tolist() == [5, 123]
    assert rel_err(recover(sampling, b, basis="fourier", **EXACT).signal, signal) < 1e-6


@pytest.mark.parametrize("name", ["dct", "Fourier", "haar", "db4", "sym8"])
@pytest.mark.parametrize("length", [1, 2, 37, 64])
def test_named_bases_are_orthonormal(name, length):
    basis = as_basis(name, length)
    matrix = basis @ np.eye(length)
    np.testing.assert_allclose(matrix.conj().T @ matrix, np.eye(length), atol=1e-10)
    np.testing.assert_allclose(basis.H @ np.eye(length), matrix.conj().T, atol=1e-12)


def test_named_bases_are_the_usual_ones():
    signal, samples = A[0, :64], np.arange(64)
    expected = np.concatenate(pywt.wavedec(signal, "db2", "periodization"))
    np.testing.assert_allclose(as_basis("db2", 64).rmatvec(signal), expected)
    cosine = np.cos(np.pi * 3 * (samples + 0.5) / 64) / np.sqrt(32)
    np.testing.assert_allclose(as_basis("dct", 64) @ np.eye(64)[3], cosine)


FORMS = [
    np.asarray,
    sparse.csr_matrix,
    aslinearoperator,
    lambda m: pylops.MatrixMult(m, dtype=m.dtype),
]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("basis_form", FORMS)
@pytest.mark.parametrize(("left", "right"), [(A, A.T), (A, C.T), (C, A.T)])
def test_the_product_is_dense_only_if_A_is(form, basis_form, left, right):
    product, synthesise = in_basis(form(left), basis_form(right))
    assert isinstance(product, np.ndarray if form is np.asarray else LinearOperator)
    np.testing.assert_allclose(product @ np.eye(40), left @ right, atol=1e-12)
    np.testing.assert_allclose(synthesise(C[:, :2]), right @ C[:, :2], atol=1e-12)
    assert check_adjoint(product) < 1e-12


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array])
def test_recover_gives_the_coefficients_and_the_signals(form):
    x = np.c_[TRUTH, TRUTH[::-1]]
    signals = fft.idct(x, axis=0, norm="ortho")
    result = recover(form(A), A @ signals, basis="dct", **EXACT)
    assert rel_err(result.x, x) < 1e-6 and rel_err(result.signal, signals) < 1e-6


@pytest.mark.parametrize(
    ("basis", "message"),
    [
        ("cosine", "basis must be .*'dct'.*got 'cosine'"),
        ("bior2.2", "not orthogonal"),
        (A, "needs 80 rows.*transposed"),
        (B, "basis must be a matrix"),
        (sparse.eye_array(80) * np.nan, "basis holds NaN at row 1, column 1"),
        (operator(A.T, lambda y: 2 * A @ y), "basis's rmatvec is not the adjoint"),
    ],
)
def test_a_bad_basis(basis, message):
    with pytest.raises(InputError, match=message):
        recover(A, B, basis=basis)


@pytest.mark.parametrize(
    ("cell", "fault"), [(pd.NA, r"a missing value \(<NA>\)"), (None, "a missing"), ("n/a", "'n/a'")]
)
def test_a_data_frames_bad_cell_is_named(cell, fault):
    frame = pd.DataFrame(A[:, :3], columns=["p", "q", "r"]).convert_dtypes()
    frame = frame if cell is pd.NA else frame.astype(object)
    frame.iloc[3, 1] = cell
    with pytest.raises(InputError, match=f"{fault}.* at row 4, column 2, named 'q'"):
        recover(frame, B)


def test_one_odd_cell_does_not_multiply_a_frames_memory():
    frame = pd.DataFrame(np.ones((2000, 200))).astype({7: object})
    np.testing.assert_array_equal(as_numbers("A", frame), np.ones((2000, 200)))
    frame.iloc[-1, 7] = "oops"
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="'oops' at row 2000, column 8"):
            as_numbers("A", frame)
        assert tracemalloc.get_traced_memory()[1] < 8 * frame.size
    finally:
        tracemalloc.stop()


FRAME = pd.DataFrame(A, pd.Index([f"s{k}" for k in range(len(A))], name="sample"))
SERIES = pd.Series(B, FRAME.index)


@pytest.mark.parametrize("solve", [recover, SparseRegressor().fit])
@pytest.mark.parametrize("b", [SERIES[::-1], SERIES[::-1].to_frame()])
def test_labels_in_another_order_are_told_before_solving(solve, b, monkeypatch):
    monkeypatch.setattr("l12bench.recovery.check_data", lambda *_, **__: pytest.fail("too late"))
    with warnings.catch_warnings():
        warnings.simplefilter("error", ReliabilityWarning)
        with pytest.raises(ReliabilityWarning, match=r"index 'sample'.*s0 .* s39 .*\.loc\["):
            solve(FRAME, b)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("b", [SERIES[::-1].loc[FRAME.index], pd.Series(B), B, list(B)])
def test_labels_that_agree_or_are_unrelated_pass_in_silence(b):
    assert rel_err(recover(FRAME, b, **EXACT).x, TRUTH) < 1e-6


@pytest.mark.parametrize("function", [A.dot, lambda x, mode: x, (A.dot, A.T.dot)])
def test_a_function_as_a_matrix_is_told_how_to_become_an_operator(function):
    for call in (
        lambda: recover(function, B),
        lambda: recover(function, B, basis="dct"),
        lambda: recover(A, B, basis=function),
        lambda: check_adjoint(function),
    ):
        with pytest.raises(InputError, match=r"function.*LinearOperator\(.*matvec=.*rmatvec="):
            call()
    advised = LinearOperator(A.shape, matvec=A.dot, rmatvec=A.T.dot, dtype=float)
    assert rel_err(recover(advised, B, **EXACT).x, TRUTH) < 1e-6


def test_other_kinds_of_number_are_converted():
    assert as_numbers("b", [Decimal("1.5"), 2]).tolist() == [1.5, 2.0]
    with pytest.raises(InputError, match="must hold numbers"):
        as_numbers("b", np.array(["2020-01-01"], "datetime64[ns]"))
