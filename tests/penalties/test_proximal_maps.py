"""Each penalty against its formula, a grid search, and other libraries."""

import itertools
import math

import numpy as np
import pytest
from formulas import FORMULAS, SETTINGS, THETAS, WITHOUT_SPLIT
from scipy.optimize import approx_fprime

from l12bench import InputError
from l12bench.operators import as_sensing
from l12bench.penalty import PENALTIES, penalty_named
from l12bench.penalty.rescaled import in_units
from l12bench.penalty.verification import verify

each_setting = pytest.mark.parametrize(("name", "theta"), SETTINGS)


def draws(count, size):
    rng = np.random.default_rng(0)
    for _ in range(count):
        z = rng.standard_normal(size) * 10 ** rng.uniform(-1, 1)
        yield z, 10 ** rng.uniform(-1.5, 1.3), 10 ** rng.uniform(-1.5, 0.5)


def test_the_formulas_cover_every_penalty_with_its_default():
    assert list(FORMULAS) == list(PENALTIES)
    for name in set(PENALTIES) - {"truncated-l1-l2"}:
        assert penalty_named(name).theta == THETAS[name][0]


@each_setting
@pytest.mark.parametrize(("size", "points"), [(2, 161), (3, 31)])
def test_no_point_of_a_grid_beats_the_proximal_map(name, theta, size, points):
    penalty, formula = penalty_named(name, theta), FORMULAS[name]
    shares = np.array(list(itertools.product(np.linspace(0, 1.25, points), repeat=size)))
    for z, step, lmbd in draws(30, size):
        x, grid = penalty.prox(z, step, lmbd), shares * z
        value = formula(np.abs(x), lmbd, theta)
        assert penalty.value(x, lmbd) == pytest.approx(value, abs=1e-12)
        costs = 0.5 * ((grid - z) ** 2).sum(-1) + step * formula(np.abs(grid), lmbd, theta)
        assert 0.5 * ((x - z) ** 2).sum() + step * value <= costs.min() + 1e-12


@each_setting
def test_phases_pass_through_and_local_moves_gain_nothing(name, theta):
    penalty = penalty_named(name, theta)
    verify(penalty, 6, True)
    for z, step, lmbd in draws(10, 30):
        phases = np.exp(1j * np.arange(30))
        expected = phases * penalty.prox(z, step, lmbd)
        np.testing.assert_allclose(penalty.prox(phases * z, step, lmbd), expected, atol=1e-9)
    assert not penalty.prox(np.zeros(5), 1.0, 1.0).any() and penalty.value(np.zeros(5), 1.0) == 0


def test_the_ratio_finds_the_best_threshold_of_a_long_vector_with_ties():
    penalty = penalty_named("l1-over-l2")
    for k, (z, step, lmbd) in enumerate(draws(60, 40)):
        z = [z, np.sign(z), np.round(z), np.sign(z) + z / 300][k % 4]
        units = np.maximum(np.abs(z) - np.linspace(0, np.abs(z).max(), 3000)[:, None], 0)
        units = np.r_[units, np.eye(40)]
        units /= np.maximum(np.linalg.norm(units, axis=1, keepdims=True), 1e-300)
        lowest = (step * lmbd * units.sum(1) + (z @ z - (units @ np.abs(z)) ** 2) / 2).min()
        x = penalty.prox(z, step, lmbd)
        assert (x - z) @ (x - z) / 2 + step * penalty.value(x, lmbd) <= lowest + 1e-9


def test_the_maps_of_skglm_agree():
    from skglm.utils import prox_funcs as theirs

    peers = {
        ("mcp", 3): lambda z, step, lmbd: theirs.prox_MCP.py_func(z, step, lmbd, 3),
        ("lq", 1 / 2): lambda z, step, lmbd: theirs.prox_05.py_func(z, step * lmbd),
        ("lq", 2 / 3): lambda z, step, lmbd: theirs.prox_2_3.py_func(z, step * lmbd),
    }
    for ((name, theta), peer), (z, step, lmbd) in itertools.product(peers.items(), draws(40, 8)):
        step = min(step, 2.9)  # its MCP holds for steps under θ
        expected = [peer(entry, step, lmbd) for entry in z]
        np.testing.assert_allclose(penalty_named(name, theta).prox(z, step, lmbd), expected, 1e-9)


def test_the_maps_of_pyproximal_agree():
    theirs = pytest.importorskip("pyproximal")
    for z, step, lmbd in draws(40, 8):
        peers = {
            ("l1", None, step): theirs.L1(lmbd),
            ("log", 0.5, step): theirs.Log(lmbd * math.log(3), 2.0),
            ("tl1", 2, step): theirs.Geman(3 * lmbd, 2.0),
            ("scad", 3.7, 1.0): theirs.SCAD(lmbd, 3.7),
        }
        for (name, theta, v), peer in peers.items():
            ours = penalty_named(name, theta).prox(z, v, lmbd)
            np.testing.assert_allclose(ours, peer.prox(z, v), atol=1e-7, err_msg=name)


@each_setting
def test_stationarity_is_the_gradient_where_there_is_one(name, theta):
    penalty, x = penalty_named(name, theta), np.array([0.3, -2.0, 0.02, 5.0, -0.7])
    gradient = approx_fprime(x, lambda y: FORMULAS[name](np.abs(y), 0.2, theta), 1e-8)
    A, push = as_sensing(100 * np.eye(5, order="F")), np.array([0.03, 0, 0.04, 0, 0])
    assert penalty.has_split == (name not in WITHOUT_SPLIT)
    assert penalty.stationarity(x, gradient, 0.2, A) < 1e-3
    assert penalty.stationarity(x, gradient + push, 0.2, A) == pytest.approx(0.25, rel=0.02)


@each_setting
def test_a_change_of_units_changes_no_minimiser(name, theta):
    penalty = penalty_named(name, theta)
    scaled, lmbd_unit = in_units(penalty, 8.0, 0.25), 0.25**2 / 8
    for z, step, lmbd in draws(5, 6):
        value = scaled.value(z / 8, lmbd / lmbd_unit) * 0.25**2
        x = 8 * scaled.prox(z / 8, step * (0.25 / 8) ** 2, lmbd / lmbd_unit)
        assert value == pytest.approx(penalty.value(z, lmbd))
        np.testing.assert_allclose(x, penalty.prox(z, step, lmbd))


@pytest.mark.parametrize(
    ("name", "theta", "message"),
    [
        ("l1-l2", 1.5, r"l1-l2 must be a number in \[0, 1\], got 1.5"),
        ("scad", 2, "scad must be a number > 2"),
        ("lq", 1.2, r"lq must be a number in \(0, 1\)"),
        ("mcp", 0, "> 0"),
        ("tl1", math.nan, "got nan"),
        ("log", "1", "got '1'"),
        ("l1", 1, "has no theta"),
        ("truncated-l1-l2", None, "needs theta"),
        ("truncated-l1-l2", 1.5, "must be an integer"),
        ("l0", None, "must be one of l1-l2, l1, log"),
        ("absent.py", None, "does not exist"),
    ],
)
def test_a_bad_setting_is_named(name, theta, message):
    with pytest.raises(InputError, match=message):
        penalty_named(name, theta)
