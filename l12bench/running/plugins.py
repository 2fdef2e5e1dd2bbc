"""Find a solver by its name or file. Only a plugin's file needs benchopt."""

import ast
import dataclasses
import filecmp
import hashlib
import re
import time
from pathlib import Path
from typing import Any

import numpy as np

from l12bench.common.checks import InputError
from l12bench.running.catalog import SOLVERS, built_in_name
from l12bench.running.location import BENCHMARK, enclosing_benchmark, helpers_of, import_file

_CLASSES: dict[tuple[Path, Path, str], Any] = {}


def solver_files(folder: Path = BENCHMARK) -> dict[str, Path]:
    """The name and file of each solver in a benchmark folder. No file is run."""
    files = {}
    for path in sorted((folder / "solvers").glob("*.py")):
        name = _literal_name(path)
        if name:
            files[name] = path
    return files


def _literal_name(path: Path) -> str | None:
    """benchopt requires `Solver.name` to be a literal."""
    try:
        classes = [n for n in ast.parse(path.read_bytes()).body if isinstance(n, ast.ClassDef)]
    except (SyntaxError, ValueError):
        return path.stem  # asking for it then shows the error
    for node in (node for kind in classes if kind.name == "Solver" for node in kind.body):
        if isinstance(node, ast.Assign | ast.AnnAssign) and isinstance(node.value, ast.Constant):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            if getattr(target, "id", None) == "name":
                return str(node.value.value)
    return None


def _named_file(name: str, folder: Path) -> Path | None:
    files = solver_files(folder).items()
    return next((path for known, path in files if known.lower() == name.lower()), None)


def split_selector(selector: object) -> tuple[str, dict[str, Any]]:
    """The name and the parameters of 'NAME[key=value,…]'."""
    match = re.fullmatch(r"(.*?)(?:\[([^\[\]]*)\])?", str(selector).strip())
    name, text = match.groups("") if match else (str(selector), "")
    options = {}
    for option in filter(str.strip, text.split(",")):
        key, equals, value = (part.strip() for part in option.partition("="))
        if not equals:
            raise InputError(f"solver parameters are written [key=value,…], got {option!r}")
        try:
            options[key] = ast.literal_eval(value)
        except (ValueError, SyntaxError):
            options[key] = value
    return name, options


def in_this_folder(selector: str) -> str:
    """The selector of the plugin that the current benchmark folder has under this name.

    It is unchanged outside such a folder, or if the plugin and its helpers are the shipped ones.
    """
    name, folder = split_selector(selector)[0], enclosing_benchmark(Path.cwd())
    path = _named_file(name, folder) if folder else None
    if folder is None or path is None:
        return selector
    own = [str(p.relative_to(folder)) for p in (path, *folder.glob("benchmark_utils/**/*.py"))]
    # A clone is its own shipped copy, so there only the library can tell an edited plugin.
    same = filecmp.cmpfiles(folder, BENCHMARK, own, shallow=False)[0]
    if len(same) == len(own) and _only_names_the_library(path, name):
        return selector
    return f"{path}{selector.strip().removeprefix(name)}"


def _only_names_the_library(path: Path, name: str) -> bool:
    known = built_in_name(name)
    if known is None:
        return False
    algorithm, tree = SOLVERS[known].load(), ast.parse(path.read_bytes())
    defaults = {field.name: [field.default] for field in dataclasses.fields(algorithm)}
    lines = {ast.unparse(node) for node in ast.walk(tree) if isinstance(node, ast.Assign)}
    has_code = any(isinstance(node, ast.FunctionDef) for node in ast.walk(tree))
    expected = {
        f"name = {known!r}",
        f"parameters = {defaults}",
        f"algorithm = {algorithm.__name__}",
    }
    return not has_code and expected <= lines


def require_parameters(name: str, given: dict[str, Any], known: list[str]) -> None:
    """Name any parameter that the solver does not have."""
    unknown = given.keys() - set(known)
    if unknown:
        raise InputError(
            f"{name} has no parameter {', '.join(sorted(unknown))}; "
            f"it takes {', '.join(known) or 'none'}"
        )


def load_solver(selector: str, parameters: dict[str, Any]) -> Any:
    """A plugin's instance for 'NAME', 'NAME[key=value,…]' or 'path/to/file.py[…]'."""
    from benchopt.utils.run_context import RunContext

    name, options = split_selector(selector)
    here = enclosing_benchmark(Path.cwd()) or BENCHMARK
    path = Path(name).expanduser().resolve()
    if path.suffix != ".py" or not path.is_file():
        found = _named_file(name, here) or _named_file(name, BENCHMARK)
        if found is None:
            names = ", ".join({**SOLVERS, **solver_files(here)})
            raise InputError(f"solver must be one of {names} or a plugin's file, got {name!r}")
        path = found
    folder = enclosing_benchmark(path) or here
    solver_class = _solver_class(path, folder)
    known = [part.strip() for key in solver_class.parameters for part in key.split(",")]
    require_parameters(solver_class.name, options | parameters, known)
    solver = solver_class.get_instance(**options | parameters)
    solver._helpers_folder = folder
    # What `get_seed` needs: the seed of a first repetition under `benchopt run`.
    RunContext().set_run_context("L1-L2", "Files", solver, repetition=0, base_seed=0)
    return solver


def _solver_class(path: Path, folder: Path) -> Any:
    key = path, folder, hashlib.sha256(path.read_bytes()).hexdigest()[:10]
    if key not in _CLASSES:
        try:
            with helpers_of(folder):
                _CLASSES[key] = import_file(f"l12bench_solver_{key[2]}", path).Solver
        except (ImportError, AttributeError, SyntaxError) as error:
            raise InputError(f"cannot load a Solver from {path}: {error}") from None
    return _CLASSES[key]


def run_argument(plugin: Any, max_iter: int, tol: float) -> Any:
    """The argument of `run`, which depends on the plugin's sampling strategy."""
    if plugin._solver_strategy == "callback":
        calls = iter(range(max_iter))
        return lambda: next(calls, None) is not None
    return tol if plugin._solver_strategy == "tolerance" else max_iter


def run_plugin(plugin: Any, **problem: Any) -> tuple[dict[str, Any], float]:
    """Run a plugin to its end as benchopt would. Returns its result, and the seconds."""
    with helpers_of(plugin._helpers_folder):  # it may import a helper only when it runs
        skip, reason = plugin.skip(**problem)
        if skip:
            raise InputError(reason)
        plugin.set_objective(**problem)
        plugin.warm_up()
        budget = run_argument(plugin, problem["max_iter"], problem["tol"])
        plugin.pre_run_hook(budget)
        start = time.perf_counter()
        plugin.run(budget)
        seconds = time.perf_counter() - start
        result = plugin.get_result()
    if not isinstance(result, dict) or "x" not in result:
        raise InputError(f"{plugin.name}'s get_result must return a dict with the key 'x'")
    return result | {"x": np.array(result["x"])}, seconds
