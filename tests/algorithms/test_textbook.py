"""Ordinary problems on which Auto must do as well as the textbook, or say why it cannot."""

import json
import tracemalloc

import numpy as np
import pytest
from helpers import planted, rel_err
from scipy import sparse
from scipy.optimize import nnls
from scipy.sparse.linalg import aslinearoperator
from sklearn.linear_model import BayesianRidge

from l12bench import InputError, ReliabilityWarning, recover
from l12bench.algorithms.auto.doubts import holds_tones
from l12bench.algorithms.auto.measurements import Measurements, Options
from l12bench.algorithms.auto.proposers import least_squares, ridge
from l12bench.algorithms.auto.scorer import score
from l12bench.algorithms.auto.standard_form import StandardForm
from l12bench.cli import main
from l12bench.operators import as_sensing, fitting
from l12bench.problems.matrices import correlated_matrix
from studies import hard_problems, textbook
from studies.soundness import kinds

pytestmark = pytest.mark.filterwarnings("ignore::l12bench.ReliabilityWarning")
SEEDS = pytest.mark.parametrize("seed", [11, 12])


@SEEDS
def test_large_entries_do_not_hide_small_ones(seed):
    rng = np.random.default_rng(seed)
    A, small, noise = rng.standard_normal((250, 600)), np.zeros(600), rng.standard_normal(250)
    small[5:45] = 0.4 * rng.standard_normal(40)
    x = small + 500 * (np.arange(600) < 2)
    alone, beside = (recover(A, A @ each + noise).x - each for each in (small, x))
    assert np.linalg.norm(beside) < 1.5 * np.linalg.norm(alone)


@SEEDS
def test_an_uncentred_table_gets_its_intercept(seed):
    rng = np.random.default_rng(seed)
    A, x = 1e5 + rng.standard_normal((200, 30)), np.r_[2.0, -1, 4, np.zeros(27)]
    assert rel_err(recover(A, A @ x + 50 + 0.1 * rng.standard_normal(200)).x, x) < 0.01


@SEEDS
def test_a_cubic_in_years_is_as_good_as_least_squares(seed):
    t = np.linspace(1970, 2010, 150)
    b = ((t - 1990) / 20) ** 3 + 0.05 * np.random.default_rng(seed).standard_normal(150)
    least = np.linalg.norm(np.polynomial.Polynomial.fit(t, b, 3)(t) - b)
    assert recover(t[:, None] ** np.arange(4), b).residual < 1.1 * least


@pytest.mark.parametrize("seed", range(4))
def test_decays_are_fitted_as_well_as_by_nnls(seed):
    A = np.exp(-np.arange(1, 33)[:, None] / np.geomspace(1, 200, 60))
    b = A[:, [7, 23]] @ [0.15, 0.85] + np.random.default_rng(seed).standard_normal(32) / 1000
    assert recover(A, b, positive=True).residual < 1.5 * nnls(A, b)[1]


@SEEDS
def test_a_long_row_is_kept_and_a_gross_error_is_not(seed):
    rng = np.random.default_rng(seed)
    A, x = 0.03 * rng.standard_normal((60, 30)), np.r_[0.5, 0.3, 0.2, np.zeros(27)]
    b = A @ x + 0.004 * rng.standard_normal(60) + (np.arange(60) == 7)
    result = recover(np.r_[A, np.full((1, 30), 100)], np.r_[b, 100], positive=True)
    assert list(result.outliers) == [7] and result.x.sum() == pytest.approx(1, abs=1e-3)


def test_a_column_of_zeros_is_not_called_surely_zero():
    A, b, _ = planted(m=80, n=20, sigma=0.01)
    with pytest.warns(ReliabilityWarning, match="A is zero in 1 of its columns"):
        result = recover(np.c_[A, np.zeros(80)], b)
    assert result.probability[-1] == pytest.approx(4 / 21, abs=0.02)


