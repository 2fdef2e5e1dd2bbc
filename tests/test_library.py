"""`l12bench` as a plain library, and the plugins that it runs."""

import dataclasses
import inspect
import multiprocessing
import re
import sys
import threading
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from helpers import ROOT, command, objective, planted, rel_err
from scipy import sparse
from threadpoolctl import threadpool_info, threadpool_limits

import l12bench
from l12bench import InputError, recover
from l12bench.linalg import single_thread
from l12bench.running.catalog import SOLVERS
from l12bench.running.plugins import in_this_folder, load_solver, solver_files

A, B, TRUTH = planted()
ISTA = (ROOT / "tests/release/plugins/ista.py").read_text()


def test_it_works_beside_another_benchmarks_helpers(tmp_path):
    (tmp_path / "benchmark_utils").mkdir()
    (tmp_path / "benchmark_utils/__init__.py").write_text("OWNER = 'theirs'")
    (tmp_path / "ista.py").write_text(ISTA)
    script = f"""
import sys
sys.path.append({str(ROOT)!r})
import l12bench
for solver in (None, "ITP-C"):
    l12bench.recover([[2.0], [1.0]], [4.0, 2.0], solver=solver)
print(*{{"benchopt", "benchmark_utils", "numba", "pandas", "sklearn"}} & set(sys.modules))
import benchmark_utils
print(l12bench.recover([[2.0]], [4.0], solver="ista.py").x.round(1))
import benchmark_utils
print(benchmark_utils.OWNER, [name for name in sys.modules if name.startswith("benchmark_utils.")])
"""
    lines = command(sys.executable, "-c", script, cwd=tmp_path).splitlines()
    assert lines == ["", "[2.]", "theirs []"]


def test_an_input_error_crosses_a_process_pool():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        with pytest.raises(InputError, match="shapes disagree"):
            pool.submit(recover, A, B[1:]).result()
        assert pool.submit(recover, A, B).result().method == "search"


def test_overlapping_threads_leave_blas_as_it_was():
    entered, released = threading.Event(), threading.Event()

    def second():
        with single_thread():
            entered.set()
            released.wait()

    with threadpool_limits(2, "blas"):
        before, thread = threadpool_info(), threading.Thread(target=second)
        with single_thread():
            thread.start()
            entered.wait()
        released.set()
        thread.join()
        assert threadpool_info() == before


@pytest.mark.parametrize("name", SOLVERS)
def test_a_plugin_is_its_algorithm_and_each_parameter_is_documented(name):
    algorithm, plugin = SOLVERS[name].load(), load_solver(name, {})
    defaults = {field.name: [field.default] for field in dataclasses.fields(algorithm)}
    assert plugin.algorithm is algorithm and plugin.parameters == defaults
    assert documented(algorithm) == set(defaults)
    assert all(
        f"{section}\n---" in inspect.getdoc(algorithm) for section in ("Notes", "References")
    )


def documented(thing):
    section = re.search(r"Parameters\n-+\n(.*?)(\n\n\S|\Z)", inspect.getdoc(thing), re.DOTALL)
    lines = re.findall(r"^\**(\w[\w, ]*?)(?: :.*)?$", section[1], re.MULTILINE) if section else []
    return {name for line in lines for name in line.split(", ")}


@pytest.mark.parametrize("name", ["recover", "recover_image", "check_adjoint", "SparseRegressor"])
def test_each_public_parameter_is_documented(name):
    thing = getattr(l12bench, name)
    assert documented(thing) == set(inspect.signature(thing).parameters)


def test_the_catalog_has_each_plugin_of_the_library_and_no_contributed_one():
    files = solver_files().items()
    assert {name for name, path in files if b"algorithm = " in path.read_bytes()} == set(SOLVERS)


def test_only_an_edited_plugin_of_a_clone_replaces_the_library(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert [name for name in SOLVERS if in_this_folder(name) != name] == []


def plugin(tmp_path, *changes):
    source = ISTA
    for old, new in changes:
        assert old in source
        source = source.replace(old, new)
    (tmp_path / "mine.py").write_text(source)
    return str(tmp_path / "mine.py")


def test_an_update_in_place_gives_the_same_run(tmp_path):
    expected = recover(A, B, solver=plugin(tmp_path), reg=0.05)
    result = recover(A, B, solver=plugin(tmp_path, ("x = soft", "x[:] = soft")), reg=0.05)
    assert result.n_iter == expected.n_iter > 20 and np.array_equal(result.x, expected.x)


@pytest.mark.parametrize("name", ["max_iter", "tol", "lmbd"])
def test_a_plugins_own_parameter_keeps_its_value(tmp_path, name):
    file = plugin(
        tmp_path,
        ('"step": [0.99]', f'"step": [0.99], "{name}": [7]'),
        ("        while True:", f"        assert self.{name} == 7\n        while True:"),
    )
    assert rel_err(recover(A, B, solver=file, reg=0.02).x, TRUTH) < 0.05


def test_a_plugin_may_ask_for_its_seed(tmp_path):
    seeded = "self.get_seed(use_repetition=True, use_dataset=True)\n        while True:"
    assert recover(A, B, solver=plugin(tmp_path, ("while True:", seeded)), reg=0.05).converged


@pytest.mark.parametrize("solver", ["celer", "skglm", "LassoCV"])
def test_peers_take_64_bit_sparse_indices(solver):
    wide = sparse.csc_array(A)
    wide.indices, wide.indptr = wide.indices.astype(np.int64), wide.indptr.astype(np.int64)
    assert rel_err(recover(wide, B, solver=solver).x, TRUTH) < 0.02


def test_nothing_is_compiled_on_the_clock_after_a_change_of_kind(monkeypatch):
    from numba.core import event

    monkeypatch.setattr("l12bench.algorithms.base._WARM", set())
    solver = load_solver("skglm", {})
    for matrix in (sparse.csc_array(A), A):
        model = objective()
        model.set_data(A=matrix, b=B)
        solver._set_objective(model)
        solver._warm_up()
        solver.pre_run_hook(50)
        with event.install_recorder("numba:compile") as compilations:
            solver.run(50)
        assert not compilations.buffer
