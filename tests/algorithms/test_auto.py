"""Auto is judged by the x that it returns, and by what it says of it."""

import itertools
import pickle
import sys
import tracemalloc
import warnings

import numpy as np
import pytest
from helpers import ROOT, antenna_array, command, planted, rel_err
from scipy import sparse
from scipy.linalg import toeplitz
from scipy.sparse.linalg import aslinearoperator
from sklearn.linear_model import LassoCV

from l12bench import InputError, ReliabilityWarning, recover, recover_image
from l12bench.algorithms.auto import proposers, scorer
from l12bench.algorithms.auto.fit import Fit
from l12bench.algorithms.auto.measurements import Measurements, Options
from l12bench.algorithms.auto.search import stepwise
from l12bench.algorithms.auto.standard_form import StandardForm
from l12bench.operators import as_sensing

pytestmark = pytest.mark.filterwarnings("error::l12bench.ReliabilityWarning")


def ill_conditioned(rng):
    left, _, right = np.linalg.svd(rng.standard_normal((80, 160)), full_matrices=False)
    return left * np.geomspace(1, 1e-3, 80) @ right


def monomials(rng):
    u, v = rng.uniform(1, 9, (2, 120))
    return np.array([u**i * v**j for i in range(5) for j in range(5 - i)]).T


MATRICES = {
    "Gaussian": lambda rng: rng.standard_normal((80, 160)),
    "tall": lambda rng: rng.standard_normal((200, 40)),
    "unequal columns": lambda rng: rng.standard_normal((80, 160)) * 10 ** rng.uniform(-2, 2, 160),
    "ill-conditioned": ill_conditioned,
    "0/1": lambda rng: rng.integers(0, 2, (80, 160)),
    "blur": lambda _: toeplitz(np.exp(-(np.arange(100) ** 2) / 8)),
    "steps": lambda _: np.tri(100),
    "monomials": monomials,
}


def problem(kind, seed, snr):
    """Each of five columns brings about as much to b."""
    rng = np.random.default_rng(seed)
    A = MATRICES[kind](rng)
    support, x = rng.choice(A.shape[1], 5, replace=False), np.zeros(A.shape[1])
    x[support] = (
        rng.choice([-1, 1], 5) * rng.uniform(1, 2, 5) / np.linalg.norm(A[:, support], axis=0)
    )
    sigma = np.std(A @ x) * 10 ** (-snr / 20)
    return A, A @ x + sigma * rng.standard_normal(len(A)), x, sigma


@pytest.mark.parametrize("kind", MATRICES)
def test_it_is_exact_without_noise(kind):
    A, b, truth, _ = problem(kind, 0, np.inf)
    result = recover(A, b)
    assert rel_err(result.x, truth) < 1e-10 and len(result.support) == 5


@pytest.mark.parametrize("kind", MATRICES)
def test_it_matches_the_oracle_and_knows_its_error(kind):
    ratios = []
    for seed in range(3):
        A, b, truth, sigma = problem(kind, seed, 70)
        result, on = recover(A, b), truth != 0
        oracle = rel_err(np.linalg.lstsq(A[:, on], b)[0], truth[on])
        error = rel_err(result.x, truth)
        ratios.append([error / oracle, result.estimated_error / error, result.noise / sigma])
        assert result.intercept == 0 and not len(result.outliers)
    to_oracle, estimate, noise = np.median(ratios, axis=0)
    assert to_oracle < 1.5 and 1 / 3 < estimate < 3 and 0.8 < noise < 1.25


def test_the_uncertainty_is_the_standard_error_of_least_squares():
    A, b, truth = planted(60, 120, 5, 0.01)
    result, on = recover(A, b), truth != 0
    variance = (
        np.linalg.lstsq(A[:, on], b)[1] / 55 * np.linalg.inv(A[:, on].T @ A[:, on]).diagonal()
    )
    np.testing.assert_allclose(result.uncertainty[on], np.sqrt(variance), rtol=1e-6)


