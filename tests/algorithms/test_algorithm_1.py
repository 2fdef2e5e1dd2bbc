"""ITP-C against a plain transcription of Algorithm 1, and against the paper's theorems."""

import numpy as np
import pytest
from helpers import iterates, objective_value, planted

from l12bench.operators import as_sensing
from l12bench.penalty import stationarity

SEEDS = range(6)


def proximal_step(A, b, x, v, lmbd):
    z = x - v * A.conj().T @ (A @ x - b)
    if np.abs(z).max() > v * lmbd:
        shrunk = np.sign(z) * np.maximum(np.abs(z) - v * lmbd, 0)
        return (1 + v * lmbd / np.linalg.norm(shrunk)) * shrunk
    return np.where(np.arange(len(z)) == np.abs(z).argmax(), z, 0)


def algorithm_1(A, b, v, gamma, lmbd0, target, count, solver):
    x = np.zeros(A.shape[1], A.dtype)
    for k in range(count):
        lmbd = max(lmbd0 * gamma**k, target)
        x = candidate = proximal_step(A, b, x, v, lmbd)
        support = np.flatnonzero(x)
        if solver != "ITAC" and len(support) < len(b):
            candidate = np.zeros_like(x)
            candidate[support] = np.linalg.pinv(A[:, support], rtol=1e-13) @ b
        lower = objective_value(A, b, candidate, lmbd) < objective_value(A, b, x, lmbd)
        if lower or solver == "ITP-C-no-check":
            x = candidate
        yield x


def step_size(A):
    return as_sensing(np.asfortranarray(A)).step_size(0.99)


def path(A, b, target, count, solver="ITP-C", gamma=0.7):
    """x^k and λ_k for k = 0, 1, …"""
    run = iterates(solver, A, b, target, count, gamma=gamma)
    xs = [np.zeros(A.shape[1]), *(it.x for it in run)]
    return xs, [np.abs(A.T @ b).max(), *(it.lmbd_k for it in run)]


@pytest.mark.parametrize("solver", ["ITP-C", "ITP-C-no-check", "ITAC"])
@pytest.mark.parametrize("case", ["easy", "support beyond m", "duplicate columns", "complex"])
@pytest.mark.parametrize("seed", range(3))
def test_iterates_are_those_of_the_transcription(solver, case, seed):
    hard = case == "support beyond m"
    A, b, x = planted(s=18 if hard else 5, sigma=0.01, seed=seed, is_complex=case == "complex")
    if case == "duplicate columns":
        A[:, np.flatnonzero(x == 0)[-2:]] = A[:, np.flatnonzero(x)[:2]]
    gamma, lmbd0 = 0.3 if hard else 0.7, 0.9 * np.abs(A.conj().T @ b).max()
    expected = list(algorithm_1(A, b, step_size(A), gamma, lmbd0, 1e-3, 50, solver))
    actual = iterates(solver, A, b, 1e-3, 50, gamma=gamma, lmbd0=0.9)
    np.testing.assert_allclose([it.x for it in actual], expected, atol=1e-8)
    if hard and solver != "ITP-C-no-check":
        assert max(map(np.count_nonzero, expected)) >= len(b)


@pytest.mark.parametrize("seed", SEEDS)
def test_sufficient_decrease_and_monotone_objective(seed):
    A, b, _ = planted(s=4 + 2 * seed, sigma=0.02, seed=seed)
    v, (xs, lmbds) = step_size(A), path(A, b, 5e-3, 80)
    c0 = (1 - np.linalg.norm(A, 2) ** 2 * v) / (2 * v)
    values = [objective_value(A, b, x, lmbd) for x, lmbd in zip(xs, lmbds, strict=True)]
    assert c0 > 0
    for k in range(80):
        move = proximal_step(A, b, xs[k], v, lmbds[k]) - xs[k]
        assert values[k + 1] <= values[k] - c0 * move @ move + 1e-13


@pytest.mark.parametrize("seed", SEEDS)
def test_pursuits_stop_being_accepted_and_the_limit_is_critical(seed):
    A, b, _ = planted(sigma=0.01, seed=seed)
    run = iterates("ITP-C", A, b, 0.02, 1200, gamma=0.7)
    assert 0 < run[200].counts["n_accepted"] == run[-1].counts["n_accepted"]
    assert run[-1].counts["n_pursuits"] > run[200].counts["n_pursuits"]
    assert stationarity(run[-1].x, A.T @ (b - A @ run[-1].x), 0.02) < 1e-8


@pytest.mark.parametrize("seed", SEEDS)
def test_support_identification_under_the_theorems_condition(seed):
    A, b, truth = planted(80, 120, sigma=0.002, seed=seed)
    v, lmbd, (xs, lmbds) = step_size(A), 0.4, path(A, b, 0.4, 40, "ITP-C-no-check")
    spread = np.linalg.norm(np.eye(120) - v * A.T @ A, axis=1).max()
    noise, smallest = v * np.abs(A.T @ (b - A @ truth)).max(), np.abs(truth[truth != 0]).min()
    met = 0
    for k in range(40):
        margin = spread * np.linalg.norm(xs[k] - truth) + noise
        if lmbds[k] == lmbd and margin < v * lmbd < smallest - margin:
            met += 1
            assert np.flatnonzero(xs[k + 1]).tolist() == np.flatnonzero(truth).tolist()
    assert met


@pytest.mark.parametrize("sigma", [0, 0.002])
@pytest.mark.parametrize("seed", SEEDS)
def test_an_accepted_pursuit_on_the_true_support_is_the_oracle(seed, sigma):
    A, b, truth = planted(80, 120, sigma=sigma, seed=seed)
    support, run = np.flatnonzero(truth), iterates("ITP-C", A, b, 0.02, 40, gamma=0.8)
    accepted = np.diff([0, *(it.counts["n_accepted"] for it in run)]) > 0
    hits = [
        it.x
        for it, kept in zip(run, accepted, strict=True)
        if kept and np.array_equal(np.flatnonzero(it.x), support)
    ]
    block = A[:, support]
    np.testing.assert_allclose(hits[0][support], np.linalg.solve(block.T @ block, block.T @ b))
    # δ on this support is at most δ_s, so this bound implies the theorem's.
    delta = np.abs(np.linalg.eigvalsh(block.T @ block) - 1).max()
    bound = np.linalg.norm(b - A @ truth) / np.sqrt(1 - delta)
    assert np.linalg.norm(hits[0] - truth) <= bound + 1e-14


def test_without_the_check_the_objective_rises():
    A, b, _ = planted(s=6, sigma=0.02, seed=1)

    def largest_rise(solver):
        points = zip(*path(A, b, 5e-3, 60, solver), strict=True)
        return np.diff([objective_value(A, b, x, lmbd) for x, lmbd in points]).max()

    assert largest_rise("ITP-C-no-check") > 1e-5
    assert largest_rise("ITP-C") < 1e-13
