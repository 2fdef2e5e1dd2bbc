"""Targets, failures and the grid of settings, as the objective records them."""

import numpy as np
import pytest
from helpers import SMALL, benchopt_run, objective, planted, select
from scipy.sparse.linalg import aslinearoperator

from l12bench.running.plugins import load_solver

A, B, TRUTH = planted(sigma=0.1)
ON = TRUTH != 0


def measured(x=TRUTH, intercept_found=0, **data):
    model = objective()
    model.set_data(**{"A": A, "b": B, "x_true": TRUTH} | data)
    return model.evaluate_result(x, intercept=intercept_found)


@pytest.mark.parametrize("form", [np.asarray, aslinearoperator])
def test_the_oracle_is_told_the_offset_and_the_outliers(form):
    spoiled = B + 5 + 100 * (np.arange(40) < 2)
    fitted = np.linalg.lstsq(np.c_[A[2:, ON], np.ones(38)], spoiled[2:])[0][:-1]
    expected = 2 * np.linalg.norm(fitted - TRUTH[ON]) / np.linalg.norm(TRUTH)
    target = measured(A=form(A), b=spoiled, intercept=True, outliers=np.arange(2))["target"]
    assert target == pytest.approx(expected)


def test_targets_stay_between_the_papers_and_one_half():
    assert measured(b=A @ TRUTH)["target"] == 0.01
    assert measured(b=B + 50 * (B - A @ TRUTH))["target"] == 0.5


def test_a_compressible_signal_is_held_to_its_largest_terms():
    truth = 1 / np.arange(1.0, 81)
    metrics = measured(b=A @ truth, x_true=truth)
    assert metrics["graded"] and "oracle_ratio" not in metrics
    assert metrics["target"] == pytest.approx(np.linalg.norm(truth[5:]) / np.linalg.norm(truth))


def test_held_out_rows_are_predicted_with_the_solvers_intercept():
    metrics = measured(intercept_found=3.0, holdout=(A[:9], A[:9] @ TRUTH + 5))
    assert metrics["holdout_error"] == pytest.approx(2)


def test_several_right_hand_sides_add_up():
    both = measured(np.c_[TRUTH, 0 * TRUTH], b=np.c_[B, -B], x_true=np.c_[TRUTH, -TRUTH])
    assert both["value"] == pytest.approx(measured()["value"] + 0.5 * B @ B)
    assert both["rel_err"] == pytest.approx(0.5**0.5)


def test_a_setting_moves_what_each_solver_tunes():
    model = objective(setting=2)
    model.set_data(A=A, b=B)
    assert model.get_objective()["lmbd"] == pytest.approx(1e-2 * np.abs(A.T @ B).max())
    htp = load_solver("HTP", {})
    htp._set_objective(model)
    assert htp.configured().sparsity == htp.tuning[1][1]
    assert load_solver("Auto", {})._set_objective(model) == (True, None)


SOLVER = """
import numpy as np
from benchopt import BaseSolver
from benchopt.stopping_criterion import SufficientProgressCriterion

class Solver(BaseSolver):
    name = "{name}"
    {attribute}

    def set_objective(self, A, **_):
        self.x = np.zeros(A.shape[1])
        {setting_up}

    def run(self, budget):
        {running}

    def get_result(self):
        return dict(x=self.x)
"""
CALLBACK, OWN = (
    'sampling_strategy = "callback"',
    "stopping_criterion = SufficientProgressCriterion()",
)
FAULTS = {
    "Early": ("", "raise KeyError('set-up')", "pass", "KeyError: 'set-up'"),
    "Late": (CALLBACK, "", "budget(); budget(); 1 / 0", "ZeroDivisionError"),
    "Memory": ("", "", "np.ones(2**50)", "MemoryError"),
    "NaN": (OWN, "", "self.x = self.x + (np.nan if budget else 0)", "NaN or infinite"),
    "Diverges": (OWN, "", "self.x = self.x + 1e9 * budget", "it diverged"),
    "Shape": ("", "", "self.x = np.ones(3)", "shape (3,)"),
}
HUGE = """
import numpy as np
from benchopt import BaseDataset

class Dataset(BaseDataset):
    name = "Huge"

    def get_data(self):
        return dict(A=np.ones((2**25, 2**25)))
"""


def test_each_failure_leaves_its_reason_and_the_sweep_goes_on(lean_benchmark, tmp_path):
    for name, (attribute, setting_up, running, _) in FAULTS.items():
        source = SOLVER.format(
            name=name, attribute=attribute, setting_up=setting_up, running=running
        )
        (tmp_path / f"{name}.py").write_text(source)
    (tmp_path / "huge.py").write_text(HUGE)
    solvers = [*(tmp_path / f"{name}.py" for name in FAULTS), "FISTA"]
    arguments = ["-r", 2, *select("-d", [tmp_path / "huge.py", SMALL]), *select("-s", solvers)]
    frame, log = benchopt_run(lean_benchmark, "failures", *arguments, strict=False)
    assert "does not fit in memory" in log
    ends = frame.sort_values("stop_val").groupby(["solver_name", "idx_rep"]).tail(1)
    assert len(ends) == 2 * len(solvers)
    for name, reason in zip(ends["solver_name"], ends["objective_failure"], strict=True):
        assert FAULTS[name][3] in reason if name in FAULTS else not isinstance(reason, str)
