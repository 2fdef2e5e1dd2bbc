"""Counts and labels: against quadrature, and the likelihood's maximum on the true support."""

import warnings

import numpy as np
import pytest
from helpers import rel_err
from scipy.integrate import quad
from scipy.optimize import minimize, nnls
from scipy.special import expit
from scipy.stats import norm, poisson
from sklearn.datasets import load_breast_cancer, load_iris

from l12bench import InputError, ReliabilityWarning, recover
from l12bench.cli import main
from l12bench.model.likelihoods.logistic import Logistic
from l12bench.model.likelihoods.poisson import Poisson

pytestmark = pytest.mark.filterwarnings("ignore::l12bench.ReliabilityWarning")


def counts(seed, size=20):
    rng = np.random.default_rng(seed)
    A, x = 1.0 * (rng.random((120, 150)) < 0.15), np.zeros(150)
    x[rng.choice(150, 4, replace=False)] = size * rng.uniform(1, 2, 4)
    return A, 1.0 * rng.poisson(A @ x), x


def labels(seed, offset=0.0):
    rng = np.random.default_rng(seed)
    A, x = rng.standard_normal((500, 60)), np.zeros(60)
    x[rng.choice(60, 3, replace=False)] = rng.choice([-1.2, 1.2], 3)
    return A, 1.0 * (rng.random(500) < expit(A @ x + offset)), x


@pytest.mark.parametrize(
    ("law", "density", "mean", "variance"),
    [
        (Poisson(np.array([40.0, 0])), lambda z: poisson.pmf(40, max(z, 0)), 20, 1e4),
        (Poisson(np.array([40.0, 0])), lambda z: poisson.pmf(40, max(z, 0)), 70, 4),
        (Logistic(np.array([1.0, 0])), expit, -3, 9),
        (Logistic(np.array([1.0, 0])), expit, 2, 0.01),
    ],
)
def test_an_update_has_the_mean_of_the_tilted_law(law, density, mean, variance):
    def moment(k):
        belief = norm(mean, variance**0.5)
        ends = belief.ppf([1e-14, 1 - 1e-14])
        return quad(
            lambda z: z**k * density(z) * belief.pdf(z), *ends, points=[mean, 40][: 1 + (mean > 9)]
        )[0]

    found = law.update(np.full(2, float(mean)), variance, 0.0)[0]
    precision, pull = (each[0] for each in found.sites)
    centre = (mean / variance + pull) / (1 / variance + precision)
    assert centre == pytest.approx(moment(1) / moment(0), rel=1e-3)


@pytest.mark.parametrize("size", [5, 1e5])
def test_counts_come_near_the_maximum_on_the_true_support(size):
    errors = []
    for A, b, x in (counts(seed, size) for seed in range(20, 32)):
        block, best = A[:, x > 0], np.where(x > 0, size, 0.0)
        for _ in range(500):  # Richardson and Lucy
            best[x > 0] *= block.T @ (b / np.maximum(A @ best, 1e-300)) / block.sum(axis=0)
        found = recover(A, b, likelihood="poisson", positive=True).x
        errors.append([rel_err(found, x), rel_err(best, x)])
    assert np.divide(*np.linalg.norm(errors, axis=0)) < 1.5


def test_labels_come_near_it_too_whatever_their_values_and_units():
    errors = []
    for A, b, x in map(labels, range(20, 32)):
        signed, best = (2 * b[:, None] - 1) * A[:, x != 0], np.zeros(60)
        best[x != 0] = minimize(lambda v, S=signed: np.logaddexp(0, -S @ v).sum(), np.zeros(3)).x
        found = recover(1e9 * A, 7 + 2 * b, likelihood="logistic")
        errors.append([rel_err(1e9 * found.x, x), rel_err(best, x)])
        fitted = expit(1e9 * A @ found.x + found.intercept)
        assert found.residual == pytest.approx(2 * np.linalg.norm(fitted - b))
    assert np.divide(*np.linalg.norm(errors, axis=0)) < 1.5


def test_an_intercept_is_found_in_the_log_odds():
    A, b, _ = labels(1, offset=-1.5)
    assert recover(A, b, likelihood="logistic").intercept == pytest.approx(-1.5, abs=0.4)


@pytest.mark.parametrize(("name", "draw"), [("poisson", counts), ("logistic", labels)])
def test_untold_they_draw_a_warning_that_names_the_keyword(name, draw, tmp_path, capsys):
    A, b, _ = draw(0)
    with pytest.warns(ReliabilityWarning, match=f'likelihood="{name}"'):
        assert not len(recover(A, b).clipped)
    np.savez(tmp_path / "p.npz", A=A, b=b)
    assert main(["solve", str(tmp_path / "p.npz"), "--likelihood", name]) == 0
    assert f"likelihood    {name}" in capsys.readouterr().out


def test_whole_numbers_that_do_not_scatter_like_counts_draw_none():
    A, _, x = counts(0, size=500)
    b = np.round(1000 + A @ x + np.random.default_rng(0).standard_normal(120))
    assert not any("poisson" in doubt for doubt in recover(A, b).doubts)


