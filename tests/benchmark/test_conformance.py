"""The rules that every solver must keep. A new file in solvers/ is found by itself."""

import re

import pytest
from helpers import ROOT

from l12bench.running.conformance import faults, faults_in_subprocess, review
from l12bench.running.plugins import load_solver
from l12bench.running.trial import ORDINARY, Trial, TrialProblem, refusals

SOLVER_FILES = sorted(path for path in (ROOT / "solvers").glob("*.py") if path.stem != "__init__")


@pytest.mark.parametrize("file", SOLVER_FILES, ids=lambda path: path.stem)
def test_solver(file):
    plugin = load_solver(str(file), {})
    reasons = dict(refusals(plugin))
    if all(reason and "pip install" in reason for reason in reasons.values()):
        pytest.skip(reasons[ORDINARY])
    # More is asked of our own solvers than of a user's.
    assert faults(str(file), tolerance=1e-10) == []
    kind = next(kind for kind, reason in reasons.items() if reason is None)
    needs_telling = kind.trait in ("bounded", "1-bit") and plugin.uses_told
    assert kind == ORDINARY or (kind.image and plugin.uses_layout) or needs_telling, kind
    assert Trial(str(file), TrialProblem(kind)).run().any()


PLUGIN = """\
import numpy as np
from benchopt import BaseSolver
pass  # module

class Solver(BaseSolver):
    name = "Mine"
    pass  # class

    def set_objective(self, A, b, **_):
        self.A, self.b, self.x = A, b, np.zeros(A.shape[1])
        pass  # early

    def run(self, n_iter):
        x, norm = np.zeros(self.A.shape[1]), np.linalg.norm(self.A @ np.eye(len(self.x)), 2)
        steps = range(n_iter) if isinstance(n_iter, int) else range(5)
        pass  # start
        for _ in steps:
            x = x - self.A.T @ (self.A @ x - self.b) / norm**2
        pass  # end
        self.x = x

    def get_result(self):
        return dict(x=self.x)
"""


def plugin_with(folder, **lines):
    text = PLUGIN
    for place, line in lines.items():
        text = text.replace(f"pass  # {place.rstrip('_')}", line)
    (folder / "mine.py").write_text(text)
    return str(folder / "mine.py")


def skipping(condition):
    return f"def skip(self, A, b, **_): return {condition}, 'needs something else'"


