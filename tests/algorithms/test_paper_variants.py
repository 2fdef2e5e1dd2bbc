"""The baselines as the paper seems to have run them, against plain transcriptions."""

import numpy as np
import pytest
from helpers import iterates, planted

from l12bench import recover
from l12bench.common.checks import InputError

A, B, _ = planted(sigma=0.01)
V = 0.5 / np.linalg.norm(A, 2) ** 2


def soft(z, threshold):
    return np.sign(z) * np.maximum(np.abs(z) - threshold, 0)


def test_pldca_with_continuation():
    x, lmbd = np.zeros(80), np.abs(A.T @ B).max()
    for actual in iterates("PLDCA", A, B, 0.01, 40, extrapolate=False, gamma=0.8, step=0.5):
        x = soft(x - V * (A.T @ (A @ x - B) - lmbd * x / (np.linalg.norm(x) or 1)), V * lmbd)
        np.testing.assert_allclose(actual.x, x, atol=1e-5)
        assert actual.at_target == (lmbd == 0.01)
        lmbd = max(0.8 * lmbd, 0.01)
    assert actual.at_target and x.any()


def test_pldca_does_not_stop_on_the_zeros_that_begin_its_continuation():
    settings = {"lmbd": 0.05, "tol": 1e-10, "max_iter": 5000}
    continued = recover(A, B, solver="PLDCA[gamma=0.8]", **settings).x
    np.testing.assert_allclose(continued, recover(A, B, solver="PLDCA", **settings).x, atol=1e-6)


def test_reweighting_without_acceleration():
    x, weights, renewals = np.zeros(80), 1.0, 0
    for actual in iterates("Reweighted-L1", A, B, 0.1, 400, accelerate=False, step=0.5):
        previous, x = x, soft(x - V * A.T @ (A @ x - B), V * 0.1 * weights)
        np.testing.assert_allclose(actual.x, x, atol=1e-5)
        if renewals < 4 and np.linalg.norm(x - previous) <= 1e-3 * np.linalg.norm(previous):
            epsilon = 0.1 * np.abs(x).max()
            weights, renewals = epsilon / (np.abs(x) + epsilon), renewals + 1
    assert renewals == 4


@pytest.mark.parametrize(
    ("solver", "name", "value"), [("PLDCA", "gamma", 1), ("Reweighted-L1", "accelerate", "no")]
)
def test_a_bad_variant_is_named(solver, name, value):
    with pytest.raises(InputError, match=name):
        recover(A, B, solver=solver, **{name: value})