@pytest.mark.parametrize("sigma", [0.001, 0.1])
@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array, aslinearoperator])
def test_rescaling_a_column_only_rescales_its_coefficient(form, sigma):
    A, b, _ = planted(60, 120, 6, sigma)
    units = 10 ** np.random.default_rng(1).uniform(-6, 6, 120)
    # RelErr itself, and so the warning, depends on the units.
    with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
        scaled = recover(form(A * units), b)
    np.testing.assert_allclose(scaled.x * units, recover(A, b).x, atol=1e-8)


@pytest.mark.parametrize("implicit", [False, True])
def test_it_finds_an_offset_and_outliers(implicit, monkeypatch):
    A, b, truth = planted(200, 400, 10, 0.002)
    b[[3, 50, 77]] += 5, -8, 20
    if implicit:
        monkeypatch.setattr("l12bench.operators.storage.SMALL_ENTRIES", 0)
    result = recover(sparse.csc_array(A) if implicit else A, b + 7)
    assert rel_err(result.x, truth) < 0.003 and result.outliers.tolist() == [3, 50, 77]
    assert result.intercept == pytest.approx(7, abs=1e-3) and result.residual < 0.04


def test_the_faults_can_be_forced_on_or_off():
    A, b, truth = planted(80, 120, 5, 0.002)
    forced = recover(A, b, intercept=True, outliers=True)
    assert 0 < abs(forced.intercept) < 1e-3 and rel_err(forced.x, truth) < 0.003
    b[3] += 0.5
    off = recover(A, b + 0.02, intercept=False, outliers=False)
    assert off.intercept == 0 and not len(off.outliers) and off.noise > 0.02


def test_a_constant_column_is_preferred_to_an_intercept():
    A, b, truth = planted(60, 30, 4, 0.002)
    result = recover(np.c_[A, np.ones(60)], b + 1e4)
    assert result.intercept == 0 and result.x[-1] == pytest.approx(1e4)
    assert rel_err(result.x[:-1], truth) < 0.003


def test_positive_holds_and_helps():
    A, b, truth = planted(60, 120, 6, 0.05)
    with pytest.warns(ReliabilityWarning):  # the truth has negative entries
        assert recover(A, b, positive=True).x.min() == 0
    A, _, truth = planted(60, 200, 23)
    assert rel_err(recover(A, A @ abs(truth), positive=True).x, abs(truth)) < 1e-10
    with pytest.raises(InputError, match="needs real data"):
        recover(A * 1j, b, positive=True)


@pytest.mark.parametrize("seed", range(3))
def test_it_resolves_an_antenna_array(seed):
    A, b, truth = antenna_array(seed)
    assert rel_err(recover(A, b).x, truth) < 1e-10


def test_it_recovers_far_beyond_l1():
    rng = np.random.default_rng(0)
    A, truth = rng.standard_normal((256, 512)), np.r_[rng.standard_normal(135), np.zeros(377)]
    assert rel_err(recover(A, A @ truth).x, truth) < 1e-10


def test_it_beats_the_lasso_on_a_compressible_signal():
    rng, ratios = np.random.default_rng(0), []
    truth = rng.choice([-1, 1], 160) / np.arange(1, 161) ** 1.5
    for _ in range(5):
        A = rng.standard_normal((80, 160))
        b = A @ truth + 0.01 * rng.standard_normal(80)
        lasso = LassoCV(fit_intercept=False, max_iter=20_000).fit(A, b).coef_
        ratios.append(rel_err(recover(A, b).x, truth) / rel_err(lasso, truth))
    assert np.median(ratios) < 1


@pytest.mark.parametrize(
    ("sizes", "advice"),
    [((60, 200, 50, 0), "measurements"), ((60, 120, 6, 0.6), "noise"), ((3, 9, 3, 0), "any b")],
)
def test_an_answer_that_cannot_be_trusted_says_so(sizes, advice):
    A, b, truth = planted(*sizes)
    with pytest.warns(ReliabilityWarning, match=advice):
        result = recover(A, b)
    assert rel_err(result.x, truth) > 0.3 and pickle.loads(pickle.dumps(result)).doubts


