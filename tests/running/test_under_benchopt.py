"""Plain functions, and plugins with helpers, through benchopt's own command."""

import shutil

import numpy as np
import pytest
from helpers import SMALL, benchopt_run, copy_benchmark, planted, select
from interpreters import needs, write_function

from l12bench import InputError, recover
from l12bench.cli.add import add
from l12bench.running.plugins import plugin_file
from l12bench.running.scaffold import init

A, B, _ = planted()
# It claims a time as a function's plugin does, and imports one helper early and one late.
PLUGIN = """
import numpy as np
from benchopt import BaseSolver
from shared import VALUE

class Solver(BaseSolver):
    name = "{name}"
    sampling_strategy = "run_once"

    def set_objective(self, A, **_):
        self.n = A.shape[1]

    def run(self, _):
        import late
        self.x = np.full(self.n, VALUE + late.VALUE)

    def get_result(self):
        return dict(x=self.x, function_seconds=-1.0)
"""


def plugin_with_helpers(folder, value):
    folder.mkdir(exist_ok=True)
    (folder / "shared.py").write_text(f"VALUE = {value}")
    (folder / "late.py").write_text(f"VALUE = {10 * value}")
    (folder / "plugin.py").write_text(PLUGIN.format(name=folder.name))
    return folder / "plugin.py"


def test_recover_gives_a_plugin_its_own_helpers_and_not_its_own_time(tmp_path):
    for name, value in (("one", 1), ("two", 2), ("one", 3)):
        result = recover(A, B, solver=plugin_with_helpers(tmp_path / name, value))
        assert result.x[0] == 11 * value and result.seconds > 0


@needs(".m")
def test_a_run_has_the_functions_own_time_and_follows_its_helpers(tmp_path):
    folder = copy_benchmark(tmp_path / "benchmark", ["fista"])
    with (folder / "objective.py").open("a") as objective:
        objective.write("from l12bench.running.outside import support_helpers\nsupport_helpers()\n")
    # x holds the helper's value, k, and the function's own reading of the clock.
    body = "start = tic; pause(0.01); x = 0 * A(1, :); x(1:3) = [value(), k, toc(start)];"
    file = write_function(tmp_path / "it's mine", ".m", body, ", k")
    added = write_function(tmp_path / "other", ".m", "x = 2 + 0 * A(1, :);", name="added")
    with add(added, folder).open("a") as plugin:  # as if moving the data took a second
        plugin.write("    def run(self, _): __import__('time').sleep(1); super().run(_)\n")

    def run(name, value):
        file.with_stem("value").write_text(f"function v = value()\nv = {value};\nend")
        solvers = [f"{plugin_file(file, tmp_path / 'plugins')}[k=[1,2]]", "added"]
        solvers += [plugin_with_helpers(tmp_path / n, v) for n, v in (("one", value), ("two", 7))]
        frame, log = benchopt_run(folder, name, "-d", SMALL, *select("-s", solvers))
        assert "Traceback" not in log
        frame = frame.set_index("solver_name")
        return frame, {solver: saved["x"] for solver, saved in frame["final_results"].items()}

    first, x = run("first", 3)
    assert x["mine[k=1]"][:2].tolist() == [3, 1] and x["mine[k=2]"][:2].tolist() == [3, 2]
    assert (x["one"][0], x["two"][0], x["added"][0]) == (33, 77, 2)
    assert first["time"]["mine[k=1]"] >= x["mine[k=1]"][2] > 0 and first["time"]["added"] < 1
    assert first["time"]["one"] > 0  # a class cannot claim a time
    assert np.isnan(first["objective_function_seconds"]["mine[k=1]"])
    edited, x = run("edited", 4)
    assert (x["mine[k=1]"][0], x["one"][0]) == (4, 44)
    assert edited["time"][["two", "added"]].equals(first["time"][["two", "added"]])


def test_plugin_file_is_stable_and_leaves_a_class_alone(tmp_path):
    plugins = tmp_path / "plugins"
    first, second = (write_function(tmp_path / name, ".R", "x <- b") for name in "ab")
    plugin = plugin_file(first, plugins)
    text = plugin.read_text()
    write_function(first.parent, ".R", "x <- 2 * b", ", k = 1")
    assert plugin_file(first, plugins) == plugin != plugin_file(second, plugins)
    assert plugin.read_text() == text and len(list(plugins.iterdir())) == 2
    own = plugin_with_helpers(tmp_path / "own", 1)
    assert plugin_file(own, plugins) == own
    with pytest.raises(InputError, match="cannot read"):
        plugin_file(tmp_path / "absent.m", plugins)


def test_add_overwrites_nothing_and_moves_with_the_benchmark(tmp_path, monkeypatch):
    init(folder := tmp_path / "benchmark")
    file = write_function(folder / "own", ".py", "x = k * A[0] ** 0", ", k=2")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="not a benchmark folder"):
        add(file, None)
    monkeypatch.chdir(folder / "own")
    assert add(file, None) == add(file, folder) == folder / "solvers" / "function_mine.py"
    for other, expected in (
        (write_function(tmp_path, ".m", ""), "points at another file"),
        (write_function(tmp_path, ".m", "", name="fista"), "FISTA is taken"),
        (write_function(folder / "solvers", ".py", "x = b", name="inside"), "needs no plugin"),
        (folder / "solvers" / "fista.py", "already a plugin"),
    ):
        with pytest.raises(InputError, match=expected):
            add(other, folder)
    monkeypatch.chdir(shutil.move(folder, tmp_path / "moved"))
    assert recover(A, B, solver="mine[k=5]").x[0] == 5


def test_a_function_runs_by_its_path_and_from_solvers(tmp_path):
    folder = copy_benchmark(tmp_path / "benchmark", ["fista"])
    outside = write_function(tmp_path, ".py", "x = k * A[0] ** 0", ", k=2", name="outside")
    write_function(folder / "solvers", ".py", "x = 7 * A[0] ** 0", name="inside")
    solvers = select("-s", [f"{outside}[k=3]", "inside"])
    rows, log = benchopt_run(folder, "ways", "-d", SMALL, *solvers, strict=False)
    found = {row.solver_name: row.final_results["x"][0] for row in rows.itertuples()}
    assert found == {"outside[k=3]": 3, "inside": 7} and "Traceback" not in log
    twin = write_function(tmp_path / "other", ".py", "x = 0 * A[0]", name="inside")
    with pytest.raises(AssertionError, match="two files give the name inside"):
        benchopt_run(folder, "twins", "-d", SMALL, *select("-s", [twin, "inside"]))
