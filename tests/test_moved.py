"""The forwards from released import paths, and that our own code needs none of them."""

import ast
import re
import sys
from importlib import import_module
from inspect import ismodule
from pathlib import Path

import pytest
from helpers import ROOT, command, copy_benchmark

from l12bench.common.moved import MOVED
from l12bench.running.location import CONTENTS

GONE = [old for old in MOVED if not ROOT.joinpath(*old.split("."), "__init__.py").exists()]


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_has_the_very_objects_of_its_new_places(old):
    module, new = import_module(old), MOVED[old]
    for place in map(import_module, [new] if isinstance(new, str) else new):
        public = {k: v for k, v in vars(place).items() if k[0] != "_" and not ismodule(v)}
        assert [key for key in public if getattr(module, key) is not public[key]] == []


def test_a_module_that_moved_twice_is_loaded_once():
    new = import_module("l12bench.scoring.results")
    assert import_module("l12bench.report.results") is new
    assert import_module("benchmark_utils.reporting.results") is new


@pytest.mark.parametrize("package", ["l12bench", "l12bench.operators", "benchmark_utils.files"])
def test_an_unknown_module_is_missing_under_its_own_name(package):
    with pytest.raises(ModuleNotFoundError, match=f"'{package}.nothing'"):
        import_module(f"{package}.nothing")


def test_old_paths_need_neither_benchmark_utils_nor_an_eager_import():
    script = """
import sys, l12bench
print("numpy" in sys.modules, l12bench.layout.Layout.__module__)
import l12bench.data
from l12bench import targets
from l12bench.report import tables
print(l12bench.data.__name__, targets.__name__, tables.__name__, "benchmark_utils" in sys.modules)
"""
    assert command(sys.executable, "-c", script, cwd=ROOT).splitlines() == [
        "False l12bench.operators.layout",
        "l12bench.inputs.data l12bench.scoring.targets l12bench.report.exhibits.tables False",
    ]


def test_old_import_paths_survive_opening_a_second_copy(tmp_path):
    copy = copy_benchmark(tmp_path / "copy", ["fista"])
    script = (
        "import sys, benchmark_utils; from benchopt.benchmark import Benchmark; "
        "Benchmark(sys.argv[1]); from benchmark_utils.penalty import l12; print(l12.__module__)"
    )
    assert command(sys.executable, "-c", script, copy, cwd=ROOT).split() == [
        "l12bench.penalty.l1_l2"
    ]


def test_our_own_files_use_the_new_paths():
    paths = {ROOT / "objective.py", ROOT / "README.md", *ROOT.glob("docs/*.md")}
    for folder in (*CONTENTS, "l12bench", "examples", "studies", "tests"):
        paths |= {*(ROOT / folder).rglob("*.py")}
    paths -= {
        *ROOT.glob("tests/release/**/*.py"),
        Path(__file__),
        ROOT / "l12bench/common/moved.py",
    }
    old = re.compile(rf"\b({'|'.join(map(re.escape, GONE))})\b")
    found = {}
    for path in paths:
        text = path.read_text("utf-8")
        for node in ast.walk(ast.parse(text)) if path.suffix == ".py" else ():
            if isinstance(node, ast.ImportFrom):
                text += "".join(f" {node.module}.{name.name}" for name in node.names)
        if match := old.search(text):
            found[path.relative_to(ROOT)] = match[0]
    assert found == {}
