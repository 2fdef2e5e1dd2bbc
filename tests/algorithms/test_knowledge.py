"""Auto with what users know of their noise and of x, and with what it finds out for itself."""

import warnings

import numpy as np
import pytest
from helpers import planted, rel_err
from scipy import fft, optimize, signal, sparse
from scipy.sparse.linalg import aslinearoperator

from l12bench import InputError, ReliabilityWarning, recover
from l12bench.operators import storage
from l12bench.problems.matrices import gaussian_matrix
from l12bench.problems.structured import structured_problem

pytestmark = pytest.mark.filterwarnings("error::l12bench.ReliabilityWarning")
INF = np.inf
# m, s, signal, noise and reading, with 192 columns.
KINDS = {
    "weights": (96, 12, "scattered", "uneven", "exact"),
    "noise": (96, 12, "scattered", "known", "exact"),
    "correlated": (96, 12, "scattered", "correlated", "exact"),
    "clipped": (96, 10, "scattered", "white", "clipped"),
    "quantised": (96, 8, "scattered", "uneven", "quantised"),
    "signs": (400, 5, "scattered", "white", "signs"),
    "groups": (72, 48, "groups", "white", "exact"),
    "runs": (72, 40, "runs", "white", "exact"),
    "bounds": (72, 48, "boxed", "white", "exact"),
    "groups and signs": (400, 12, "groups", "white", "signs"),
    "bounds, weights and intervals": (120, 24, "boxed", "uneven", "quantised"),
}


def unwarned(A, b, **said):
    with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
        return recover(A, b, **said)


def draw(kind, seed=0):
    (m, s, *kinds), rng = KINDS[kind], np.random.default_rng(seed)
    A = gaussian_matrix(m, 192, rng)
    return A, *structured_problem(A, s, *kinds, 40, rng)


def signs(y, threshold=0.0):
    return np.where(y > threshold, threshold, -INF), np.where(y > threshold, INF, threshold)


def drift(m, rng, correlation=0.97):
    return signal.lfilter([1], [1, -correlation], rng.standard_normal(m))


@pytest.mark.parametrize("kind", KINDS)
def test_it_comes_near_the_oracle_and_knows_its_error(kind):
    ratios = []
    for seed in range(5):
        A, b, x, told, oracle = draw(kind, seed)
        result = recover(A, b, **told)
        error = rel_err(result.x, x)
        ratios.append((error / rel_err(oracle, x), result.estimated_error / error))
    to_oracle, estimate = np.median(ratios, axis=0)
    assert to_oracle < 1.7 and 0.5 < estimate < 2.5


@pytest.mark.parametrize("store", [sparse.csr_array, aslinearoperator])
@pytest.mark.parametrize("kind", ["weights", "correlated", "clipped", "signs", "groups", "bounds"])
def test_it_takes_sparse_and_matrix_free_problems(kind, store, monkeypatch):
    A, b, x, told, _ = draw(kind)
    dense = rel_err(recover(A, b, **told).x, x)
    monkeypatch.setattr(storage, "SMALL_ENTRIES", 0)  # or it would be written out
    monkeypatch.setattr(storage, "_LONGEST_PERIOD", 1)
    assert rel_err(recover(store(A), b, **told).x, x) < 2.5 * dense


@pytest.mark.parametrize(
    "kind", ["weights", "correlated", "clipped", "quantised", "groups", "bounds"]
)
def test_it_combines_with_an_offset_and_outliers(kind):
    A, b, x, told, _ = draw(kind)
    clean, rows = rel_err(recover(A, b, **told).x, x), np.argsort(np.abs(b - np.median(b)))[[0, 9]]
    shift = np.full(len(b), 5.0)
    shift[rows] += 0.8 * b.max() if kind == "clipped" else 40 * b.std()
    if "intervals" in told:
        told["intervals"] = tuple(end + shift for end in told["intervals"])
    result = recover(A, b + shift, **told)
    assert rel_err(result.x, x) < 2 * clean and result.intercept == pytest.approx(5, abs=0.05)
    assert result.outliers.tolist() == sorted(rows)


