"""The promises of commit 2aec520. These tests and the files in stored_2/ must never change.

Of Auto they hold the name, the parameters and the class, but no number and no method's name.
"""

import importlib
import json
import pickle
import re
import shutil
import sys

import numpy as np
import pytest
from benchopt.results import read_results
from cases import PLUGINS, ROOT, problem
from cases_2 import DRAWS, IMAGE_SOLVERS, RUN, SOLVERS, STORED, answer, draw, signature
from helpers import benchopt_run, command, rel_err
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

import l12bench
from l12bench.cli import main
from l12bench.iteration import Iterate, Problem
from l12bench.location import import_file
from l12bench.operators import as_sensing

NAMES = [line.split() for line in (STORED / "names.txt").read_text().splitlines()]
PARAMETERS = json.loads((STORED / "parameters.json").read_text())
INTERFACE = json.loads((STORED / "interface.json").read_text())
RESULT = STORED / "result.parquet"
RANKED = ["Auto", "FISTA", "ITP-C[gamma=0.5]", "Broken"]
A, B, TRUTH = problem()


def missing(thing, names):
    return [name for name in names if not hasattr(thing, name)]


@pytest.mark.parametrize("line", NAMES, ids=lambda line: line[0])
def test_every_public_name_can_be_imported(line):
    assert missing(importlib.import_module(line[0]), line[1:]) == []
    package, _, name = line[0].rpartition(".")
    if package:
        imported = {}
        exec(f"from {package} import {name}", imported)
        assert missing(imported[name], line[1:]) == []


@pytest.mark.parametrize("file", PARAMETERS)
def test_plugins_keep_their_names_and_defaults(file):
    kind, name, parameters = PARAMETERS[file]
    plugin = getattr(import_file("released_plugin", ROOT / file), kind)
    assert plugin.name == name
    assert not parameters or parameters.items() <= plugin.parameters.items()


@pytest.mark.parametrize("name", INTERFACE["signatures"])
def test_calls_keep_their_parameters_and_defaults(name):
    stored, now = INTERFACE["signatures"][name], signature(getattr(l12bench, name))
    named = {key: value for key, value in stored.items() if value[0] != "VAR_KEYWORD"}
    assert named.items() <= now.items()
    positional = [key for key, (kind, _) in stored.items() if kind.startswith("POSITIONAL")]
    assert list(now)[: len(positional)] == positional
    assert named == stored or "VAR_KEYWORD" in [kind for kind, _ in now.values()]
    added = [value for key, value in now.items() if key not in stored]
    assert all(default != "required" or kind.startswith("VAR") for kind, default in added)


def test_recover_takes_autos_parameters_as_keywords():
    result = l12bench.recover(A, B, intercept=False, outliers=False, positive=False, joint=False)
    assert missing(result, INTERFACE["Recovery"]) == [] and result.x.shape == TRUTH.shape


def test_a_fitted_regressor_keeps_its_attributes():
    import pandas as pd

    X = pd.DataFrame(A, columns=[f"c{j}" for j in range(A.shape[1])])
    model = l12bench.SparseRegressor().fit(X, B)
    assert missing(model, INTERFACE["SparseRegressor"]) == []
    assert model.predict(X).shape == B.shape
    assert list(model.chosen_features()) == [f"c{j}" for j in model.support_]


@pytest.mark.parametrize("form", [np.asfortranarray, np.array, sparse.csc_array, aslinearoperator])
def test_sensing_keeps_its_documented_methods(form):
    matrix, chosen = form(A), np.array([3, 20])
    sensing, squared_norm = as_sensing(matrix), np.linalg.norm(A, 2) ** 2
    assert sensing.matrix is matrix and sensing.layout is None and sensing.shape == A.shape
    np.testing.assert_allclose(sensing.dot(TRUTH), A @ TRUTH, atol=1e-12)
    np.testing.assert_allclose(sensing.adjoint(B), A.T @ B, atol=1e-12)
    np.testing.assert_allclose(sensing.columns(chosen).adjoint(B), B @ A[:, chosen], atol=1e-12)
    np.testing.assert_array_equal(sensing.zeros(), np.zeros(60))
    assert sensing.column_norms().shape == (60,)
    assert sensing.squared_norm() == pytest.approx(squared_norm, rel=1e-4)
    assert sensing.step_size(0.5) == pytest.approx(0.5 / squared_norm, rel=1e-4)


