"""The promises of commit b2c9313. These tests and the files in stored_3/ must never change.

names.txt holds the names that its manual and examples use, and those that the files of its
`l12bench init` folder import: such a folder runs on whichever library is installed.
"""

import importlib
import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from benchopt.results import read_results
from cases import PLUGINS, ROOT, problem
from cases_2 import signature
from cases_3 import DRAWS, RUN, SOLVERS, STORED, answer, draw
from helpers import benchopt_run, command, copy_benchmark, rel_err

import l12bench
from l12bench.cli import main
from l12bench.running.location import import_file

NAMES = [line.split() for line in (STORED / "names.txt").read_text().splitlines()]
PARAMETERS = json.loads((STORED / "parameters.json").read_text())
INTERFACE = json.loads((STORED / "interface.json").read_text())
RESULT, COMPARISON = STORED / "result.parquet", STORED / "compare.parquet"
RANKED = ["DCA", "FBS", "ITP-C[gamma=0.5]", "Broken", "steps_3"]
A, B, TRUTH = problem()


def missing(thing, names):
    return [name for name in names if not hasattr(thing, name)]


@pytest.mark.parametrize("line", NAMES, ids=lambda line: line[0])
def test_every_documented_name_can_be_imported(line):
    assert missing(importlib.import_module(line[0]), line[1:]) == []


@pytest.mark.parametrize("file", PARAMETERS)
def test_plugins_keep_their_names_and_defaults(file):
    kind, name, parameters = PARAMETERS[file]
    plugin = getattr(import_file("released_plugin", ROOT / file), kind)
    assert plugin.name == name and parameters.items() <= plugin.parameters.items()


def test_the_run_files_are_there():
    assert [name for name in INTERFACE["run files"] if not (ROOT / name).is_file()] == []


@pytest.mark.parametrize("name", INTERFACE["signatures"])
def test_calls_keep_their_parameters_and_defaults(name):
    stored, now = INTERFACE["signatures"][name], signature(getattr(l12bench, name))
    assert stored.items() <= now.items()
    positional = [key for key, (kind, _) in stored.items() if kind.startswith("POSITIONAL")]
    assert list(now)[: len(positional)] == positional
    assert "required" not in [default for key, (_, default) in now.items() if key not in stored]


def test_results_keep_their_attributes():
    assert missing(l12bench.recover(A, B), INTERFACE["Recovery"]) == []
    assert missing(l12bench.SparseRegressor().fit(A, B), INTERFACE["SparseRegressor"]) == []


@pytest.mark.parametrize("name", INTERFACE["commands"])
def test_commands_keep_their_flags(name, capsys):
    with pytest.raises(SystemExit) as ending:
        main([*name.split()[1:], "--help"])
    offered = set(re.findall(r"(?<![\w-])--?[\w-]+", capsys.readouterr().out))
    assert ending.value.code == 0 and set(INTERFACE["commands"][name]) <= offered


def test_solve_keeps_its_json_keys(tmp_path, capsys):
    np.savez(tmp_path / "p.npz", A=A, b=B, x_true=TRUTH)
    assert main(["solve", str(tmp_path / "p.npz"), "--json", "-o", str(tmp_path / "x.npy")]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert set(INTERFACE["json"]) <= printed.keys()
    assert set(INTERFACE["json columns"]) <= printed["columns"][0].keys()


@pytest.mark.parametrize("file", DRAWS)
def test_datasets_keep_their_draws(file):
    np.testing.assert_allclose(draw(file), np.load(STORED / "draws.npz")[file], atol=1e-9)


@pytest.mark.parametrize("solver", SOLVERS)
def test_solvers_keep_their_answers(solver):
    np.testing.assert_allclose(answer(solver), np.load(STORED / "answers.npz")[solver], atol=1e-5)


@pytest.mark.parametrize("file", ["steps_3.py", "pursuit_3.py"])
def test_the_guides_solvers_serve_recover(file):
    assert rel_err(l12bench.recover(A, B, solver=PLUGINS / file, reg=0.01).x, TRUTH) < 0.03


def test_a_run_gives_the_stored_names_and_metrics(tmp_path):
    benchmark = copy_benchmark(tmp_path / "benchmark", ["dca", "fbs", "itp_c"])
    assert main(["add", str(PLUGINS / "steps_3.py"), "--to", str(benchmark)]) == 0
    key = ["objective_name", "dataset_name", "solver_name", "idx_rep", "stop_val"]
    stored = read_results(RESULT).query("solver_name != 'Broken'").dropna(axis=1, how="all")
    stored = stored.set_index(key).filter(regex="^objective_").astype(float)
    frame = benchopt_run(benchmark, "released_run_3", *RUN, "-s", "steps_3")[0].set_index(key)
    now = frame.loc[stored.index, stored.columns].astype(float)
    np.testing.assert_allclose(now, stored, rtol=1e-3, atol=1e-4)


def assert_whole(text):
    assert [part for part in (*RANKED, "Gaussian", "out of order") if part not in text] == []


def test_the_stored_result_opens_in_the_summary(capsys):
    assert main(["summary", "--all", str(RESULT)]) == 0
    assert_whole(" ".join(capsys.readouterr().out.split()))


def test_the_stored_result_opens_in_the_report(tmp_path):
    assert main(["report", str(RESULT), "--output", str(tmp_path)]) == 0
    assert_whole(" ".join(page.read_text("utf-8") for page in tmp_path.rglob("*.html")))
    assert list(tmp_path.glob("tables/*.csv")) and list(tmp_path.glob("figures/*.pdf"))


def test_the_stored_result_opens_in_the_dashboard(lean_benchmark):
    outputs = lean_benchmark / "outputs"
    outputs.mkdir(exist_ok=True)
    copy = shutil.copy(RESULT, outputs / "stored_3.parquet")
    log = command("benchopt", "plot", ".", "-f", copy, "--no-display", cwd=lean_benchmark)
    assert "Traceback" not in log
    assert_whole(next(outputs.glob("*_stored_3.html")).read_text("utf-8"))


def test_the_stored_comparison_ranks_as_it_did(tmp_path):
    assert main(["report", str(COMPARISON), "--output", str(tmp_path)]) == 0
    stored = pd.read_csv(STORED / "leaderboard.csv")
    board = pd.read_csv(tmp_path / "tables" / "structured-leaderboard.csv")
    pd.testing.assert_frame_equal(board[stored.columns], stored, rtol=1e-6)