@pytest.mark.parametrize("kind", ["noise", "quantised", "signs", "bounds"])
def test_the_units_of_the_data_do_not_matter(kind):
    A, b, _, told, _ = draw(kind)
    of_x, of_b = (1.0 if kind == "signs" else 2.0**100), 2.0**-60
    units = {"noise": of_b, "intervals": of_b, "bounds": of_x, "weights": 1e30}
    scaled = {name: np.multiply(value, units[name]) for name, value in told.items()}
    result = recover(A * (of_b / of_x), b * of_b, **scaled)
    np.testing.assert_allclose(result.x / of_x, recover(A, b, **told).x, atol=2e-3)


def test_weights_give_weighted_least_squares_on_the_support():
    A, clean, x = planted(60, 100, 4)
    rng = np.random.default_rng(1)
    weights = rng.uniform(1, 9, 60)
    b = clean + 1e-4 * rng.standard_normal(60) / weights**0.5
    result, roots = recover(A, b, weights=weights), weights[:, None] ** 0.5
    expected = np.linalg.lstsq(roots * A[:, x != 0], roots[:, 0] * b)[0]
    np.testing.assert_allclose(result.x[x != 0], expected, rtol=1e-10)
    assert result.noise == pytest.approx(1e-4, rel=0.25)


def test_a_weight_of_zero_drops_its_row():
    A, b, _ = planted(60, 100, 4, 0.01)
    b[:15], weights = 1e6, np.arange(60) >= 15
    result, expected = recover(A, b, weights=weights), recover(A[15:], b[15:])
    np.testing.assert_allclose(result.x, expected.x, atol=1e-9)
    assert result.residual == pytest.approx(expected.residual) and not result.outliers.size


@pytest.mark.parametrize("offset", [0, 3])
def test_a_very_heavy_row_is_met_and_is_no_outlier(offset):
    A, b, x = planted(80, 120, 8, 0.02)
    b[0], weights = A[0] @ x, np.r_[1e14, np.ones(79)]
    result = recover(A, b + offset, weights=weights)
    assert A[0] @ result.x + result.intercept == pytest.approx(b[0] + offset, abs=1e-8)
    assert rel_err(result.x, x) < 0.03 and not result.outliers.size


def test_an_error_in_a_heavy_row_is_found():
    for seed in range(6):
        A, b, x, told, oracle = draw("weights", seed)
        b[row := told["weights"].argmax()] += 3 * b.std()
        result = recover(A, b, **told)
        assert row in result.outliers and rel_err(result.x, x) < 3 * rel_err(oracle, x)


def test_signs_give_a_unit_vector_and_say_so():
    A, b, x, told, _ = draw("signs")
    result = recover(A, b, **told)
    assert result.unit_length and np.linalg.norm(result.x) == pytest.approx(1)
    assert np.mean(np.sign(A @ result.x) != b) < 0.02 and result.residual < 0.01
    dithered = recover(A, b, intervals=signs(3 * A @ x, np.linspace(-0.2, 0.2, len(b))))
    assert not dithered.unit_length and rel_err(dithered.x, 3 * x) < 0.1


def test_flipped_signs_are_outliers():
    A, _, x, _, _ = draw("signs")
    y = A @ x
    y[flipped := np.argsort(-np.abs(y))[:60:5]] *= -1
    result = recover(A, np.sign(y), intervals=signs(y))
    assert set(flipped) <= set(result.outliers) and rel_err(result.x, x) < 0.06


def test_intervals_that_are_points_are_plain_measurements():
    A, b, _ = planted(60, 100, 4, 1e-3)
    np.testing.assert_allclose(recover(A, 0 * b, intervals=(b, b)).x, recover(A, b).x, atol=1e-8)


