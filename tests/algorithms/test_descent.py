"""ITP-Adaptive's descent, for every penalty with a split and every way of holding A."""

import tracemalloc

import numpy as np
import pytest
from helpers import planted
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator
from sklearn.linear_model import Lasso, lars_path

from l12bench import recover
from l12bench.algorithms.adaptive import descent, pool, rounds, subproblem
from l12bench.algorithms.adaptive.solver import ITPAdaptive
from l12bench.algorithms.adaptive.workspace import point_at, prepare
from l12bench.iteration import Problem
from l12bench.operators import as_sensing
from l12bench.penalty import penalty_named, stationarity
from l12bench.problems.matrices import (
    common_factor_matrix,
    correlated_matrix,
    expander_matrix,
    gaussian_matrix,
)

FORMS = [np.asarray, sparse.csc_array, aslinearoperator]
PENALTIES = [
    ("l1", None),
    ("l1-l2", 0.5),
    ("log", None),
    ("mcp", None),
    ("scad", None),
    ("capped-l1", 0.3),
    ("tl1", None),
    ("truncated-l1-l2", 3),
]
MATRICES = {
    "wide": lambda rng: gaussian_matrix(40, 400, rng),
    "tall": lambda rng: correlated_matrix(200, 30, rng, 0.95),
    "common factor": lambda rng: common_factor_matrix(50, 150, rng, 0.9),
    "unequal": lambda rng: gaussian_matrix(40, 100, rng) * np.geomspace(0.01, 100, 100),
}
WEIGHTED = """
import numpy as np
class Penalty:
    def weights(self, x, lmbd): return lmbd * (np.arange(len(x)) % 4)
    def value(self, x, lmbd): return self.weights(x, lmbd) @ abs(x)
    def prox(self, z, step, lmbd):
        return np.sign(z) * np.maximum(abs(z) - step * self.weights(z, lmbd), 0)
    def split(self, x, lmbd): return self.weights(x, lmbd), np.zeros_like(x)
"""


def noisy(matrix, seed=0):
    rng = np.random.default_rng(seed)
    A = matrix(rng)
    clean = A @ (rng.standard_normal(A.shape[1]) * (rng.random(A.shape[1]) < 0.1))
    return A, clean + 0.3 * clean.std() * rng.standard_normal(A.shape[0])


def solved(A, b, **settings):
    result = recover(A, b, solver="ITP-Adaptive", tol=1e-9, **settings)
    assert result.converged
    return result


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("reg", [1e-6, 1e-3, 0.2])
@pytest.mark.parametrize("kind", MATRICES)
def test_the_lasso_is_that_of_its_exact_path(kind, reg, form):
    A, b = noisy(MATRICES[kind])
    result = solved(form(A), b, penalty="l1", reg=reg)
    exact = lars_path(A, b, method="lasso", alpha_min=result.lmbd / len(b), max_iter=5000)[2][:, -1]
    ours, theirs = (
        penalty_named("l1").objective(b - A @ x, x, result.lmbd) for x in (result.x, exact)
    )
    assert ours <= (1 + 1e-9) * theirs and ours == pytest.approx(theirs, rel=1e-3)


@pytest.mark.parametrize("form", [*FORMS, "complex"])
@pytest.mark.parametrize(("name", "theta"), PENALTIES)
def test_it_descends_to_a_stationary_point_of_any_split_penalty(name, theta, form):
    A, b, _ = planted(40, 120, 12, 0.1, is_complex=form == "complex")
    penalty, lmbd = penalty_named(name, theta), 0.02 * np.abs(A.conj().T @ b).max()
    A_given = as_sensing((np.asarray if form == "complex" else form)(np.asfortranarray(A)))
    run = list(ITPAdaptive(penalty=penalty).iterate(Problem(A_given, b, lmbd, 1e-9)))
    values = [penalty.objective(b - A @ it.x, it.x, lmbd) for it in run if it.lmbd_k]
    assert len(values) > 1 and (np.diff(values) <= 1e-12 * values[-1]).all()
    x = run[-1].x
    assert penalty.stationarity(x, A.conj().T @ (b - A @ x), lmbd, A_given) < 1e-6


