"""`benchopt install` installs a plugin's `requirements` and the objective's, and nothing else."""

import ast
import re
import sys
import tomllib
from functools import cache

import pytest
from benchopt.benchmark import Benchmark
from benchopt.utils.dynamic_modules import skip_import_ctx
from helpers import ROOT, objective
from packaging.requirements import Requirement

PACKAGE_OF = {"skimage": "scikit-image", "sklearn": "scikit-learn", "pywt": "pywavelets"}
PACKAGE_OF["PIL"] = "pillow"
OWN = ("benchmark_utils", "l12bench")
PLUGINS = sorted([*ROOT.glob("solvers/*.py"), *ROOT.glob("datasets/*.py")])


@cache
def direct_imports(path):
    """Other packages, and our own files. Only an algorithm's lazy imports happen in a run."""
    tree, packages, files = ast.parse(path.read_text("utf-8")), set(), set()
    for node in ast.walk(tree) if "algorithms" in path.parts else tree.body:
        for module in modules_of(node):
            top, source = module.partition(".")[0], ROOT.joinpath(*module.split("."))
            source = source / "__init__.py" if source.is_dir() else source.with_suffix(".py")
            if top not in (*OWN, *sys.stdlib_module_names, "benchopt"):
                packages.add(PACKAGE_OF.get(top, top))
            elif top in OWN and source.is_file():
                files.add(source)
    return packages, files


def imported_packages(path, seen):
    """Through the project's own modules."""
    packages, files = direct_imports(path)
    yield from packages
    for source in files:
        if source not in seen:
            seen.add(source)
            yield from imported_packages(source, seen)


def modules_of(node):
    if isinstance(node, ast.ImportFrom):
        return [node.module, *(f"{node.module}.{name.name}" for name in node.names)]
    return [name.name for name in node.names] if isinstance(node, ast.Import) else []


@pytest.fixture(scope="module")
def declared():
    """As benchopt reads them when the packages are missing: from the source text."""
    with skip_import_ctx():
        benchmark = Benchmark(ROOT)
        classes = [benchmark.get_benchmark_objective(), *benchmark.get_solvers()]
        classes += benchmark.get_datasets()
    return {
        plugin._module_filename: {
            re.sub(r"^pip::|[>=].*", "", r).lower() for r in plugin.requirements or []
        }
        for plugin in classes
    }


@pytest.mark.parametrize("path", [ROOT / "objective.py", *PLUGINS], ids=lambda path: path.stem)
def test_requirements_cover_the_imports(path, declared):
    needed = set(imported_packages(path, set()))
    assert needed <= declared[path] | declared[ROOT / "objective.py"]


def test_no_install_needs_a_package_without_a_wheel():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lines = project["dependencies"] + project["optional-dependencies"]["rivals"]

    def asked_for(python, system, machine):
        where = {"python_version": python, "sys_platform": system, "platform_machine": machine}
        return {r.name for r in map(Requirement, lines) if not r.marker or r.marker.evaluate(where)}

    assert "fastsparsegams" in asked_for("3.12", "linux", "x86_64")
    assert "fastsparsegams" in asked_for("3.11", "darwin", "arm64")
    assert "fastsparsegams" not in asked_for("3.13", "linux", "x86_64")
    for platform in (("linux", "aarch64"), ("darwin", "x86_64")):
        assert not {"fastsparsegams", "celer"} & asked_for("3.11", *platform)


def test_run_files_can_be_read_in_any_locale():
    """benchopt opens them without naming an encoding."""
    files = [ROOT / "config.yml", *ROOT.glob("configs/**/*.yml")]
    assert (
        len(files) > 40 and [file.name for file in files if not file.read_bytes().isascii()] == []
    )


def test_the_objective_has_the_bounds_of_the_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    model = objective()
    requirements = {requirement.removeprefix("pip::") for requirement in model.requirements}
    assert requirements <= {line.partition(";")[0] for line in project["dependencies"]}
    lowest = re.escape(model.min_benchopt_version)
    assert any(re.fullmatch(rf"benchopt>={lowest},<[\d.]+", line) for line in requirements)