def test_clipping_is_found_and_can_be_forced_either_way():
    A, y, x = planted(100, 160, 8)
    b = np.clip(y, -0.3, 0.35)
    for wish in (None, True):
        result = recover(A, b, clipping=wish)
        assert rel_err(result.x, x) < 1e-9 and result.residual < 1e-9
        assert result.clipped.tolist() == np.flatnonzero(b != y).tolist()
    with pytest.warns(ReliabilityWarning, match="clipped"):
        assert not recover(A, b, clipping=False).clipped.size


def test_rows_that_see_no_nonzero_are_not_clipped():
    rng = np.random.default_rng(0)
    A, x = rng.random((80, 120)) * (rng.random((80, 120)) < 0.1), np.zeros(120)
    x[:5] = rng.uniform(1, 2, 5)
    result = recover(A, A @ x)
    assert np.mean(A @ x == 0) > 0.4 and not result.clipped.size and rel_err(result.x, x) < 1e-9


def test_drift_among_tones_is_found_and_can_be_forced_either_way():
    A, x = fft.idct(np.eye(256), axis=0, norm="ortho")[:200], np.zeros(256)
    x[[60, 90, 141, 200]] = 1, -1, 2, 1.5
    for seed in range(4):
        b = A @ x + 0.02 * drift(200, np.random.default_rng(seed))
        result = recover(A, b)
        assert result.correlation > 0.8 and rel_err(result.x, x) < 2 * result.estimated_error
        assert rel_err(result.x[30:], x[30:]) < 0.04
    with pytest.warns(ReliabilityWarning):
        assert not recover(A, b, correlated=False).correlation
    white = A @ x + 0.02 * np.random.default_rng(0).standard_normal(200)
    assert 0 < abs(recover(A, white, correlated=True).correlation) < 0.2


def test_runs_are_found_and_can_be_forced_either_way():
    A, b, x, _, _ = draw("runs")
    found, forced = recover(A, b), recover(A, b, runs=True)
    assert found.runs and forced.runs and max(rel_err(r.x, x) for r in (found, forced)) < 0.03
    with pytest.warns(ReliabilityWarning):
        refused = recover(A, b, runs=False)
    assert not refused.runs and rel_err(refused.x, x) > 0.1


def test_nothing_is_found_where_there_is_nothing():
    for seed, (s, sigma) in enumerate([(4, 0), (4, 0.01), (10, 0.2), (22, 0.01), (30, 0.05)] * 3):
        A, b, _ = planted(64, 128, s, sigma, seed)
        result = unwarned(A, b)
        assert not (result.clipped.size or result.correlation or result.runs or result.unit_length)


def test_groups_are_whole_whatever_their_labels():
    A, b, x, told, _ = draw("groups")
    names = [f"group {label}" for label in told["groups"]]
    result = recover(A, b, groups=names)
    np.testing.assert_allclose(result.x, recover(A, b, groups=-2.5 * told["groups"]).x)
    assert result.selected.tolist() == np.flatnonzero(x).tolist()
    assert set(np.bincount(told["groups"], result.x != 0)) <= {0, 4}


