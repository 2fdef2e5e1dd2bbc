"""The objective's penalty: its metrics, who takes part, and how a user's solver learns of it."""

import json

import numpy as np
import pytest
from formulas import objective_value
from helpers import SMALL, benchopt_run, copy_benchmark, objective, planted, select
from interpreters import languages, write_function
from test_own_penalty import written

from l12bench import InputError, recover
from l12bench.cli import main
from l12bench.running.catalog import SOLVERS
from l12bench.running.conformance import review
from l12bench.running.plugins import load_solver, run_plugin
from l12bench.scoring.results import Results

A, B, TRUTH = planted(sigma=0.01)
ANY = {"ITP-C", "ITAC", "PGD", "FBS", "ADMM", "GIST", "nmAPG", "PANOC"}
WITH_SPLIT = ANY | {"PLDCA", "DCA", "pDCAe", "Newton-DCA", "ITP-Adaptive"}
# Its x holds the θ, the length of the name, and the largest entry of b that it sees.
READER = """
from benchmark_utils.solver_base import Iterate, IterativeSolver

class Solver(IterativeSolver):
    name = "Reader"
    takes_penalties = ("tl1", "log")

    def iterate(self, problem):
        x, penalty = problem.A.zeros(), problem.penalty
        x[:3] = penalty.theta, len(penalty.name), problem.b.max()
        yield Iterate(x, final=True)
"""


def posed(**parameters):
    model = objective(**parameters)
    model.set_data(A=A, b=B, x_true=TRUTH)
    return model


def answer(model, selector):
    solver = load_solver(str(selector), {})
    return model.admit(solver) or run_plugin(solver, **model.get_objective())[0]["x"]


def test_the_default_model_keeps_its_five_keys():
    for parameters in ({}, {"penalty": "l1-l2", "theta": 1}):
        assert list(posed(**parameters).get_objective()) == ["A", "b", "lmbd", "max_iter", "tol"]
    assert posed(theta=0.5).get_objective()["penalty"].theta == 0.5


def test_the_metrics_follow_the_penalty():
    model = posed(penalty="tl1", theta=2, lmbd=0.05, goal="minimise", tol=1e-10)
    x = answer(model, "FBS")
    metrics = model.evaluate_result(x, lmbd_k=0.2)
    for key, point, lmbd in (
        ("value", x, 0.05),
        ("dynamic_objective", x, 0.2),
        ("truth_value", TRUTH, 0.05),
    ):
        assert metrics[key] == pytest.approx(objective_value("tl1", 2, A, B, point, lmbd))
    assert (
        metrics["stationarity"] < 1e-6 < 0.1 < posed(lmbd=0.05).evaluate_result(x)["stationarity"]
    )


@pytest.mark.parametrize(
    ("penalty", "expected"),
    [
        ("l1", WITH_SPLIT | {"FISTA", "celer", "skglm"}),
        ("mcp", WITH_SPLIT | {"skglm"}),
        ("tl1", WITH_SPLIT),
        ("lq", ANY | {"skglm"}),
    ],
)
def test_who_takes_part(penalty, expected):
    for goal, more in (("minimise", set()), ("recover", {"ITP-C-no-check"})):
        model = posed(penalty=penalty, goal=goal)
        reasons = {name: model.admit(load_solver(name, {})) for name in SOLVERS}
        assert {name for name, reason in reasons.items() if reason is None} == expected | more
        assert reasons["OMP"].startswith(f"OMP cannot take the penalty {penalty}")


def test_a_solvers_own_penalty_comes_before_the_objectives():
    def direct(penalty, theta=None):
        return recover(A, B, solver="GIST", penalty=penalty, theta=theta, lmbd=0.05).x

    model = posed(penalty="tl1", theta=2, lmbd=0.05)
    np.testing.assert_array_equal(answer(model, "GIST"), direct("tl1", 2))
    np.testing.assert_array_equal(answer(model, "GIST[penalty=tl1]"), direct("tl1", 2))
    np.testing.assert_array_equal(answer(model, "GIST[theta=5]"), direct("tl1", 5))
    np.testing.assert_array_equal(answer(model, "GIST[penalty=mcp]"), direct("mcp"))
    np.testing.assert_array_equal(answer(model, "GIST[penalty=l1-l2]"), direct("l1-l2"))
    assert "does not minimise" in answer(posed(goal="minimise"), "GIST[penalty=mcp]")
    assert "must be a number > 2" in answer(posed(), "GIST[penalty=scad,theta=1]")


