"""On coherent columns, ITP-Adaptive ends at the lowest F_tar that can be found."""

from itertools import combinations, product

import numpy as np
import pytest
from helpers import iterates, objective_value, planted
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator
from sklearn.linear_model import Lasso

from l12bench import recover
from l12bench.algorithms.adaptive import minima, pool
from l12bench.algorithms.adaptive.workspace import prepare
from l12bench.iteration import Problem
from l12bench.operators import as_sensing
from l12bench.penalty import penalty_named, stationarity
from l12bench.problems.dictionaries import convolution_matrix
from l12bench.problems.matrices import array_matrix, correlated_matrix, cosine_matrix

MATRICES = {
    "cosines": lambda rng: cosine_matrix(32, 300, rng, 15),
    "correlated": lambda rng: correlated_matrix(32, 150, rng, 0.97),
    "tall": lambda rng: correlated_matrix(150, 40, rng, 0.97),
    "blur": lambda rng: convolution_matrix(80, "gaussian", 3),
}


def draw(matrix, seed, s=6):
    rng = np.random.default_rng(seed)
    A = matrix(rng)
    clean = A[:, rng.choice(A.shape[1], s, replace=False)] @ rng.standard_normal(s)
    return A, clean + 0.02 * clean.std() * rng.standard_normal(len(A))


def end(A, b, reg, form=np.asarray, solver="ITP-Adaptive", **settings):
    result = recover(form(A), b, solver=solver, reg=reg, **settings)
    return objective_value(A, b, result.x, result.lmbd)


def exhaustive_minimum(A, b, lmbd):
    """The least F_tar over all supports and signs, from several starts on each.

    For given signs, a critical point is a fixed point of x = G⁻¹(Aᵀb − λ·signs + λx/‖x‖).
    A minimiser needs no more columns than A has rows.
    """
    (m, n), lowest = A.shape, np.inf
    for size in range(1, min(m, n) + 1):
        signs = np.array(list(product([-1.0, 1.0], repeat=size)))
        starts = np.concatenate([signs * weights for weights in (np.ones(size), *np.eye(size))])
        blocks = A.T[np.array(list(combinations(range(n), size)))]
        inverses = np.linalg.inv(blocks @ blocks.mT)
        pull, x = (blocks @ b)[:, None] - lmbd * np.tile(signs, (size + 1, 1)), starts
        for _ in range(60):
            x = (pull + lmbd * x / np.linalg.norm(x, axis=-1, keepdims=True)) @ inverses
        penalty = np.abs(x).sum(axis=-1) - np.linalg.norm(x, axis=-1)
        lowest = min(lowest, (0.5 * ((x @ blocks - b) ** 2).sum(axis=-1) + lmbd * penalty).min())
    return lowest


@pytest.mark.parametrize("reg", [1e-3, 0.03, 0.3])
@pytest.mark.parametrize("seed", range(8))
def test_it_agrees_with_exhaustive_search(reg, seed):
    A, b = draw(lambda rng: correlated_matrix(4, 9, rng, 0.9), seed, s=3)
    lowest = exhaustive_minimum(A, b, reg * np.abs(A.T @ b).max())
    assert end(A, b, reg) == pytest.approx(lowest, rel=1e-6)


@pytest.mark.filterwarnings("ignore:.*before converging")
@pytest.mark.parametrize("reg", [1e-3, 0.03, 0.3])
@pytest.mark.parametrize("kind", MATRICES)
def test_no_rival_ends_lower(kind, reg):
    A, b = draw(MATRICES[kind], 1)
    rivals = ("ITP-C", "PLDCA", "DCA", "FBS", "ADMM")
    lowest = min(end(A, b, reg, solver=name, max_iter=1500, tol=1e-8) for name in rivals)
    assert end(A, b, reg) <= (1 + 1e-6) * lowest


