"""Rounding may guide Auto's search, but never its result."""

import os
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import ROOT, command, planted, rel_err

from l12bench import InputError, recover
from l12bench.inputs.data import check_data
from l12bench.operators import as_sensing
from l12bench.operators.quantised import quantised
from l12bench.operators.quantised_kernels import screen

FORMS = {
    "column-major": np.asfortranarray,
    "row-major": np.ascontiguousarray,
    "single, row-major": lambda A: np.ascontiguousarray(A, np.float32),
}


def spiky(A, rng):
    return A * np.where(rng.random(A.shape) < 0.004, 300, 1)


def twinned(A, rng):
    A[:, 1::2] = A[:, ::2] + 0.03 * A[:, 1::2]
    return A


CHANGES = {
    "plain": lambda A, _: A,
    "spiky": spiky,
    "badly scaled": lambda A, rng: A * 10 ** rng.uniform(-12, 12, A.shape[1]),
    "zero columns": lambda A, _: A * (np.arange(A.shape[1]) % 50 != 1),
    "twins": twinned,
}


def problem(change, sigma):
    rng = np.random.default_rng(1)
    A, truth = CHANGES[change](planted(259, 520)[0], rng), np.zeros(520)
    truth[::26] = (
        rng.choice([-1, 1], 20) * rng.uniform(1, 2, 20) / np.linalg.norm(A[:, ::26], axis=0)
    )
    return A, truth, sigma * rng.standard_normal(259)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("change", CHANGES)
def test_screening_stays_within_its_bound(form, change):
    A, _, residual = problem(change, 1.0)
    A = check_data(FORMS[form](A), residual, borrow=True).A
    sketch, pull = quantised(as_sensing(A)), np.empty(520, np.float32)
    norms, length = np.linalg.norm(A.astype(float), axis=0), np.linalg.norm(residual)
    np.testing.assert_allclose(sketch.norms[norms > 0], norms[norms > 0], rtol=1e-5)
    screen(sketch.codes, sketch.steps, np.r_[residual / length, 0].astype("f"), pull)
    error = np.abs(pull - residual / length @ A / sketch.norms)
    assert (error <= 0.5 * 259**0.5 * sketch.steps).all() and error.max() < 0.02


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("sigma", [0, 1e-4])
def test_the_answer_is_least_squares_on_the_true_support(form, change, sigma):
    A, truth, noise = problem(change, sigma)
    A, on = FORMS[form](A), truth != 0
    b, norms = A.astype(float) @ truth + noise, np.linalg.norm(A.astype(float), axis=0)
    result = recover(A, b)
    assert result.support.tolist() == np.flatnonzero(on).tolist()
    assert rel_err((result.x * norms)[on], np.linalg.lstsq(A[:, on] / norms[on], b)[0]) < 1e-11


def test_what_the_fast_search_cannot_prove_goes_on():
    A, truth, noise = problem("plain", 1e-3)
    b = A @ truth + noise
    assert recover(A, b).n_iter == 2
    b[7] += 0.05
    result = recover(A, b + 0.004)
    assert result.outliers.tolist() == [7] and result.intercept == pytest.approx(0.004, rel=0.1)
    A[:, 5] *= 1e-60  # beyond single precision
    assert recover(A, A @ truth + 1e60 * A[:, 5]).x[5] == pytest.approx(1e60)


@pytest.mark.parametrize("form", FORMS)
def test_a_is_not_copied(form):
    A, b, truth = planted(1024, 2048, 40, 0.001)
    A = FORMS[form](A)
    recover(A, b)
    tracemalloc.start()
    x = recover(A, b).x
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert rel_err(x, truth) < 0.002 and peak < A.size * 8 / 4


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("entry", [0.0, 1.0])
def test_a_bad_entry_of_a_borrowed_matrix_is_named(form, entry):
    A, b, _ = planted()
    A[2, 4], b[2] = np.nan, entry
    with pytest.raises(InputError, match="NaN at row 3, column 5"):
        recover(FORMS[form](A), b)


def test_a_processor_without_vector_extensions_and_a_read_only_install(tmp_path, monkeypatch):
    """numba may use none of its cache folders, and none of the processor's extensions."""
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    monkeypatch.setenv("NUMBA_CACHE_LOCATOR_CLASSES", "UserProvidedCacheLocator")
    monkeypatch.setenv("NUMBA_CACHE_DIR", os.fspath(tmp_path / "file" / "cache"))
    script = (
        "import numpy as np, l12bench; A = np.random.default_rng(0).standard_normal((512, 256)).T; "
        "print(abs(l12bench.recover(A, A[:, :9].sum(1)).x - (np.arange(512) < 9)).max() < 1e-12)"
    )
    notice, answer = command(sys.executable, "-c", script, cwd=ROOT).splitlines()
    assert "compiling" in notice and answer == "True"


