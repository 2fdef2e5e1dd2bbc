"""`benchopt install` installs a plugin's `requirements` and the objective's, and nothing else."""

import ast
import re
import sys

import pytest
from benchopt.benchmark import Benchmark
from benchopt.utils.dynamic_modules import skip_import_ctx
from helpers import ROOT

PACKAGE_OF = {"skimage": "scikit-image", "sklearn": "scikit-learn", "pywt": "pywavelets"}
PACKAGE_OF["PIL"] = "pillow"
PLUGINS = sorted([*ROOT.glob("solvers/*.py"), *ROOT.glob("datasets/*.py")])


def imported_packages(path, seen):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for module in [node.module] if isinstance(node, ast.ImportFrom) else node.names:
                top, *rest = getattr(module, "name", module).split(".")
                if top == "benchmark_utils" and module not in seen:
                    seen.add(module)
                    yield from imported_packages(ROOT.joinpath(top, *rest).with_suffix(".py"), seen)
                elif top not in {*sys.stdlib_module_names, "benchmark_utils", "benchopt"}:
                    yield PACKAGE_OF.get(top, top)


@pytest.fixture(scope="module")
def declared():
    """As benchopt reads them when the packages are missing: from the source text."""
    with skip_import_ctx():
        benchmark = Benchmark(ROOT)
        classes = [benchmark.get_benchmark_objective(), *benchmark.get_solvers()]
        classes += benchmark.get_datasets()
    return {
        plugin._module_filename: {
            re.sub(r"^pip::|[>=].*", "", r) for r in plugin.requirements or []
        }
        for plugin in classes
    }


@pytest.mark.parametrize("path", [ROOT / "objective.py", *PLUGINS], ids=lambda path: path.stem)
def test_requirements_cover_the_imports(path, declared):
    needed = set(imported_packages(path, set()))
    assert declared[path] <= needed <= declared[path] | declared[ROOT / "objective.py"]
