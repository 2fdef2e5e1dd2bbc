"""Each solver ends at a stationary point of the model that it was given, or refuses it."""

import numpy as np
import pytest
from formulas import THETAS, WITHOUT_SPLIT, objective_value
from helpers import planted, rel_err
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from l12bench import InputError, recover
from l12bench.operators import as_sensing
from l12bench.penalty import penalty_named

pytestmark = pytest.mark.filterwarnings("error::l12bench.ConvergenceWarning")
PROXIMAL = ["PGD", "FBS", "ITAC", "ITP-C", "ADMM", "GIST", "nmAPG", "PANOC"]
DC = ["PLDCA", "DCA", "pDCAe", "Newton-DCA"]
PAIRS = [(s, p) for s in PROXIMAL + DC for p in THETAS if s in PROXIMAL or p not in WITHOUT_SPLIT]
OF_SKGLM = [("l1", None), ("mcp", 3), ("scad", 3.7), ("log", 0.5), ("lq", 0.5), ("lq", 2 / 3)]
TIGHT = {"tol": 1e-9, "max_iter": 20_000}


def gap(A, b, result, name, theta):
    sensing, x = as_sensing(np.asfortranarray(A)), result.x
    correlation = A.conj().T @ (b - A @ x)
    return penalty_named(name, theta).stationarity(x, correlation, result.lmbd, sensing)


@pytest.mark.parametrize(("solver", "name"), PAIRS)
def test_it_ends_at_a_local_minimum(solver, name):
    theta = THETAS[name][0]
    for is_complex in (False, True):
        A, b, truth = planted(30, 50, 3, 0.01, is_complex=is_complex)
        result = recover(A, b, solver=solver, penalty=name, theta=theta, reg=0.1, **TIGHT)
        assert gap(A, b, result, name, theta) < 1e-4 and rel_err(result.x, truth) < 0.5
        # By the formula alone: no small move lowers the value.
        moves = np.r_[np.eye(50), -np.eye(50), [result.x, -result.x]]
        values = [
            objective_value(name, theta, A, b, result.x + 1e-4 * d, result.lmbd) for d in moves
        ]
        assert min(values) > objective_value(name, theta, A, b, result.x, result.lmbd) - 1e-10


@pytest.mark.parametrize("solver", [*PROXIMAL, *DC, "ITP-C-no-check"])
def test_the_form_of_A_and_more_sides_change_nothing(solver):
    for is_complex in (False, True):
        A, b, _ = planted(30, 50, 3, 0.01, is_complex=is_complex)
        settings = {"solver": solver, "penalty": "tl1", "lmbd": 0.05, **TIGHT}
        x = recover(A, b, **settings).x
        for form in (sparse.csc_array, aslinearoperator):
            assert rel_err(recover(form(A), b, **settings).x, x) < 1e-5
    assert rel_err(recover(A, np.c_[b, -b], **settings).x, np.c_[x, -x]) < 1e-6


def in_other_units(name, A_unit, b_unit):
    """λ and θ of the same model, for A_unit·A and b_unit·b."""
    x_unit, lmbd = b_unit / A_unit, 0.1 * A_unit * b_unit
    return {
        "l1": {"lmbd": lmbd},
        "mcp": {"lmbd": lmbd, "theta": 3 / A_unit**2},
        "capped-l1": {"lmbd": lmbd, "theta": x_unit},
        "log": {"lmbd": 0.1 * b_unit**2, "theta": 0.5 * x_unit},
        "tl1": {"lmbd": 0.2 * b_unit**2 / (x_unit + 1), "theta": x_unit},
        "lq": {"lmbd": 0.1 * b_unit**2 / x_unit**0.5},
        "l1-over-l2": {"lmbd": 0.1 * b_unit**2},
    }[name]


@pytest.mark.parametrize("solver", [*PROXIMAL, *DC, "skglm"])
@pytest.mark.parametrize("name", ["l1", "mcp", "capped-l1", "log", "tl1", "lq", "l1-over-l2"])
def test_any_scale_gives_the_same_minimiser(solver, name):
    A, b, _ = planted(30, 50, 3, 0.01)
    settings = {"solver": solver, "penalty": name, **TIGHT}
    settings["max_iter"] //= 400 if solver == "skglm" else 1  # its iterations hold many sweeps
    if (solver, name) not in PAIRS and not (solver == "skglm" and name in dict(OF_SKGLM)):
        with pytest.raises(InputError, match=f"{solver} cannot take the penalty {name}"):
            recover(A, b, **settings)
        return
    x = recover(A, b, **settings, **in_other_units(name, 1, 1)).x
    for A_unit, b_unit in ((1e-9, 1e9), (1e40, 1e-30), (1e-50, 1e-50), (1e3, 1)):
        scaled = recover(A_unit * A, b_unit * b, **settings, **in_other_units(name, A_unit, b_unit))
        assert rel_err(scaled.x * (A_unit / b_unit), x) < 1e-5, (A_unit, b_unit)


@pytest.mark.parametrize(("name", "theta"), OF_SKGLM)
def test_skglm_minimises_the_very_same_objective(name, theta):
    A, b, _ = planted(60, 40, 4, 0.3)
    for scale in (1, 2.0**-30 if name in ("l1", "mcp", "scad") else 1):
        settings = {"penalty": name, "theta": theta, "reg": 0.1, "tol": 1e-8, "max_iter": 50}
        result = recover(2 * A, scale * b, solver="skglm", **settings)
        assert result.x.any() and gap(2 * A, scale * b, result, name, theta) < 1e-4


@pytest.mark.parametrize("solver", ["FISTA", "celer", "skglm", "Newton-DCA", "GIST"])
def test_all_solve_the_same_lasso(solver):
    A, b, _ = planted(sigma=0.1)
    x = recover(A, b, solver="PGD", penalty="l1", reg=0.05, **TIGHT).x
    assert rel_err(recover(A, b, solver=solver, penalty="l1", reg=0.05, **TIGHT).x, x) < 1e-5


@pytest.mark.parametrize(
    ("solver", "settings", "message"),
    [
        ("FISTA", {"penalty": "mcp"}, "FISTA cannot take the penalty mcp: it takes l1"),
        ("FISTA", {"penalty": "l1-l2"}, "it takes l1"),
        ("Auto", {"penalty": "tl1"}, "Auto cannot take the penalty tl1"),
        ("OMP", {"penalty": "l1-l2"}, "minimises no such model"),
        ("skglm", {"penalty": "lq", "theta": 0.3}, "1/2 and 2/3"),
        ("PGD", {"penalty": "truncated-l1-l2", "theta": 80}, "below n = 80"),
        (None, {"penalty": "scad", "theta": 1}, "> 2"),
    ],
)
def test_no_solver_takes_another_model_in_silence(solver, settings, message):
    with pytest.raises(InputError, match=message):
        recover(*planted()[:2], solver=solver, **settings)


def test_a_penalty_alone_chooses_a_solver_that_takes_it():
    A, b, truth = planted()
    assert rel_err(recover(A, b, penalty="lq").x, truth) < 0.01
    assert np.array_equal(recover(A, b, penalty="l1-l2").x, recover(A, b, reg=1e-3).x)
