"""The promises of commit 1c7a75c. The files in stored/ must never change, nor these promises."""

import importlib
import json
import pickle
import shutil

import numpy as np
import pytest
from benchopt.results import read_results
from cases import DRAWS, PLUGINS, ROOT, RUN, SOLVERS, STORED, draw, problem
from helpers import benchopt_run, command, rel_err, select
from scipy.io import loadmat

import l12bench
from l12bench.cli import main
from l12bench.location import import_file

NAMES = [line.split() for line in (STORED / "names.txt").read_text().splitlines()]
PARAMETERS = json.loads((STORED / "parameters.json").read_text())
A, B, TRUTH = problem()


@pytest.mark.parametrize("line", NAMES, ids=lambda line: line[0])
def test_every_public_name_can_be_imported(line):
    module = importlib.import_module(line[0])
    assert [name for name in line[1:] if not hasattr(module, name)] == []


@pytest.mark.parametrize("file", PARAMETERS)
def test_plugins_keep_their_names_and_defaults(file):
    kind, name, parameters = PARAMETERS[file]
    plugin = getattr(import_file("released_plugin", ROOT / file), kind)
    assert plugin.name == name and parameters.items() <= plugin.parameters.items()


@pytest.mark.parametrize("name", DRAWS)
def test_datasets_keep_their_draws(name):
    np.testing.assert_allclose(draw(name), np.load(STORED / "draws.npz")[name], atol=1e-12)


@pytest.mark.parametrize("solver", SOLVERS)
def test_solvers_keep_their_answers(solver):
    x = l12bench.recover(A, B, solver=solver, reg=0.01, max_iter=3000, tol=1e-8).x
    np.testing.assert_allclose(x, np.load(STORED / "answers.npz")[solver], atol=1e-6)


def test_recover_unpacks_into_seven_fields():
    result = l12bench.recover(A, B)
    x, support, residual, lmbd, seconds, n_iter, converged = result
    assert isinstance(result, l12bench.Recovery) and isinstance(result, tuple)
    assert " ".join(result._asdict()) == "x support residual lmbd seconds n_iter converged"
    assert rel_err(x, TRUTH) < 0.01 and support.tolist() == np.flatnonzero(x).tolist()
    assert residual == pytest.approx(np.linalg.norm(A @ x - B))
    assert lmbd == pytest.approx(1e-3 * np.abs(A.T @ B).max())
    assert seconds > 0 and n_iter > 0 and converged
    assert pickle.loads(pickle.dumps(result)).lmbd == result._replace(seconds=0).lmbd == lmbd


@pytest.mark.parametrize(
    "settings", [{"reg": 1e-3}, {"lmbd": 0.01}, {"debias": False}, {"patience": 0}]
)
def test_a_setting_without_a_solver_means_itp_adaptive(settings):
    expected = l12bench.recover(A, B, solver="ITP-Adaptive", **settings).x
    np.testing.assert_array_equal(l12bench.recover(A, B, **settings).x, expected)


def test_errors_and_warnings_keep_their_types():
    from benchmark_utils.checks import InputError

    assert InputError is l12bench.InputError and issubclass(InputError, ValueError)
    with pytest.raises(InputError):
        l12bench.recover(A, B[1:])
    with pytest.warns(l12bench.ConvergenceWarning):
        l12bench.recover(A, B, solver="fista", max_iter=2)


@pytest.mark.parametrize("file", ["ista", "wrapped_lasso", "quick_pursuit", "light_lasso"])
def test_a_plugins_file_serves_recover(file):
    result = l12bench.recover(A, B, solver=str(PLUGINS / f"{file}.py"), reg=0.01, max_iter=3000)
    assert rel_err(result.x, TRUTH) < 0.03


def test_plugins_run_under_benchopt(lean_benchmark):
    solvers = [PLUGINS / f"{name}.py" for name in ("ista", "landweber", "wrapped_lasso")]
    datasets = [PLUGINS / "bernoulli.py", PLUGINS / "uniform.py"]
    arguments = ["-o", "L1-L2[reg=0.01]", *select("-s", solvers), *select("-d", datasets)]
    frame, _ = benchopt_run(lean_benchmark, "released_plugins", *arguments)
    ends = frame.groupby(["solver_name", "dataset_name"]).last()
    assert len(ends) == 6 and (ends["objective_rel_err"].drop("Landweber") < 0.1).all()
    assert (ends.loc["Landweber", "objective_residual"] < 0.3).all()


def test_a_run_gives_the_stored_names_and_metrics(lean_benchmark):
    key = ["objective_name", "dataset_name", "solver_name", "idx_rep", "stop_val"]
    stored = read_results(STORED / "result.parquet").set_index(key).filter(regex="^objective_")
    frame = benchopt_run(lean_benchmark, "released_run", *RUN)[0].set_index(key)
    # ITP-Adaptive is our own method, and may get quicker. Its answer is promised, not its rounds.
    ours = stored.xs("ITP-Adaptive", level="solver_name").groupby(key[1::2])["objective_value"]
    ends = frame.xs("ITP-Adaptive", level="solver_name").groupby(key[1::2])["objective_value"]
    np.testing.assert_allclose(ends.last(), ours.last(), rtol=1e-3)
    stored = stored.drop("ITP-Adaptive", level="solver_name")
    np.testing.assert_allclose(
        frame.loc[stored.index, stored.columns].astype(float),
        stored.astype(float),
        rtol=1e-3,
        atol=1e-4,
    )


def test_the_stored_result_opens_in_the_report_and_the_dashboard(benchmark, tmp_path):
    assert main(["report", str(STORED / "result.parquet"), "--output", str(tmp_path / "r")]) == 0
    page = (tmp_path / "r/index.html").read_text("utf-8")
    assert "ITP-C[gamma=0.5]" in page and "data:image/png" in page
    assert list(tmp_path.glob("r/tables/*.csv")) and list(tmp_path.glob("r/figures/*.pdf"))
    (benchmark / "outputs").mkdir(exist_ok=True)
    copy = shutil.copy(STORED / "result.parquet", benchmark / "outputs/stored.parquet")
    command("benchopt", "plot", ".", "-f", copy, "--no-display", cwd=benchmark)
    assert "ITP-C[gamma=0.5]" in next(benchmark.glob("outputs/*_stored.html")).read_text("utf-8")


READERS = {
    "npy": np.load,
    "mat": lambda path: loadmat(path)["x"],
    "csv": np.loadtxt,
}


@pytest.mark.parametrize("suffix", READERS)
def test_solve_keeps_its_flags_and_its_files(suffix, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.savez("p.npz", M=A, other=A)
    np.savez("b.npz", v=B, w=2 * B)
    stored = STORED / f"x.{suffix}"
    flags = "p.npz --A M --b-path b.npz --b v --solver ITP-Adaptive --reg 0.5 "
    flags += f"--lmbd 0.01 --max-iter 99 --tol 1e-9 --output x.{suffix}"
    assert main(["solve", *flags.split(), "--x-path", str(stored), "--x-true", "none"]) == 0
    np.testing.assert_allclose(READERS[suffix](f"x.{suffix}"), READERS[suffix](stored), atol=1e-8)
    flags = "p.npz --A M --b-path b.npz --b v --lmbd 0.01 --tol 1e-9 -o again.npy --x-path"
    assert main(["solve", *flags.split(), str(stored)]) == 0
    (line,) = (line for line in capsys.readouterr().out.splitlines() if line.startswith("RelErr"))
    assert float(line.split()[1]) < 1e-8