def test_a_far_end_of_an_interval_is_as_none():
    A, b, _ = planted(m=60, sigma=0.01)
    c = np.clip(b, -0.4, 0.4)
    far, open_ = (
        recover(A, c, intervals=(np.where(b < c, -end, c), np.where(b > c, end, c))).x
        for end in (1e9, np.inf)
    )
    np.testing.assert_allclose(far, open_)


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array, aslinearoperator])
@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_included_columns_are_fitted_by_least_squares(form, is_complex, weighted):
    A, b, x = planted(m=60, s=3, sigma=1e-3, seed=3, is_complex=is_complex)
    include = [j for j in (0, 9, 10, 79) if not x[j]]
    b, weights = (
        b + 2 + A[:, include] @ np.full(len(include), 1e-3),
        np.linspace(1, 1 + weighted, 60),
    )
    columns, scales = np.union1d(include, np.flatnonzero(x)), np.sqrt(weights)
    system = np.c_[A[:, columns], np.ones(60)] * scales[:, None]
    expected = np.linalg.lstsq(system, b * scales)[0]
    result = recover(form(A), b, include=include, weights=weights if weighted else None)
    assert list(result.selected) == list(columns)
    np.testing.assert_allclose([*result.x[columns], result.intercept], expected, atol=1e-5)
    deviations = np.sqrt(np.diag(np.linalg.inv(system.conj().T @ system)).real[:-1]) * result.noise
    np.testing.assert_allclose(result.uncertainty[columns], deviations, rtol=0.15)


@pytest.mark.parametrize("include", [[80], [-1], [0.5], range(40)])
def test_a_bad_include_is_named(include):
    with pytest.raises(InputError, match="include"):
        recover(*planted()[:2], include=include)


