"""pDCAe, GIST, nmAPG, PANOC, Newton-DCA and GPNP, against plain transcriptions and theorems."""

import numpy as np
import pytest
from helpers import iterates, objective_value, planted, rel_err
from numpy.linalg import norm
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from l12bench import InputError, recover
from l12bench.algorithms.proximal.newton_system import NewtonSystem
from l12bench.operators import as_sensing
from l12bench.penalty import prox_l12, soft_threshold
from l12bench.problems.optimisation import wen_chen_pong

A, B, TRUTH = planted(s=6, sigma=0.02)
A, LMBD = A / norm(A, axis=0), 0.03


def F(x):
    return objective_value(A, B, x, LMBD)


def gradient(x):
    return A.T @ (A @ x - B)


def step_from(x, v):
    return prox_l12(x - v * gradient(x), v * LMBD)


def spectral(x, before):
    s = x - before
    return s @ s / (s @ (gradient(x) - gradient(before))) if s.any() else 1.0


def assert_follows(solver, expected, tolerance=1e-8, **parameters):
    found = [point.x for point in iterates(solver, A, B, LMBD, len(expected), **parameters)]
    np.testing.assert_allclose(found, expected, atol=tolerance)


def test_pdcae_restarts_in_both_ways():
    x = before = np.zeros(80)
    t_before, t, v, expected, adaptive = 1, 1, 1 / norm(A, 2) ** 2, [], 0
    for k in range(1, 91):
        y = x + (t_before - 1) / t * (x - before)
        before, x = x, soft_threshold(y - v * (gradient(y) - LMBD * x / (norm(x) or 1)), v * LMBD)
        t_before, t = t, (1 + np.sqrt(1 + 4 * t * t)) / 2
        adaptive += (opposes := (y - x) @ (x - before) > 0)
        if opposes or k % 30 == 0:
            t_before = t = 1
        expected.append(x)
    assert adaptive
    assert_follows("pDCAe", expected, 1e-5, restart=30)


def test_pdcae_takes_the_known_iterations_on_its_authors_problem():
    matrix, b, _ = wen_chen_pong(np.random.default_rng(0))
    assert recover(matrix, b, solver="pDCAe", lmbd=1e-3).n_iter == pytest.approx(600, abs=10)


def test_gist():
    x, v, expected = np.zeros(80), 1.0, []
    values = [F(x)]
    for _ in range(25):
        while F(new := step_from(x, v)) > max(values[-5:]) - 1e-5 / (2 * v) * norm(new - x) ** 2:
            v /= 2
        x, v = new, spectral(new, x)
        expected.append(x)
        values.append(F(x))
    assert (np.diff(values) > 0).any()
    assert_follows("GIST", expected)


def test_nmapg():
    def searched(start, v, level):
        while F(new := step_from(start, v)) > level - 5e-5 * norm(new - start) ** 2:
            v /= 2
        return new

    x = z = y = before = np.zeros(80)
    t_before, t, q, c, expected, plain_steps = 0, 1, 1, F(x), [], 0
    for _ in range(40):
        y_before, y = y, x + t_before / t * (z - x) + (t_before - 1) / t * (x - before)
        z = new = searched(y, spectral(y, y_before), max(F(y), c))
        if F(z) > c - 5e-5 * norm(z - y) ** 2:
            new, plain_steps = min(z, searched(x, spectral(x, y_before), c), key=F), plain_steps + 1
        before, x = x, new
        t_before, t = t, (1 + np.sqrt(1 + 4 * t * t)) / 2
        q, c = 0.2 * q + 1, (0.2 * q * c + F(x)) / (0.2 * q + 1)
        expected.append(x)
    assert plain_steps
    assert_follows("nmAPG", expected, eta=0.2)


