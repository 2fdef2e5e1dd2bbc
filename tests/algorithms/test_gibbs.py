"""The sampler against a sum over every support."""

import itertools

import numpy as np
import pytest
from helpers import planted
from scipy.special import softmax

from l12bench.algorithms.auto.gibbs import log_prior, sweep_block

N, M = 7, 30
SUPPORTS = [list(s) for k in range(N + 1) for s in itertools.combinations(range(N), k)]


def runs_of(support):
    return len(support) - int(np.count_nonzero(np.diff(support) == 1))


def test_the_prior_gives_each_size_a_chance_of_one_over_size_plus_one():
    chances = np.exp([log_prior(float(N), len(s), runs_of(s), 0.25) for s in SUPPORTS])
    by_size = np.bincount([len(s) for s in SUPPORTS], chances)
    np.testing.assert_allclose(by_size, 1 / np.arange(1, N + 2))


@pytest.mark.parametrize(("is_complex", "width"), [(False, 1), (True, 1), (False, 2)])
def test_its_means_are_the_posteriors(is_complex, width):
    A, b, _ = planted(M, N, 2, 0.5, 3, is_complex)
    A[:, 1::2] = 0.4 * A[:, 1::2] + A[:, :-1:2]
    b, ridge = np.c_[b, b[::-1] + b][:, :width], 0.1
    weight, gram = width * (1 if is_complex else 0.5), A.conj().T @ A

    logs, means = [], np.zeros((len(SUPPORTS), N, width), A.dtype)
    for s, mean in zip(SUPPORTS, means, strict=True):
        covariance = np.eye(M) + A[:, s] @ A[:, s].conj().T / ridge
        solved = np.linalg.solve(covariance, b)
        mean[s] = A[:, s].conj().T @ solved / ridge
        fit = np.linalg.slogdet(covariance)[1] + M * np.log(np.vdot(b, solved).real)
        logs.append(log_prior(float(N), len(s), runs_of(s), 0.25) - weight * fit)
    posterior = softmax(logs)
    chances = posterior @ [[j in s for j in range(N)] for s in SUPPORTS]
    assert ((chances > 0.1) & (chances < 0.9)).sum() >= 3

    sweeps, x = 40_000, np.zeros((N, width), A.dtype)
    sums = x.copy(), np.zeros(N), x.copy(), np.zeros(N)
    model, state = (float(weight), 0.0, float(N), float(M), sweeps / 2, 0.25), (0, 0, 0.0, 0.0)
    follows, rng = np.r_[False, [True] * (N - 1), False], np.random.default_rng(0)
    for _ in range(2):  # the second call starts from a support
        residual = b - A @ x
        state = 0, runs_of(np.flatnonzero(x[:, 0])), np.linalg.norm(residual) ** 2, 0.0
        pull = (A.conj().T @ residual).T.copy()
        sweep_block(gram, pull, x, np.full(N, ridge), follows, sums, model, state, rng)
    np.testing.assert_allclose(sums[1] / sweeps, chances, atol=0.015)
    for mean in (sums[0], sums[2]):
        np.testing.assert_allclose(mean / sweeps, np.tensordot(posterior, means, 1), atol=0.02)