@pytest.mark.parametrize("reg", [1e-4, 0.03, 0.3])
@pytest.mark.parametrize("kind", [*MATRICES, "complex"])
def test_f_tar_never_rises_after_the_search(kind, reg):
    A, b = draw(MATRICES.get(kind, lambda rng: array_matrix(16, 100, rng, 20)), 2)
    lmbd = reg * np.abs(A.conj().T @ b).max()
    count = recover(A, b, lmbd=lmbd).n_iter
    # Only the descents have a λ_k.
    run = [it for it in iterates("ITP-Adaptive", A, b, lmbd, count) if it.lmbd_k is not None]
    values = np.array([objective_value(A, b, it.x, lmbd) for it in run])
    assert len(values) > 1 and (np.diff(values) <= 1e-12 * values[1:]).all()
    assert stationarity(run[-1].x, A.conj().T @ (b - A @ run[-1].x), lmbd) < 1e-3


@pytest.mark.parametrize("form", [sparse.csc_array, aslinearoperator])
@pytest.mark.parametrize("reg", [0.01, 0.3])
@pytest.mark.parametrize("kind", MATRICES)
def test_every_form_of_a_ends_as_low(kind, reg, form):
    A, b = draw(MATRICES[kind], 3)
    assert end(A, b, reg, form) == pytest.approx(end(A, b, reg), rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_complex_columns_end_as_low_as_their_real_parts(seed):
    A, b = draw(MATRICES["cosines"], seed)
    phases = np.exp(2j * np.pi * np.random.default_rng(seed).random(A.shape[1]))
    assert end(A * phases, b + 0j, 0.2) <= (1 + 1e-6) * end(A, b, 0.2)


@pytest.mark.parametrize("patience", [0, 6])
@pytest.mark.parametrize("reg", [1e-8, 0.1, 3])
def test_repeated_and_zero_columns_do_no_harm(reg, patience):
    A, b = draw(MATRICES["cosines"], 4)
    A = np.c_[A, -A[:, ::2], np.zeros((len(A), 3))]
    result = recover(A, b, reg=reg, patience=patience)
    assert result.converged and not result.x[-3:].any()
    assert stationarity(result.x, A.T @ (b - A @ result.x), result.lmbd) < 1e-3


@pytest.mark.parametrize(("of_A", "of_b"), [(3.7, 1), (1e60, 1e-40), (1e-4, 1e3)])
def test_rescaling_keeps_the_minimum(of_A, of_b):
    A, b = draw(MATRICES["cosines"], 5)
    assert end(of_A * A, of_b * b, 0.05) / of_b**2 == pytest.approx(end(A, b, 0.05), rel=1e-8)


def test_pivots_solve_the_lasso():
    A, b = draw(MATRICES["tall"], 6)
    problem = Problem(as_sensing(np.asfortranarray(A)), b, 0.01, 1e-5)
    workspace = prepare(problem.with_penalty(penalty_named("l1")))
    whole = pool.Pool(workspace)
    whole.hold(np.zeros(40), np.arange(40))
    whole.descend(workspace.model, 0.0)
    lasso = Lasso(0.01 / len(b), fit_intercept=False, tol=1e-14, max_iter=10**5).fit(A, b)
    np.testing.assert_allclose(whole.signal(whole.face), lasso.coef_, atol=1e-8)


def test_a_support_too_large_for_a_pool_still_ends_at_a_critical_point(monkeypatch):
    monkeypatch.setattr(pool, "_WIDEST", 25)
    A, b = draw(MATRICES["cosines"], 7)
    result = recover(A, b, reg=1e-3)
    assert result.converged and len(result.support) > 5
    assert stationarity(result.x, A.T @ (b - A @ result.x), result.lmbd) < 1e-3


@pytest.mark.parametrize("form", [np.asarray, aslinearoperator])
def test_incoherent_columns_get_no_trials(form, monkeypatch):
    monkeypatch.delattr(minima, "Trials")
    A, b, _ = planted(100, 200, 10, 0.01)
    A[:, np.argmin(np.abs(A.T @ b))] *= 30  # long, which is not near
    assert recover(form(A), b, reg=0.01).converged