@pytest.mark.parametrize(
    ("b", "keywords", "message"),
    [
        ([1, -1, 2, 0], {"likelihood": "poisson"}, "needs counts"),
        ([1, 3, 2, 0], {"likelihood": "logistic"}, "two different values in b, not 4"),
        ([1, 3, 2, 0], {"likelihood": "gamma"}, "must be one of"),
        ([1, 3, 2, 0], {"likelihood": "poisson", "noise": 1}, "cannot be combined with noise"),
    ],
)
def test_bad_input_is_named(b, keywords, message):
    with pytest.raises(InputError, match=message):
        recover(np.eye(4), b, **keywords)


def test_each_side_has_its_own_outliers_in_the_residual():
    rng = np.random.default_rng(0)
    A, x = rng.standard_normal((40, 30)), np.eye(30, 40) * 2
    noise = 0.01 * rng.standard_normal((40, 40))
    result = recover(A, A @ x + noise + 30 * np.eye(40))
    assert len(result.outliers) == 40 and result.residual == pytest.approx(0.39, rel=0.1)


def test_many_sides_do_not_select_columns_by_luck():
    rng = np.random.default_rng(1)
    A, x = rng.standard_normal((128, 256)), np.zeros((256, 100))
    x[:5] = 1
    assert list(recover(A, A @ x + rng.standard_normal((128, 100))).selected) == [0, 1, 2, 3, 4]


def test_joint_counts_under_a_blur_beat_weighted_nnls():
    rng, t, x = np.random.default_rng(11), np.arange(70), np.zeros((70, 4))
    A = np.exp(-0.5 * ((t[:, None] - t) / 4) ** 2)
    x[[15, 27, 36, 55]] = [[800], [60], [300], [25]] * rng.uniform(0.3, 1, (4, 4))
    b = rng.poisson(A @ x).astype(float)
    scales = np.maximum(b.T, 1) ** -0.5
    rival = [
        nnls(A * w[:, None], side * w, maxiter=9999)[0] for side, w in zip(b.T, scales, strict=True)
    ]
    with pytest.warns(ReliabilityWarning, match="alike"):
        found = recover(A, b, likelihood="poisson", positive=True, joint=True)
    assert rel_err(found.x, x) < rel_err(np.transpose(rival), x)


def doubts_of(A, b, **said):
    with warnings.catch_warnings(action="ignore"):
        result = recover(A, b, **said)
    return " ".join(result.doubts), result


def test_counts_that_scatter_too_much_are_called_so():
    rng = np.random.default_rng(0)
    A, spread = rng.standard_normal((300, 20)), rng.negative_binomial(2, 2 / 52, 300)
    assert "times as much as Poisson" in doubts_of(A, spread, likelihood="poisson")[0]
    assert "Poisson" not in doubts_of(A, rng.poisson(50, 300), likelihood="poisson")[0]


def test_labels_that_are_separated_are_called_so():
    A, kind = load_iris(return_X_y=True)
    assert "separates" in doubts_of(A, kind == 0, likelihood="logistic", include=[2])[0]
    assert "separates" not in doubts_of(A, kind == 1, likelihood="logistic")[0]


def test_a_good_dense_fit_is_not_said_to_explain_nothing():
    A, b = load_breast_cancer(return_X_y=True)
    rows = np.random.default_rng(0).permutation(569)[:300]
    assert "no column" not in doubts_of(A[rows], b[rows], likelihood="logistic")[0]


@pytest.mark.parametrize("likelihood", [None, "logistic"])
@pytest.mark.parametrize("seed", range(3))
def test_no_uncentred_column_stands_in_for_the_intercept(likelihood, seed):
    rng = np.random.default_rng(seed)
    A, b = rng.normal(50, 10, (300, 40)), 1 + rng.standard_normal(300)
    result = doubts_of(A, b > 1.8 if likelihood else b, likelihood=likelihood)[1]
    assert result.intercept and not result.credible_sets


def test_an_intercept_that_is_switched_off_is_zero_beside_included_columns():
    rng = np.random.default_rng(0)
    A = rng.standard_normal((40, 80)) + 1j * rng.standard_normal((40, 80))
    b = A[:, 3] - 2 * A[:, 9] + 0.01 * rng.standard_normal(40)
    assert recover(A, b, real=True, intercept=False, include=[0, 3]).intercept == 0


@pytest.mark.parametrize(
    ("apart", "count", "said"),
    [(0, 2, "are dependent"), (1e-3, 2, "too alike"), (1, 29, "all the rows"), (1, 2, "")],
)
def test_included_columns_that_b_cannot_determine_draw_a_warning(apart, count, said):
    rng = np.random.default_rng(0)
    A = rng.standard_normal((30, 60))
    A[:, 1] = A[:, 0] + apart * A[:, 1]
    doubts = recover(A, A[:, 0] + 0.05 * rng.standard_normal(30), include=range(count)).doubts
    assert len(doubts) == bool(said) and said in "".join(doubts)


def test_an_included_column_is_selected_without_its_group():
    A = np.random.default_rng(0).standard_normal((100, 20))
    b = A[:, 8] + A[:, 9] + 0.1 * np.random.default_rng(1).standard_normal(100)
    assert list(doubts_of(A, b, include=[2], groups=np.arange(20) // 2)[1].selected) == [2, 8, 9]