def test_sweeps_alone_and_pivots_alone_end_at_the_same_point(monkeypatch):
    A, b = noisy(MATRICES["wide"])
    ends = []
    for patience in (0, np.inf):
        monkeypatch.setattr(rounds, "_PATIENCE", patience)
        monkeypatch.setattr(rounds, "_OUTGROWN", np.inf)
        with monkeypatch.context() as patch:
            if patience:
                patch.delattr(pool.Pool, "hold")
            ends.append(solved(A, b, penalty="l1", reg=0.01).x)
    np.testing.assert_allclose(*ends, atol=1e-7)


def test_momentum_does_not_circle_on_columns_with_a_common_factor(monkeypatch):
    monkeypatch.setattr(pool, "_WIDEST", 0)
    A, b = noisy(lambda rng: expander_matrix(400, 1600, rng, 25))
    assert solved(A, b, penalty="l1", reg=0.01).n_iter < 60


@pytest.mark.parametrize("form", FORMS)
def test_a_users_penalty_may_weigh_each_entry_and_spare_some(form, tmp_path):
    (tmp_path / "weighted.py").write_text(WEIGHTED)
    A, b = noisy(MATRICES["tall"])
    result = solved(form(A), b, penalty=tmp_path / "weighted.py", reg=0.05)
    weights = np.arange(30) % 4
    free, others = A[:, weights == 0], A[:, weights > 0] / weights[weights > 0]
    outside = np.eye(len(b)) - free @ np.linalg.pinv(free)
    lasso = Lasso(result.lmbd / len(b), fit_intercept=False, tol=1e-14, max_iter=10**5)
    expected = lasso.fit(outside @ others, outside @ b).coef_ / weights[weights > 0]
    np.testing.assert_allclose(result.x[weights > 0], expected, atol=1e-7)


@pytest.mark.parametrize("form", FORMS)
def test_the_pool_keeps_its_gram_matrix_right_as_columns_come_and_go(form):
    A, b = noisy(lambda rng: gaussian_matrix(30, 700, rng))
    rng, x = np.random.default_rng(1), np.zeros(700)
    workspace = prepare(Problem(as_sensing(form(A)), b, 0.05, 1e-9))
    held = pool.Pool(workspace)
    for count in (10, 300, 40, 650, 20):
        wanted = np.union1d(x.nonzero()[0], rng.choice(700, count, replace=False))
        held.hold(x, wanted)
        assert set(wanted) <= set(held.columns) and len(set(held.columns)) == len(held.columns)
        np.testing.assert_allclose(held.gram, A[:, held.columns].T @ A[:, held.columns], atol=1e-12)
        held.descend(workspace.model, 1e-9)
        x = held.signal(held.face)
        split = workspace.model.penalty.split(x[held.columns], 0.05)
        assert split.gap(x[held.columns], A[:, held.columns].T @ (b - A @ x)) < 1e-4


def test_a_full_support_takes_no_more_memory_than_a_and_a_square_and_8_mib():
    A, b = noisy(lambda rng: gaussian_matrix(500, 2000, rng))
    solved(A[:20, :50], b[:20], reg=1e-3)
    tracemalloc.start()
    result = solved(A, b, penalty="l1", reg=1e-3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(result.support) > 450 and peak < A.nbytes + 8 * 500**2 + 2**23


@pytest.mark.parametrize("form", FORMS)
def test_the_released_stages_still_descend(form):
    A, b = noisy(MATRICES["wide"])
    workspace = prepare(Problem(as_sensing(form(A)), b, 0.1, 1e-8))
    *_, last = descent.descend(workspace, None)
    point, step = workspace.origin, subproblem.GramSubproblem(workspace, workspace.columns)
    for _ in range(40):
        point = point_at(workspace, step.solve(point, 0.1, concave=True)[0])
    assert last.final
    assert all(stationarity(x, A.T @ (b - A @ x), 0.1) < 1e-6 for x in (last.x, point.x))