def test_panoc_with_dense_bfgs_matrices():
    v = 0.95 / norm(A, 2) ** 2

    def envelope(x):
        d = step_from(x, v) - x
        return F(x + d) - norm(A @ d) ** 2 / 2 + d @ d / (2 * v)

    x, pairs, expected = np.zeros(80), [], []
    for _ in range(25):
        expected.append(z := step_from(x, v))
        H = np.eye(80) * (pairs[-1][0] @ pairs[-1][1] / norm(pairs[-1][1]) ** 2 if pairs else 1)
        for s, y in pairs[-5:]:
            left = np.eye(80) - np.outer(s, y) / (s @ y)
            H = left @ H @ left.T + np.outer(s, s) / (s @ y)
        new = x - H @ (x - z)
        while envelope(new) > envelope(x) - 0.05 / (4 * v) * norm(x - z) ** 2:
            new = (new + z) / 2
        s, y, x = new - x, new - step_from(new, v) - (x - z), new
        pairs += [(s, y)] * bool(s @ y > 0)
    assert_follows("PANOC", expected, 1e-4)


@pytest.mark.parametrize("form", [np.asfortranarray, sparse.csc_array, aslinearoperator])
@pytest.mark.parametrize("is_complex", [False, True])
def test_a_newton_system_inverts_the_derivative_of_the_dual_gradient(form, is_complex):
    matrix, g, _ = planted(is_complex=is_complex)
    system, z = NewtonSystem(as_sensing(form(matrix))), matrix.conj().T @ planted(seed=1)[1]
    for share in (0.9, 0.3, 0.25, 0.35, 0.8):  # fewer columns than rows, more, and updates
        threshold = np.quantile(np.abs(z), share)
        d = system.solve(z, u := soft_threshold(z, threshold), 5.0, g)
        change = (soft_threshold(z + 1e-7 * matrix.conj().T @ d, threshold) - u) / 1e-7
        assert rel_err(d + 5 * matrix @ change, g) < 0.011


def test_newton_dca_descends_and_needs_few_steps_at_a_tiny_lambda():
    values = [F(p.x) for p in iterates("Newton-DCA", A, B, LMBD, 12, lasso_start=False)]
    assert (np.diff([F(0 * TRUTH), *values]) <= 1e-14).all()
    result = recover(A, A @ TRUTH, solver="Newton-DCA", reg=1e-9)
    assert rel_err(result.x, TRUTH) < 1e-7 and result.converged and result.n_iter < 60


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array, aslinearoperator])
@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("sparsity", [None, 6])
def test_gpnp_ends_on_least_squares_on_the_true_support(form, is_complex, sparsity):
    matrix, b, truth = planted(s=6, sigma=0.01, is_complex=is_complex)
    x = recover(form(1e4 * matrix), b, solver="GPNP", sparsity=sparsity).x
    np.testing.assert_array_equal(x != 0, truth != 0)
    assert rel_err(1e4 * x[x != 0], np.linalg.lstsq(matrix[:, x != 0], b)[0]) < 1e-8


@pytest.mark.filterwarnings("ignore::l12bench.ConvergenceWarning")
def test_gpnp_climbs_out_of_supports_that_trap_htp():
    def successes(solver):
        draws = (planted(s=14, seed=seed) for seed in range(12))
        return sum(
            rel_err(recover(M, b, solver=solver, sparsity=14).x, x) < 1e-6 for M, b, x in draws
        )

    assert successes("GPNP") >= successes("HTP") + 4


@pytest.mark.parametrize(
    "selector",
    [
        *("pDCAe[restart=0]", "GIST[memory=0]", "GIST[sigma=1]", "nmAPG[eta=1]", "nmAPG[delta=0]"),
        *("PANOC[step=1]", "Newton-DCA[accuracy=1]", "GPNP[patience=0]", "GPNP[step=0]"),
    ],
)
def test_a_bad_parameter_is_named(selector):
    with pytest.raises(InputError, match=f"{selector.partition('[')[2].partition('=')[0]} must be"):
        recover(A, B, solver=selector)