def test_problem_and_iterate_keep_their_fields():
    assert Problem._fields == ("A", "b", "lmbd", "tol")
    assert Iterate._fields[:5] == ("x", "lmbd_k", "at_target", "final", "counts")
    step = Iterate(TRUTH)
    assert (step.lmbd_k, step.at_target, step.final, step.gave_up) == (None, True, False, False)
    assert step.counts == {} and Iterate(TRUTH, gave_up=True).gave_up


def test_the_guides_solver_serves_recover():
    result = l12bench.recover(A, B, solver=str(PLUGINS / "ista_2.py"), reg=0.01, max_iter=3000)
    assert rel_err(result.x, TRUTH) < 0.03


def test_stored_pickles_load():
    result, error, layout, sensing = pickle.loads((STORED / "objects.pickle").read_bytes())
    assert isinstance(result, l12bench.Recovery) and result.method == "FISTA"
    assert isinstance(error, l12bench.InputError) and layout.shape == (4, 4)
    assert sensing is type(as_sensing(np.asfortranarray(A)))


@pytest.mark.parametrize("name", INTERFACE["commands"])
def test_commands_keep_their_flags(name, capsys):
    with pytest.raises(SystemExit) as ending:
        main([*name.split()[1:], "--help"])
    offered = set(re.findall(r"(?<![\w-])--?[\w-]+", capsys.readouterr().out))
    assert ending.value.code == 0 and set(INTERFACE["commands"][name]) <= offered


def test_modules_run_as_commands(tmp_path):
    assert command(sys.executable, "-m", "l12bench", "--version", cwd=ROOT).startswith("l12bench ")
    copy = tmp_path / "public.parquet"
    command(sys.executable, "-m", "l12bench.report.collection", RESULT, copy, cwd=ROOT)
    assert set(read_results(copy)["solver_name"]) == set(RANKED)


def test_solve_keeps_its_json_keys(tmp_path, capsys):
    np.savez(tmp_path / "p.npz", A=A, b=B, x_true=TRUTH)
    assert main(["solve", str(tmp_path / "p.npz"), "--json", "-o", str(tmp_path / "x.npy")]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert set(INTERFACE["json"]) <= printed.keys() and "x" in printed["written"]
    assert set(INTERFACE["json columns"]) <= printed["columns"][0].keys()


@pytest.mark.parametrize("name", DRAWS)
def test_datasets_keep_their_draws(name):
    np.testing.assert_allclose(draw(name), np.load(STORED / "draws.npz")[name], atol=1e-9)


@pytest.mark.parametrize("solver", [*SOLVERS, *IMAGE_SOLVERS])
def test_solvers_keep_their_answers(solver):
    tolerance = 1e-5 if solver in SOLVERS else 1e-3  # images are denoised in single precision
    stored = np.load(STORED / "answers.npz")[solver]
    np.testing.assert_allclose(answer(solver), stored, atol=tolerance)


def test_a_run_has_the_stored_metrics(benchmark):
    stored = read_results(RESULT).query("solver_name != 'Broken'").dropna(axis=1, how="all")
    frame, _ = benchopt_run(benchmark, "released_run_2", *RUN)
    assert {"objective_target", "objective_psnr"} <= set(stored)
    assert set(stored.filter(regex="^objective_")) <= set(frame)
    for names in ("objective_name", "dataset_name", "solver_name"):
        assert set(frame[names]) == set(stored[names])


def assert_whole(text):
    assert [
        part for part in (*RANKED, "Gaussian", "camera", "out of order") if part not in text
    ] == []


def test_the_stored_result_opens_in_the_summary(capsys):
    assert main(["summary", str(RESULT)]) == 0
    assert_whole(" ".join(capsys.readouterr().out.split()))


def test_the_stored_result_opens_in_the_report(tmp_path):
    assert main(["report", str(RESULT), "--output", str(tmp_path)]) == 0
    page = (tmp_path / "index.html").read_text("utf-8")
    assert_whole(page)
    assert "data:image/png" in page
    assert list(tmp_path.glob("tables/*.csv")) and list(tmp_path.glob("figures/*.pdf"))


def test_the_stored_result_opens_in_the_dashboard(lean_benchmark):
    outputs = lean_benchmark / "outputs"
    outputs.mkdir(exist_ok=True)
    copy = shutil.copy(RESULT, outputs / "stored_2.parquet")
    log = command("benchopt", "plot", ".", "-f", copy, "--no-display", cwd=lean_benchmark)
    assert "Traceback" not in log
    assert_whole(next(outputs.glob("*_stored_2.html")).read_text("utf-8"))