@pytest.mark.parametrize("m", [2_120_000, 6_300_000])
def test_screening_a_very_tall_matrix_does_not_overflow(m):
    """At these sizes, one scale for all rows would round every entry of the residual up."""
    codes, pull = np.full((2, m), 127, np.int8), np.full(2, np.nan, np.float32)
    codes[1, : m // 4] = -127
    screen(codes, np.full(2, 1 / (127 * m**0.5)), np.full(m, m**-0.5, np.float32), pull)
    np.testing.assert_allclose(pull, [1, 0.5], rtol=2e-3)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("change", ["plain", "spiky", "zero columns"])
def test_two_threads_encode_as_one_does(form, change, monkeypatch):
    A, _, b = problem(change, 1.0)
    A = check_data(FORMS[form](A[:, :-1]), b, borrow=True).A  # parts of unequal width
    alone, parts = quantised(as_sensing(A)), []

    class Pool(ThreadPoolExecutor):
        def submit(self, work, *part):
            parts.append(part)
            return super().submit(work, *part)

    module = "l12bench.operators.quantised"
    monkeypatch.setattr(f"{module}._helpers", lambda process: Pool(1))
    monkeypatch.setattr(f"{module}.blas_threads", lambda: 2)
    monkeypatch.setattr(f"{module}._ENTRIES_A_THREAD", 1)
    together = quantised(as_sensing(A))
    assert parts == [(259, 519)] and A.flags.f_contiguous == (form == "column-major")
    np.testing.assert_array_equal(together.codes, alone.codes)
    # A vectorised loop and its remainder may round a sum of squares differently.
    np.testing.assert_allclose(together.norms, alone.norms, rtol=1e-6)
    np.testing.assert_allclose(together.steps, alone.steps, rtol=1e-6)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("count", [1, 2, 7, 50, 100])
def test_the_compiled_linear_algebra_is_numpys(form, count):
    A, _, y = problem("badly scaled", 1.0)
    A = check_data(FORMS[form](A), y, borrow=True).A
    copy, support = quantised(as_sensing(A)), np.arange(0, 5 * count, 5)
    unit = A.astype(float) / copy.norms
    block, x = copy.columns(support), copy.embed(support, y[:count])
    np.testing.assert_allclose(block.matrix, unit[:, support])
    np.testing.assert_allclose(copy.dot(x), unit @ x, atol=1e-12)
    factor = np.linalg.cholesky(block.matrix.T @ block.matrix).T
    inverse, least = copy.inverse_factor(support, block)
    np.testing.assert_allclose(inverse, np.linalg.inv(factor), atol=1e-12)
    assert least == pytest.approx(factor.diagonal().min() ** 2)
    found, exact = copy.correlations(y[:, None], 2.7)[:, 0], y @ unit
    np.testing.assert_allclose(found[abs(exact) > 2.7], exact[abs(exact) > 2.7], rtol=1e-12)
    np.testing.assert_allclose(found, exact, atol=0.1)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_signs_of_the_copy_show_a_twin(sign):
    A = problem("plain", 0)[0]
    assert quantised(as_sensing(A)).largest_overlap(np.array([4, 9]), None) < 0.1
    A[:, 300] = sign * A[:, 9] + 0.3 * A[:, 300]
    overlap = quantised(as_sensing(A)).largest_overlap(np.array([4, 9]), None)
    assert overlap == pytest.approx(np.corrcoef(A[:, 9], A[:, 300])[0, 1] ** 2, abs=0.01)


def easy(seed, sigma=1e-3):
    rng = np.random.default_rng(seed)
    A, truth = rng.standard_normal((300, 600)) / 300**0.5, np.zeros(600)
    truth[rng.choice(600, 24, replace=False)] = rng.standard_normal(24)
    return rng, A, truth, sigma * rng.standard_normal(300)


def with_column(A, truth, column):
    A[:, truth.argmax()] = column
    return A


ROWS = np.arange(300)
# Each makes A and b from A, the truth and white noise, with something that the check looks for.
FAULTS = {
    "none": lambda A, x, e: (A, A @ x + e),
    "no noise": lambda A, x, e: (A, A @ x),
    "more noise": lambda A, x, e: (A, A @ x + 12 * e),
    "offset": lambda A, x, e: (A, A @ x + e + 2e-4),
    "outlier": lambda A, x, e: (A, A @ x + e + 0.004 * (ROWS == 9)),
    "drift": lambda A, x, e: (A, A @ x + e + 0.15 * np.roll(e, 1)),
    "uneven noise": lambda A, x, e: (A, A @ x + e * (1 + 1.9 * (ROWS > 150))),
    "clipped": lambda A, x, e: (A, np.minimum(A @ x + e, np.sort(A @ x)[-2])),
    "twin": lambda A, x, e: (B := with_column(A, x, A[:, 0] + 0.5 * A[:, x.argmax()]), B @ x + e),
    "one sign": lambda A, x, e: (B := with_column(A, x, 0.3 * (ROWS < 9)), B @ x + e),
    "empty columns": lambda A, x, e: (B := A * ((np.arange(600) % 9 > 0) | (x != 0)), B @ x + e),
    "one run": lambda A, x, e: (A, A[:, :24] @ np.sort(x[x != 0]) + e),
}


@pytest.mark.filterwarnings("ignore::l12bench.ReliabilityWarning")
@pytest.mark.parametrize("fault", FAULTS)
def test_the_copy_leads_to_the_answer_that_is_found_without_it(fault, monkeypatch):
    problems = [FAULTS[fault](*easy(seed)[1:]) for seed in range(3)]
    coded = [recover(A, b) for A, b in problems]
    monkeypatch.setattr("l12bench.operators.unit_columns._QUANTISED_ENTRIES", np.inf)
    for ours, plain in zip(coded, (recover(A, b) for A, b in problems), strict=True):
        assert rel_err(ours.x, plain.x) < plain.estimated_error + 1e-12
        assert ours.noise == pytest.approx(plain.noise, rel=0.05, abs=1e-12)