def test_equal_columns_draw_a_warning():
    A, b, truth = planted()
    with pytest.warns(ReliabilityWarning, match="too alike"):
        recover(np.c_[A, A[:, truth.argmax()]], b)


def test_several_right_hand_sides_alone_and_jointly():
    rng = np.random.default_rng(0)
    A, truth = rng.standard_normal((30, 100)), np.zeros((100, 8))
    truth[:3] = rng.standard_normal((3, 8))
    alone = recover(A, A @ truth + np.arange(8))
    np.testing.assert_allclose(alone.x, truth, atol=1e-10)
    np.testing.assert_allclose(alone.intercept, np.arange(8), atol=1e-10)
    truth[:20] = rng.standard_normal((20, 8))  # too many for any column alone
    together = recover(A, A @ truth, joint=True)
    assert rel_err(together.x, truth) < 1e-10 and together.support.tolist() == list(range(20))
    with pytest.raises(InputError, match="joint=True needs the solver Auto"):
        recover(A, A @ truth, solver="FISTA", joint=True)


def test_a_large_sparse_matrix_is_not_written_out():
    rng, (m, n) = np.random.default_rng(0), (3000, 30_000)
    entries = rng.standard_normal(10 * n), rng.integers(0, m, 10 * n), 10 * np.arange(n + 1)
    A, truth = sparse.csc_array(entries, (m, n)), (np.arange(n) % 300 == 0) * 1.0
    tracemalloc.start()
    x = recover(A, A @ truth).x
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert rel_err(x, truth) < 1e-10 and peak < m * n * 8 / 20


def standard_form(A, b):
    given = Measurements(as_sensing(np.asfortranarray(A)), b[:, None], Options(False, False))
    return StandardForm(given)


@pytest.mark.parametrize("is_complex", [False, True])
def test_a_columns_strength_is_what_a_refit_without_it_loses(is_complex):
    A, b, _ = planted(12, 9, 2, 0.05, 0, is_complex)
    A[:, 1::2] += A[:, :-1:2]
    fit = Fit(standard_form(A, b), np.array([0, 1, 5]))
    left = [np.linalg.lstsq(A[:, kept], b)[1][0] for kept in ([0, 1, 5], [1, 5], [0, 5], [0, 1])]
    losses = (np.array(left[1:]) - left[0]) / (left[0] / 9)
    np.testing.assert_allclose(fit.strength, losses if is_complex else losses / 2)


def test_the_search_mostly_finds_the_support_that_brute_force_does():
    supports = [np.array(s) for k in range(1, 5) for s in itertools.combinations(range(9), k)]
    shortfalls = []
    for seed in range(8):
        form = standard_form(*planted(20, 9, 2, 0.05, seed)[:2])
        best = max(Fit(form, support).evidence for support in supports)
        shortfalls.append(best - stepwise(Fit(form, np.empty(0, int))).evidence)
    assert sum(shortfall < 1e-9 for shortfall in shortfalls) >= 7


def test_the_score_is_the_error_on_rows_that_were_not_seen():
    A, b, _ = planted(2400, 600, 40, 0.02)
    form = standard_form(A[:400], b[:400])
    for proposer in (proposers.sparse_vamp, proposers.lasso, proposers.ridge, proposers.zero):
        proposal = proposer(form)
        unseen = np.mean((A[400:] @ (proposal.x[:, 0] / form.norms) - b[400:]) ** 2)
        assert 400 * np.exp(scorer.score(form, proposal)) == pytest.approx(unseen, rel=0.3)


@pytest.mark.parametrize("size", [30.0, 1e200, np.nan])
def test_a_diverged_proposal_has_no_part_in_the_answer_whatever_it_claims(size):
    A, b, truth = planted(60, 120, 6, 0.1)
    form = standard_form(A, b)
    sound = proposers.sparse_vamp(form)
    wild = scorer.Proposal("wild", size * sound.x, 0.0, 1e-30, np.zeros(120))
    answer = scorer.best_answer(Fit(form, np.empty(0, int)), [wild], [sound])
    assert answer.method == "VAMP" and rel_err(answer.x[:, 0] / form.norms, truth) < 0.15