def test_equal_columns_are_one_credible_set(tmp_path, capsys):
    A, _, _ = planted(m=100, n=30)
    A[:, 4:7] = A[:, [4]]
    b = A[:, [5, 20]] @ [1, 1] + 0.05 * np.random.default_rng(0).standard_normal(100)
    assert recover(A, b).credible_sets == [[4, 5, 6], [20]]
    np.savez(tmp_path / "p.npz", A=A, b=b)
    assert main(["solve", str(tmp_path / "p.npz"), "--include", "1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["credible_sets"] == [[0], [4, 5, 6], [20]]
    assert main(["solve", str(tmp_path / "p.npz")]) == 0
    assert "of 5, 6, 7, with probability 95%" in capsys.readouterr().out


def test_credible_sets_hold_a_true_column_about_as_often_as_they_claim():
    hits = []
    for seed in range(200, 212):
        rng = np.random.default_rng(seed)
        A = np.cumsum(rng.standard_normal((100, 140)), axis=1)
        A, x = (A[:, 40:] - A[:, :-40]) / 40**0.5, np.zeros(100)  # neighbours correlate by 0.975
        x[rng.choice(100, 3, replace=False)] = 1
        sets = recover(A, A @ x + rng.standard_normal(100)).credible_sets
        hits += [x[columns].any() for columns in sets if len(columns) > 1]
    assert len(hits) > 15 and np.mean(hits) > 0.8


@pytest.mark.parametrize("first", range(1000, 1030, 10))
def test_any_input_is_predicted_about_as_well_as_by_the_textbook(first):
    for case in map(textbook.random_case, range(first, first + 10)):
        assert max(textbook.over_the_textbook(case).values()) < 1.3, case.name


@pytest.mark.parametrize(
    "seed", [26, 136, 167], ids=["a large mean", "NNLS nearly interpolates", "wide and sorted"]
)
def test_inputs_that_are_easily_misread(seed):
    assert max(textbook.over_the_textbook(textbook.random_case(seed)).values()) < 1.3


def held_out_ratio(A, b, m):
    """Over the error of least squares with an intercept, on the rows from m on."""
    result, ones = recover(A[:m], b[:m]), np.c_[A / np.abs(A).max(axis=0), np.ones(len(A))]
    least = np.linalg.norm((ones @ np.linalg.lstsq(ones[:m], b[:m])[0] - b)[m:])
    return np.linalg.norm((A @ result.x + result.intercept - b)[m:]) / least, result


@SEEDS
def test_the_large_values_of_a_curved_table_are_not_outliers(seed):
    rng = np.random.default_rng(seed)
    A = rng.lognormal(0, 0.6, (2300, 4))
    b = A.sum(axis=1) + 2 * np.maximum(A[:, 0] - 2, 0) ** 1.5 + 0.5 * rng.standard_normal(2300)
    assert held_out_ratio(A, b, 300)[0] < 1.05


@SEEDS
def test_a_table_sorted_by_b_has_no_drift(seed):
    rng = np.random.default_rng(seed)
    A = rng.normal(5, 1, (2200, 6))
    b = A[:, 0] + 2 * rng.standard_normal(2200)
    order = np.r_[np.argsort(b[:200]), 200:2200]
    ratio, result = held_out_ratio(A[order], b[order], 200)
    assert ratio < 1.05 and "drift" not in " ".join(result.doubts)


def test_the_score_of_least_squares_is_exact_leave_one_out():
    rng = np.random.default_rng(0)
    A, b = rng.lognormal(0, 2, (30, 6)), rng.standard_normal(30)
    form = StandardForm(Measurements(as_sensing(A), b[:, None], Options()))
    rest = [np.arange(30) != i for i in range(30)]
    errors = [(A @ np.linalg.lstsq(A[kept], b[kept])[0] - b)[~kept][0] for kept in rest]
    expected = np.log(np.sum(np.square(errors)) / 30**2)
    assert score(form, least_squares(form)) == pytest.approx(expected)


def test_ridge_is_at_the_weight_with_the_most_evidence():
    rng = np.random.default_rng(0)
    A = 1 + rng.standard_normal((60, 40))
    A /= np.linalg.norm(A, axis=0)
    b = A @ rng.standard_normal(40) + 0.5 * rng.standard_normal(60)
    peer = BayesianRidge(
        tol=1e-9, alpha_1=0, alpha_2=0, lambda_1=0, lambda_2=0, fit_intercept=False
    )
    form = StandardForm(Measurements(as_sensing(A), b[:, None], Options()))
    assert rel_err(ridge(form).x[:, 0], peer.fit(A, b).coef_) < 0.01


@pytest.mark.parametrize("start", [-1, 0, 1990])
def test_powers_are_not_taken_for_tones(start):
    t = np.linspace(start, start + 2, 100)
    assert not holds_tones(as_sensing(t[:, None] ** np.arange(12)))
    assert holds_tones(as_sensing(np.cos(t[:, None] * np.arange(12))))


@SEEDS
def test_one_spike_is_not_replaced_by_two_that_ring_like_it(seed):
    rng, n, t = np.random.default_rng(seed), 3000, np.arange(-18, 19)
    taps = np.exp(-((t / 4.5) ** 2)) * np.cos(0.8 * t)
    A, x = sparse.diags_array(list(taps), offsets=list(t), shape=(n, n)).tocsc(), np.zeros(n)
    x[np.sort(rng.choice(n - 400, 70, replace=False)) + 4 * np.arange(70)] = rng.choice([-1, 1], 70)
    assert rel_err(recover(A, A @ x + 0.006 * rng.standard_normal(n)).x, x) < 0.01


def test_columns_that_meet_in_single_rows_need_no_further_method(monkeypatch):
    rng, m, n = np.random.default_rng(1), 4000, 20_000
    entries = rng.standard_normal(12 * n), rng.integers(0, m, 12 * n), 12 * np.arange(n + 1)
    A, x = sparse.csc_array(entries, (m, n)), np.zeros(n)
    x[rng.choice(n, 200, replace=False)] = rng.choice([-1, 1], 200)
    monkeypatch.setattr("l12bench.algorithms.auto.strategy.Candidates", None)
    assert rel_err(recover(A, A @ x + 1e-3 * rng.standard_normal(m)).x, x) < 1e-3
    blur = sparse.diags_array([1.0, 2.0, 1.0], offsets=[-1, 0, 1], shape=(m, m)).tocsc()
    assert as_sensing(blur[rng.permutation(m)]).hides_overlaps


def test_a_dense_positive_x_is_fitted_closely_without_an_intercept():
    rng = np.random.default_rng(11)
    A, x = rng.lognormal(1, 0.3, (50, 400)), rng.lognormal(1, 1, 400)
    result = recover(A, A @ x, positive=True, intercept=False)
    assert result.residual < 0.5 * np.linalg.norm(A @ x - np.mean(A @ x)) and result.doubts


@pytest.mark.parametrize("said", [{"positive": True}, {"bounds": (0, 1)}])
def test_a_shared_column_may_sit_on_a_bound_in_some_sides(said):
    rng = np.random.default_rng(11)
    A, x = rng.standard_normal((120, 240)), np.zeros((240, 60))
    x[:10] = rng.uniform(-0.3, 1.3, (10, 60)).clip(0, 1)
    b = A @ x + 0.05 * rng.standard_normal((120, 60))
    recover(A, b[:, :4], joint=True, **said)
    tracemalloc.start()
    result = recover(A, b, joint=True, **said)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.x.min() == 0 and peak < 30 * A.nbytes
    assert rel_err(result.x, x) <= rel_err(np.linalg.lstsq(A[:, :10], b)[0], x[:10])


def test_bounded_least_squares_on_alike_columns_is_nnls():
    rng = np.random.default_rng(0)
    A, b = 2 + rng.standard_normal((30, 8)), rng.standard_normal((30, 3)) + 1
    A /= np.linalg.norm(A, axis=0)
    found = fitting.bounded(fitting.least_squares(as_sensing(A), np.arange(8), b), (0.0, np.inf))
    np.testing.assert_allclose(found.values.T, [nnls(A, side)[0] for side in b.T], atol=1e-9)
    np.testing.assert_allclose(found.residual, b - A @ found.values, atol=1e-9)


def test_a_large_correlated_array_is_not_factorised(monkeypatch):
    rng = np.random.default_rng(11)
    A, x = correlated_matrix(800, 3000, rng, 0.8), hard_problems.spikes(rng, 3000, 40)
    b = hard_problems.noisy(rng, A, x, 15)[0]
    monkeypatch.setattr("l12bench.operators.ridge.eigh", None)
    result, support = recover(A, b), np.flatnonzero(x)
    assert rel_err(result.x, x) < 2.5 * rel_err(np.linalg.lstsq(A[:, support], b)[0], x[support])


@pytest.mark.filterwarnings("ignore:FISTA stopped")
def test_missing_traces_are_filled_in_as_well_as_by_fista():
    case = hard_problems.missing_traces(np.random.default_rng(11), 32, 384)
    assert rel_err(recover(case.A, case.b).x, case.truth) < 1.05 * rel_err(
        case.rivals["FISTA"](), case.truth
    )
    assert hard_problems.costs(case)["products"] < 4000


@pytest.mark.parametrize("seed", range(3))
def test_a_sorted_table_of_mostly_zeros_is_predicted_as_by_its_mean(seed):
    rng = np.random.default_rng(seed)
    A, b = rng.normal(50, 10, (200, 12)), np.sort(rng.gamma(2, 15, 200) * (rng.random(200) < 0.4))
    result = recover(A, b)
    assert np.linalg.norm(A @ result.x + result.intercept - b) < 1.02 * np.linalg.norm(b - b.mean())


def test_outliers_that_are_kept_for_the_sake_of_prediction_are_named():
    A, b, _ = kinds.WRONG_MODELS["a numerical derivative"][0](np.random.default_rng(200_000))
    assert "rows fit far worse than the rest" in " ".join(recover(A, b).doubts)
