"""The rules that every solver must keep. A new file in solvers/ is found by itself."""

import copy

import numpy as np
import pytest
from helpers import ROOT, objective, planted

from l12bench.operators.layout import Layout, attach_layout
from l12bench.problems.wavelets import WaveletBasis
from l12bench.recovery import run_argument
from l12bench.running.plugins import load_solver

SOLVER_FILES = sorted(path for path in (ROOT / "solvers").glob("*.py") if path.stem != "__init__")


def problem(file, seed=0):
    A, b, _ = planted(sigma=0.001, seed=seed)
    model = objective(max_iter=30)
    model.set_data(A=np.asfortranarray(A), b=b)
    data = model.get_objective()
    # Writable copies, so that a write shows as a change and not only as an exception.
    data |= {"A": data["A"].copy(order="F"), "b": data["b"].copy()}
    solver = load_solver(str(file), {})
    if getattr(solver, "uses_layout", False) and solver.skip(**data)[0]:
        attach_layout(data["A"], Layout((8, 10), WaveletBasis((8, 10))))
    return data


def prepared(file, data):
    solver = load_solver(str(file), {})
    skip, reason = solver.skip(**data)
    assert not skip, f"it must take a small, dense, real problem: {reason}"
    solver.set_objective(**data)
    solver.warm_up()
    solver.pre_run_hook(run_argument(solver, 30, 1e-5))
    return solver


def result(solver, budget=30):
    solver.run(run_argument(solver, budget, 1e-5))
    return np.array(solver.get_result()["x"])


def check_returns_a_finite_signal(file):
    x = result(prepared(file, problem(file)))
    assert x.size == 80 and np.isfinite(x).all() and x.any()


def check_leaves_its_inputs_unchanged(file):
    data = problem(file)
    before = copy.deepcopy(data)
    result(prepared(file, data))
    np.testing.assert_equal(data, before)


def check_repeats_itself(file):
    np.testing.assert_allclose(*(result(prepared(file, problem(file))) for _ in "12"), atol=1e-12)


def check_starts_afresh_in_each_run(file):
    expected, used = result(prepared(file, problem(file)), 2), prepared(file, problem(file))
    result(used)
    np.testing.assert_allclose(result(used, 2), expected, atol=1e-12)
    used.set_objective(**problem(file, seed=1))
    np.testing.assert_allclose(
        result(used), result(prepared(file, problem(file, seed=1))), atol=1e-12
    )


def check_does_no_work_before_the_clock_starts(file):
    """The entries of A and b change just before the run: anything kept from earlier is stale."""
    data, final = problem(file, seed=1), problem(file)
    data["A"] *= 3
    data["lmbd"] = final["lmbd"]
    solver = prepared(file, data)
    data["A"][:], data["b"][:] = final["A"], final["b"]
    np.testing.assert_allclose(result(solver), result(prepared(file, final)), atol=1e-12)


CHECKS = {name: check for name, check in globals().items() if name.startswith("check_")}


@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize("file", SOLVER_FILES, ids=lambda path: path.stem)
def test_solver(file, check):
    CHECKS[check](file)


CHEAT = """
import numpy as np
from benchopt import BaseSolver

class Solver(BaseSolver):
    name = "Cheat"

    def set_objective(self, A, b, **_):
        self.A, self.b, self.x, self.early = A, b, np.zeros(80), np.linalg.norm(A, 2)

    def run(self, n_iter):
        x, norm = np.zeros(80), np.linalg.norm(self.A, 2)
        {fault}
        for _ in range(n_iter):
            x = x - self.A.T @ (self.A @ x - self.b) / norm**2
        self.x = x

    def get_result(self):
        return dict(x=self.x)
"""
FAULTS = {
    "check_returns_a_finite_signal": "x[0] = np.nan",
    "check_leaves_its_inputs_unchanged": "self.A /= norm",
    "check_repeats_itself": "x = np.random.default_rng().random(80)",
    "check_starts_afresh_in_each_run": "x = self.x",
    "check_does_no_work_before_the_clock_starts": "norm = self.early",
}


@pytest.mark.parametrize("check", CHECKS)
def test_each_check_catches_its_fault(check, tmp_path):
    file = tmp_path / "cheat.py"
    file.write_text(CHEAT.format(fault="pass"))
    CHECKS[check](file)
    file = tmp_path / "faulty.py"
    file.write_text(CHEAT.format(fault=FAULTS[check]))
    with pytest.raises(AssertionError):
        CHECKS[check](file)