EARLY = {"early": "self.norm = np.linalg.norm(A @ np.eye(80), 2)", "start": "norm = self.norm"}
FAULTS = {
    "syntax": ({"start": "x = = 1"}, r"syntax error in mine.py, line 16"),
    "import": ({"module": "import not_there"}, r"'not_there' \(mine.py, line 3.*Install"),
    "at import": ({"module": "1 / 0"}, r"ZeroDivisionError.*mine.py, line 3"),
    "no base": ({"end": "pass\nclass Solver:\n    def f(self):"}, "derive it from"),
    "exception": ({"start": "np.linalg.inv(self.A)"}, r"LinAlgError.*\(mine.py, line 16: np.lin"),
    "exit": ({"start": "raise SystemExit"}, r"called exit.*line 16"),
    "shape": ({"end": "x = x[1:]"}, r"shape \(79,\).*one real number for each column"),
    "NaN": ({"start": "x[0] = np.nan"}, "NaN or infinite"),
    "writes A": ({"start": "self.A /= norm"}, "changes A,.*copy"),
    "writes a sparse A": (
        {"end": "hasattr(self.A, 'nnz') and self.A.__imul__(0.5)"},
        "changes a sparse A",
    ),
    "writes b": ({"end": "self.b -= self.A @ x"}, "changes b,"),
    "random": ({"start": "x = np.random.default_rng().random(80)"}, "not repeat itself.*seed"),
    "warm start": ({"start": "x = self.x"}, "keeps state"),
    "global": (
        {"module": "KEPT = np.zeros(80)", "start": "x = KEPT", "end": "KEPT[:] = x"},
        "state",
    ),
    "stale norm": ({"start": "norm = vars(self).setdefault('norm', norm)"}, "keeps state"),
    "early": (EARLY, "before the clock.*move"),
    "early, sparse": (EARLY | {"class_": skipping("not hasattr(A, 'nnz')")}, "before the clock"),
    "early, operator": (EARLY | {"class_": skipping("not hasattr(A, 'matvec')")}, "the clock"),
    "skips all": ({"class_": skipping(True)}, "skips every.*needs something else"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_each_check_catches_its_fault(fault, tmp_path):
    lines, expected = FAULTS[fault]
    (found,) = faults(plugin_with(tmp_path, **lines))
    assert re.search(expected, found) and "Traceback" not in found, found


def strategy(name):
    return f"sampling_strategy = {name!r}"


SOUND = {
    "plain": {},
    "zero": {"end": "x = 0 * x"},
    "positive data": {"class_": skipping("(A < 0).any()"), "end": "x = x.clip(0)"},
    "tall": {"class_": skipping("A.shape[0] < A.shape[1]")},
    "image": {
        "module": "from l12bench.operators.layout import layout_of",
        "class_": skipping("layout_of(A) is None"),
    },
    "large parameter": {"start": "np.partition(x, 100)"},
    "rounding": {"end": "x = x * (1 + 1e-7 * np.random.default_rng().random(80))"},
    "seeded": {"start": "x = np.random.default_rng(self.get_seed()).random(80)"},
    "tolerance": {"class_": strategy("tolerance")},
    "once": {"class_": strategy("run_once"), "start": "x = self.x"},
    "callback": {"class_": strategy("callback"), "start": "x, steps = self.x, iter(n_iter, False)"},
    "reset in hook": {"class_": "def pre_run_hook(self, _): self.x *= 0", "start": "x = self.x"},
}


@pytest.mark.parametrize("case", SOUND)
def test_a_sound_solver_raises_no_alarm(case, tmp_path):
    assert faults(plugin_with(tmp_path, **SOUND[case])) == []


@pytest.mark.parametrize(("returned", "count"), [("A.T @ b", 1), ("A.T @ b / (1 + lmbd)", 0)])
def test_an_x_that_ignores_lambda_draws_a_caution(returned, count, tmp_path):
    (tmp_path / "mine.py").write_text(f"def mine(A, b, lmbd):\n    return {returned}")
    found, cautions = review(str(tmp_path / "mine.py"))
    assert found == [] and ["struct" in caution for caution in cautions] == [True] * count


def test_a_solver_that_says_it_has_no_lambda_draws_none(tmp_path):
    assert len(review(plugin_with(tmp_path)).cautions) == 1
    assert review(plugin_with(tmp_path, class_="tuning = None")) == ([], [])


def test_a_bad_selector_is_a_fault(tmp_path):
    assert "does not exist" in faults(str(tmp_path / "absent.m"))[0]
    (tmp_path / "empty.py").write_text("import numpy")
    assert "no Solver class and no public function" in faults(str(tmp_path / "empty.py"))[0]
    assert "no parameter size" in faults("FISTA[size=1]")[0]
    assert "step must be" in faults("FISTA[step=[-1,0.5]]")[0]


@pytest.mark.parametrize(
    ("body", "seconds", "expected"),
    [
        ("print('[]'); return b", 120, r"shape \(40,\)"),
        ("import os; os.kill(os.getpid(), 9)", 120, r"crashed Python \(signal 9"),
        ("while True: pass", 1, "did not finish.* 1 s"),
    ],
)
def test_a_subprocess_also_survives_a_crash_and_a_hang(body, seconds, expected, tmp_path):
    (tmp_path / "mine.py").write_text(f"def mine(A, b, lmbd):\n    {body}")
    (found,) = faults_in_subprocess(str(tmp_path / "mine.py"), seconds)
    assert re.search(expected, found), found