def test_a_class_reads_its_penalty_in_the_users_units(tmp_path):
    (file := tmp_path / "reader.py").write_text(READER)
    assert answer(posed(penalty="log", theta=7, lmbd=1e-9), file)[:3].tolist() == [7, 3, B.max()]
    assert answer(posed(), file)[0] == 1  # the first of its own
    assert answer(posed(penalty="mcp"), file).endswith("mcp: it takes tl1, log")
    assert "does not minimise" in answer(posed(goal="minimise"), file)
    assert recover(A, B, solver=file, penalty="log").x[0] == 0.5
    assert recover(A, B, solver=file, theta=2).x[0] == 2
    with pytest.raises(InputError, match="Reader cannot take the penalty mcp"):
        recover(A, B, solver=file, penalty="mcp")


@languages()
def test_a_function_is_told_the_name_and_theta(suffix, tmp_path):
    body = {
        ".py": "x = 0 * A[0] + (theta if penalty == 'tl1' else -1)",
        ".m": "x = 0 * A(1, :) - 1; if nargin > 3 && strcmp(penalty, 'tl1'), x(:) = theta; end",
        ".R": "x <- 0 * A[1, ] + if (penalty == 'tl1') theta else -1",
    }
    more = {".py": ", penalty='l1-l2', theta=None", ".m": ", penalty, theta"}
    file = write_function(tmp_path, suffix, body, more | {".R": ", penalty='l1-l2', theta=NULL"})
    models = posed(), posed(penalty="tl1"), posed(penalty="tl1", theta=4)
    assert [answer(model, file)[0] for model in models] == [-1, 1, 4]
    assert recover(A, B, solver=file, penalty="tl1").x[0] == 1


def test_a_function_keeps_a_parameter_of_its_own_by_that_name(tmp_path):
    file = write_function(tmp_path, ".py", "x = 0 * A[0] + penalty * theta", ", penalty=2, theta=3")
    assert answer(posed(), file)[0] == 6 and recover(A, B, solver=file, theta=-1).x[0] == -2
    assert "cannot take the penalty mcp" in answer(posed(penalty="mcp"), file)


def test_a_function_of_another_model_is_not_ranked_as_a_minimiser(tmp_path):
    file = write_function(
        tmp_path, ".py", "x = 0 * A[0] + len(penalty)", ", penalty='tl1', theta=None"
    )
    assert answer(posed(goal="minimise"), file).endswith("its penalty is tl1, not l1-l2")
    scad = posed(goal="minimise", penalty="scad")
    assert answer(scad, file)[0] == 4 and "is mcp, not scad" in answer(scad, f"{file}[penalty=mcp]")


def test_a_function_gets_the_whole_path_of_a_penalty(tmp_path, monkeypatch):
    body = "x = 0 * A[0] + __import__('os').path.isabs(penalty)"
    file = write_function(tmp_path, ".py", body, ", penalty=None, theta=None", name="asks")
    monkeypatch.chdir(written(tmp_path).parent)
    assert answer(posed(penalty="mine.py"), file)[0] == 1
    assert recover(A, B, solver=file, penalty="mine.py").x[0] == 1


def test_solve_says_which_model_it_used(tmp_path, capsys):
    np.savez(tmp_path / "p.npz", A=A, b=B)
    assert (
        main(["solve", str(tmp_path / "p.npz"), "--penalty", "tl1", "--theta", "2", "--json"]) == 0
    )
    printed = json.loads(capsys.readouterr().out)
    assert [printed[key] for key in ("method", "penalty", "theta")] == ["ITP-Adaptive", "tl1", 2]
    assert review("ITP-C[penalty=mcp]") == ([], [])


def test_through_benchopt(tmp_path):
    folder = copy_benchmark(tmp_path / "benchmark", ["fista", "gist"])

    def run(name, *arguments, **options):
        return benchopt_run(folder, name, "-d", SMALL, *arguments, **options)

    plain, _ = run("plain")
    assert not plain.filter(regex="penalty|theta").columns.size
    written(folder)
    models = select("-o", ["L1-L2[penalty=[l1-l2,mine.py]]", "L1-L2[penalty=scad,theta=1]"])
    first, log = run(
        "first", *models, "-s", "FISTA", "-s", "GIST[penalty=[None,mine.py]]", plot=True
    )
    assert "FISTA cannot take the penalty mine.py" in log and "scad must be a number > 2" in log
    assert Results(first).runs["problem"].str.contains("mine.py").sum() == 2
    written(folder, "theta = 0.5", "theta = 9")
    second, _ = run("second", *models, "-s", "FISTA", "-s", "GIST[penalty=[None,mine.py]]")
    keys = ["objective_name", "solver_name"]
    before, after = (rows.groupby(keys)["objective_rel_err"].last() for rows in (first, second))
    assert [key for key in before.index if before[key] == after[key]] == [
        ("L1-L2", "FISTA"),
        ("L1-L2", "GIST"),
    ]
