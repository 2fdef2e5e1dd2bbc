import numpy as np
import pytest
from scipy.optimize import minimize

from l12bench.penalty import prox_l12, stationarity


def cost(x, z, threshold):
    penalty = np.abs(x).sum(-1) - np.linalg.norm(x, axis=-1)
    return 0.5 * (np.abs(x - z) ** 2).sum(-1) + threshold * penalty


@pytest.mark.parametrize("peak_over_threshold", [2.5, 1.2, 1.0, 0.6])
@pytest.mark.parametrize("seed", range(4))
def test_prox_is_no_worse_than_brute_force(peak_over_threshold, seed):
    z = np.random.default_rng(seed).uniform(-1, 1, 3)
    threshold = np.abs(z).max() / peak_over_threshold
    grid = np.stack(np.meshgrid(*[np.linspace(-1.2, 1.2, 61)] * 3), -1).reshape(-1, 3)
    start = grid[cost(grid, z, threshold).argmin()]
    polished = minimize(cost, start, (z, threshold), method="Nelder-Mead", tol=1e-10)
    assert cost(prox_l12(z, threshold), z, threshold) <= polished.fun + 1e-12


@pytest.mark.parametrize("threshold", [2.0, 3.0])
def test_a_tie_keeps_the_first_largest_entry(threshold):
    assert prox_l12(np.array([1.0, -2.0, 2.0]), threshold).tolist() == [0, -2, 0]


def test_prox_of_zero_is_zero():
    assert not prox_l12(np.zeros(3), 1.0).any()


@pytest.mark.parametrize("threshold", [0.5, 9.0])
def test_complex_prox_keeps_phases(threshold):
    z = np.random.default_rng(0).standard_normal((6, 2)) @ [1, 1j]
    expected = prox_l12(np.abs(z), threshold) * z / np.abs(z)
    np.testing.assert_allclose(prox_l12(z, threshold), expected)


def test_stationarity_of_a_worked_example():
    # Over λ = 2, the support needs (1 − 3/5, −1 + 4/5), and the zero at most 1.
    x, critical = np.array([3.0, -4.0, 0.0]), np.array([0.8, -0.4, 1.5])
    assert stationarity(x, critical, 2.0) == pytest.approx(0, abs=1e-15)
    assert stationarity(x, critical + [0.6, 0, 1.3], 2.0) == pytest.approx(0.5)