def test_the_dummies_of_a_category_are_a_group():
    rng = np.random.default_rng(0)
    A = np.hstack([np.eye(4)[rng.integers(0, 4, 300)] for _ in range(10)])
    x = np.r_[1, -2, 0.02, 0.98, np.zeros(36)]
    result = recover(A, A @ x + 7 + 0.05 * rng.standard_normal(300), groups=np.arange(40) // 4)
    assert result.selected.tolist() == [0, 1, 2, 3] and rel_err(result.x, x) < 0.02
    assert result.intercept == pytest.approx(7, abs=0.02)


@pytest.mark.parametrize("known", [{}, {"positive": True}, {"bounds": (0, 1.5)}])
def test_a_real_x_needs_half_the_complex_rows(known):
    A, _, x = planted(24, 64, 18, is_complex=True)
    x = np.minimum(np.abs(x), 1.5)
    result = recover(A, A @ x + (2 - 3j), real=True, **known)
    assert result.x.dtype == float and rel_err(result.x, x) < 1e-9
    assert result.intercept == pytest.approx(2 - 3j)


def test_a_signal_on_its_bounds_may_have_more_nonzeros_than_there_are_rows():
    rng = np.random.default_rng(0)
    A, x = rng.standard_normal((64, 100)), np.clip(3 * rng.standard_normal(100), -1, 1)
    result = recover(A, A @ x, bounds=(-1, 1))
    assert rel_err(result.x, x) < 1e-10 and (result.x[np.abs(x) == 1] == x[np.abs(x) == 1]).all()
    assert len(result.selected) == 100


def test_bounds_that_leave_out_zero_give_bounded_least_squares():
    rng = np.random.default_rng(0)
    A, low = rng.standard_normal((200, 8)), np.r_[1.0, 1, 1, -5, -5, 2, 2, -INF]
    high, x = np.r_[2.0, 2, 2, -4, -4, 2, INF, 9], np.r_[1.5, 2, 1, -4.5, -5, 2, 30, 3]
    b = A @ x + 1e-3 * rng.standard_normal(200)
    result = recover(A, b, bounds=(low, high))
    expected = optimize.lsq_linear(A, b, (low - 1e-12, high + 1e-12)).x
    assert (low <= result.x).all() and (result.x <= high).all()
    np.testing.assert_allclose(result.x, expected, atol=3e-4)


def test_a_wrong_noise_is_named_and_none_is_met():
    A, b, _ = planted(200, 50, 4, 0.01)
    assert recover(A, b, noise=0.011).noise == pytest.approx(0.011)
    for noise, words in ((0, "larger than the noise"), (1e-3, "larger than"), (0.05, "under half")):
        with pytest.warns(ReliabilityWarning, match=words):
            recover(A, b, noise=noise)
    A, x = planted(80, 160)[0], np.random.default_rng(0).permutation(np.arange(1, 161) ** -1.5)
    exact = recover(A, A @ x, noise=0)
    assert exact.residual < 1e-6 and rel_err(exact.x, x) < rel_err(recover(A, A @ x).x, x)


@pytest.mark.parametrize("joint", [False, True])
@pytest.mark.parametrize("kind", ["weights", "quantised", "signs", "bounds", "groups", "clipped"])
def test_it_takes_several_right_hand_sides(kind, joint):
    A, b, x, told, _ = draw(kind)
    alone = rel_err(recover(A, b, **told).x, x)
    if "intervals" in told:
        low, high = told["intervals"]
        told["intervals"] = np.c_[low, -high], np.c_[high, -low]
    if kind == "weights":
        told["weights"] = np.c_[told["weights"], np.r_[0, told["weights"][1:]]]
    sign = 1 if kind == "bounds" else -1
    result = recover(A, np.c_[b, sign * b], joint=joint, **told)
    assert result.x.shape == result.uncertainty.shape == (192, 2)
    assert rel_err(result.x, np.c_[x, sign * x]) < 2 * alone


@pytest.mark.parametrize(
    ("said", "words"),
    [
        ({"weights": np.ones(5)}, "weights must have one entry for each row, 40 in all, but has 5"),
        ({"weights": np.r_[1, -2, np.ones(38)]}, "not be negative, but row 2"),
        ({"weights": np.r_[np.ones(39), np.nan]}, "weights holds NaN at entry 40"),
        ({"weights": np.zeros(40)}, "no row is left"),
        ({"intervals": np.ones(40)}, r"intervals must be a pair \(low, high\)"),
        ({"intervals": (np.zeros(39), 1)}, "low end of intervals .* 40 entries of b, but has 39"),
        ({"intervals": (0, np.nan)}, "high end of intervals holds NaN"),
        ({"intervals": (np.arange(40), 3)}, "low > high at entry 5"),
        ({"intervals": (INF, INF)}, "An open low end is -inf"),
        ({"intervals": (None, None)}, "say nothing"),
        ({"groups": [1, 2]}, "one label for each column of A, 80 in all"),
        ({"groups": np.r_[np.nan, np.ones(79)]}, r"no label \(nan\) for column 1"),
        ({"bounds": (1, 0)}, "bounds has low > high"),
        ({"bounds": (0, np.ones(40))}, "80 entries of x, but has 40"),
        ({"bounds": (0, "1")}, "high end of bounds must hold numbers"),
        ({"noise": -1}, "noise must be a number >= 0"),
        ({"noise": np.nan}, "noise must be a number"),
        ({"real": "yes"}, "real must be"),
        ({"clipping": 2}, "clipping must be"),
        ({"bounds": (-2, -1), "positive": True}, "positive=True cannot be combined with bounds"),
        ({"intervals": (0, 1), "correlated": True}, "correlated=True cannot be combined with int"),
        ({"intervals": (0, 1), "clipping": True}, "clipping=True cannot be combined with interv"),
        ({"groups": np.arange(80), "runs": True}, "runs=True cannot be combined with groups"),
        ({"intervals": (0, INF), "bounds": (0, 1)}, "bounds other than 0 cannot be combined"),
        ({"weights": np.ones(40), "solver": "FISTA"}, "FISTA cannot use weights"),
        ({"real": True, "reg": 0.1}, "ITP-Adaptive cannot use real"),
        ({"bounds": (0, 1), "solver": "Block-OMP"}, "Block-OMP cannot use bounds"),
        ({"noise": 0, "solver": lambda A, b: A.T @ b}, "cannot use noise"),
    ],
)
def test_what_cannot_hold_is_refused_by_name(said, words):
    with pytest.raises(InputError, match=words):
        recover(*planted()[:2], **said)


@pytest.mark.parametrize(
    "said", [{"intervals": (0, 1)}, {"bounds": (0, 1)}, {"positive": True}, {"clipping": True}]
)
def test_complex_numbers_have_no_order(said):
    with pytest.raises(InputError, match=f"{next(iter(said))}.*complex"):
        recover(*planted(is_complex=True)[:2], **said)


def test_a_parameter_of_the_same_name_still_gets_its_keyword():
    def solver(A, b, lmbd, noise=None, weights=None):
        return np.full(A.shape[1], noise + weights)

    assert recover(*planted()[:2], solver=solver, noise=2, weights=3).x[0] == 5


@pytest.mark.parametrize("seed", range(40))
def test_any_mixture_on_a_tiny_problem_keeps_to_what_it_is_told(seed):
    rng = np.random.default_rng(seed)
    m, n = rng.choice([1, 2, 5, 12, 30], 2)
    A = rng.standard_normal((m, n)) * (rng.random((m, n)) < rng.choice([0.3, 1]))
    b = np.round(A @ (rng.standard_normal(n) * (rng.random(n) < 0.3)), rng.choice([0, 9]))
    low = rng.choice([-INF, -1, 0, 0.5], n)
    offers = {
        "weights": np.r_[1, rng.choice([0, 1, 1e9], m - 1)],
        "intervals": (b - rng.choice([0, 0.1, INF], m), b + rng.choice([0.2, 1], m)),
        "groups": rng.integers(0, 4, n),
        "bounds": (low, np.maximum(low, -1) + rng.choice([0, 1, INF], n)),
        "noise": rng.choice([0, 0.1]),
        "intercept": True,
    }
    said = {name: value for name, value in offers.items() if rng.random() < 0.5}
    result, (low, high) = unwarned(A, b, **said), said.get("bounds", (-INF, INF))
    assert np.isfinite(result.x).all() and 0 <= result.estimated_error <= 1
    assert (low <= result.x).all() and (result.x <= high).all()
