"""A patch of benchopt that no longer fits steps aside, and benchopt's own commands work."""

import gc
import pickle
import subprocess
import sys
import tarfile
from types import ModuleType

import cloudpickle
import pytest
from helpers import ROOT, SMALL, benchopt_run, command, copy_benchmark

from benchmark_utils import first_run
from benchmark_utils.patches import base
from benchmark_utils.patches.base import patch
from benchmark_utils.patches.curves import _Curve
from l12bench.common.collector import collecting_once


@pytest.fixture
def library(monkeypatch):
    module, calls = ModuleType("library"), []
    module.double, module.calls = lambda value: calls.append(value) or 2 * value[0], calls
    monkeypatch.setitem(sys.modules, "library", module)
    monkeypatch.setattr(base, "_ANNOUNCED", set())
    return module


def test_a_patch_is_installed_once(library, capsys):
    for _ in range(2):
        patch("library:double", lambda stock, value: stock(value) + 1, "nothing is added")
    assert library.double([3]) == 7
    with pytest.raises(IndexError):  # the library's own error is no misfit
        library.double([])
    assert library.double([3]) == 7 and capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("target", "replacement"),
    [
        ("library:renamed", lambda stock, value: 0),
        ("moved_library:double", lambda stock, value: 0),
        ("library:double", lambda stock, value, more: 0),
        ("library:double", lambda stock, value: value.gone),
        ("library:double", lambda stock, value: stock(value).gone),
    ],
)
def test_a_misfit_leaves_the_stock_behaviour(target, replacement, library, capsys):
    patch(target, replacement, "nothing is added")
    assert [library.double([3]), library.double([4])] == [6, 8] and library.calls == [[3], [4]]
    assert capsys.readouterr().err.count("so nothing is added") == 1


def test_a_run_survives_the_loss_of_every_patch(tmp_path):
    folder = copy_benchmark(tmp_path / "benchmark", ["fista"])
    for path in (folder / "benchmark_utils" / "patches").glob("*.py"):
        path.write_text(path.read_text("utf-8").replace('"benchopt.', '"benchopt.gone.'), "utf-8")
    rows, log = benchopt_run(folder, "stock", "-d", SMALL, "-s", "FISTA", plot=True)
    assert rows["objective_rel_err"].iloc[-1] < 0.01 and "Traceback" not in log
    assert log.count("does not fit this benchopt") == 9


def test_an_unpacked_archive_runs_and_plots(tmp_path):
    folder = copy_benchmark(tmp_path / "benchmark", ["fista"])
    command("benchopt", "archive", folder, cwd=tmp_path)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        archive.extractall(tmp_path / "unpacked", filter="data")
    (unpacked,) = (tmp_path / "unpacked").iterdir()
    benchopt_run(unpacked, "first", "-d", SMALL, "-s", "FISTA", plot=True)
    assert "Leaderboard" in next(unpacked.glob("outputs/*first.html")).read_text("utf-8")


def test_benchopt_test_skips_a_rival_that_is_not_installed(tmp_path):
    folder = copy_benchmark(tmp_path / "benchmark", ["fista", "abess_splicing"])
    source = folder / "l12bench" / "algorithms" / "peers" / "abess.py"
    source.write_text(source.read_text("utf-8").replace(', "abess")', ', "absent")'), "utf-8")
    log = command("benchopt", "test", folder, "-k", "test_solver_run", "-rs", cwd=folder)
    assert "1 passed" in log and "pip install absent" in log


def test_a_curve_is_read_back_as_a_plain_list_whatever_it_holds():
    rows = pickle.loads(pickle.dumps(_Curve([{"time": 1.0}])))
    assert type(rows) is list and rows == [{"time": 1.0}]
    rows = pickle.loads(cloudpickle.dumps(_Curve([{"p_solver_rule": lambda: 7}])))
    assert type(rows) is list and rows[0]["p_solver_rule"]() == 7


def test_a_first_run_waits_for_its_helper_and_outlives_a_faulty_solver(monkeypatch):
    started, warmed, start = [], [], subprocess.Popen

    class Plugin:
        name = "Auto"
        get_instance = algorithm = classmethod(lambda kind: kind())

        def check(self, A):
            pass

        def warm_up(self, A):
            warmed.append(type(A).__name__)

    def noted(*arguments, **keywords):
        started.append(start(*arguments, **keywords))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", noted)
    for cores in (1, 2):
        monkeypatch.setattr(first_run, "cpu_count", lambda cores=cores: cores)
        first_run.compile_side_by_side([type("Faulty", (), {"name": "Faulty"}), Plugin], ROOT)
    assert [helper.returncode for helper in started] == [0] and warmed == ["ndarray", "csc_array"]


def test_the_collector_is_left_as_it_was_after_an_error():
    with pytest.raises(KeyError), collecting_once():
        with collecting_once():
            pass
        assert not gc.isenabled()
        raise KeyError
    assert gc.isenabled()