def test_five_missing_values_written_as_a_number_are_set_aside():
    A, b, truth = planted(80, 200, 6, 0.01)
    b[[2, 17, 40, 41, 79]] = -999
    result = recover(A, b)
    assert result.outliers.tolist() == [2, 17, 40, 41, 79] and result.intercept == 0
    assert rel_err(result.x, truth) < 0.02


def test_outliers_are_given_by_the_users_rows_when_some_repeat():
    A, b, truth = planted(80, 120, 5, 0.01)
    b[7] += 9
    rows = np.r_[7, np.arange(80), 3, 7]
    result = recover(np.vstack([0 * A[:2], A[rows]]), np.r_[0, 0, b[rows]])
    assert result.outliers.tolist() == [2, 10, 84] and rel_err(result.x, truth) < 0.02


def test_equal_rows_with_their_own_noise_all_count():
    A, _, truth = planted(20, 10, 3)
    A = np.repeat(A, 50, axis=0)
    b = np.rint(3 * A @ truth + np.random.default_rng(0).standard_normal(1000))  # so b has ties too
    result = recover(A, b)
    assert result.noise == pytest.approx(1.04, rel=0.06) and rel_err(result.x, 3 * truth) < 0.08


@pytest.mark.parametrize("intercept", [True, None])
def test_an_offset_is_found_when_no_column_sees_b(intercept):
    A = np.kron(np.eye(6), [[1.0], [-1.0]])
    result = recover(A, np.full(12, 4.0), intercept=intercept)
    assert not result.x.any() and result.intercept == pytest.approx(4) and result.residual < 1e-12


def test_a_right_hand_side_of_zeros_has_findings_like_the_others():
    A, b, truth = planted()
    result = recover(A, np.c_[b, 0 * b])
    assert result.selected.tolist() == np.flatnonzero(truth).tolist() and not result.doubts
    assert result.probability.shape == (80, 2) and result.probability[:, 1].max() < 0.05
    assert result.estimated_error.max() < 1e-12


def test_the_tails_of_pulses_at_a_gap_explain_no_noise():
    A, truth = toeplitz(np.exp(-(np.arange(200) ** 2) / 8)), 1.0 * (np.arange(200) % 25 == 3)
    A = np.delete(A, np.s_[70:130], axis=0)
    for seed in range(5):
        with pytest.warns(ReliabilityWarning, match="gap in the samples"):
            x = recover(A, A @ truth + 0.02 * np.random.default_rng(seed).standard_normal(140)).x
        assert np.abs(x).max() < 2


def test_rounding_to_six_digits_draws_no_warning():
    A, b, truth = planted(200, 400, 10)
    b = np.array([float(f"{value:.6g}") for value in b * np.geomspace(1, 100, 200)])
    assert rel_err(recover(A * np.geomspace(1, 100, 200)[:, None], b).x, truth) < 1e-5


def test_a_small_clear_problem_does_not_load_numba():
    script = (
        "import sys, numpy as np, l12bench; A = np.random.default_rng(0).normal(size=(60, 150)); "
        "print(l12bench.recover(A, A[:, :3].sum(1)).selected, 'numba' in sys.modules)"
    )
    assert command(sys.executable, "-c", script, cwd=ROOT).strip() == "[0 1 2] False"


def test_a_picture_refuses_options_that_would_apply_to_its_coefficients():
    with pytest.raises(InputError, match="for a picture"):
        recover_image(np.eye(16), np.ones(16), (4, 4), positive=True)


def test_sparse_columns_that_cannot_be_told_apart_draw_a_warning():
    rng = np.random.default_rng(0)
    A = sparse.random_array((1000, 10_000), density=0.002, rng=rng, data_sampler=rng.normal)
    with pytest.warns(ReliabilityWarning, match="so few entries"):
        recover(A, A @ (np.arange(10_000) % 250 == 0))
