"""Find a solver by its name or file. Only a plugin's file needs benchopt."""

import ast
import dataclasses
import filecmp
import inspect
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from l12bench.common.checks import InputError
from l12bench.operators.told import Told
from l12bench.penalty.choice import ANY, Takes
from l12bench.running.catalog import SOLVERS, built_in_name
from l12bench.running.errors import SolverError, explain
from l12bench.running.functions.loaded import SECONDS_KEY, FunctionPlugin, function_in
from l12bench.running.functions.pointer import plugin_file
from l12bench.running.functions.signature import SUFFIXES, holds_class, holds_function, solver_name
from l12bench.running.location import BENCHMARK, enclosing_benchmark, helpers_of, import_solver
from l12bench.running.neighbours import forget_neighbours, neighbours_of, source_digest
from l12bench.running.selectors import split_selector

__all__ = [
    "forget",
    "in_this_folder",
    "load_solver",
    "plugin_file",
    "require_parameters",
    "run_argument",
    "run_plugin",
    "solver_files",
    "solver_path",
    "split_selector",
    "surroundings",
]

_CLASSES: dict[tuple[Path, Path, str], Any] = {}


def solver_files(folder: Path = BENCHMARK) -> dict[str, Path]:
    """The name and file of each solver in a benchmark folder. No file is run."""
    return plugin_files(folder, "Solver")


def plugin_files(folder: Path, kind: str) -> dict[str, Path]:
    """The same for each "Solver" or "Dataset"."""
    paths = sorted((folder / f"{kind.lower()}s").glob("*.py"))
    names = (solver_name_of(p) if kind == "Solver" else _literal_name(p, kind) for p in paths)
    return {name: path for name, path in zip(names, paths, strict=True) if name}


def solver_name_of(path: Path) -> str | None:
    """What results call the function or the plugin in this file."""
    return solver_name(path) if holds_function(path) else _literal_name(path, "Solver")


def _literal_name(path: Path, kind: str) -> str | None:
    """benchopt requires a plugin's name to be a literal."""
    try:
        return _name_in(path.read_bytes(), kind)
    except (SyntaxError, ValueError):
        return path.stem  # asking for it then shows the error


@lru_cache(maxsize=256)
def _name_in(text: bytes, kind: str) -> str | None:
    classes = [n for n in ast.parse(text).body if isinstance(n, ast.ClassDef)]
    for node in (node for own in classes if own.name == kind for node in own.body):
        if isinstance(node, ast.Assign | ast.AnnAssign) and isinstance(node.value, ast.Constant):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            if getattr(target, "id", None) == "name":
                return str(node.value.value)
    return None


def _named_file(name: str, folder: Path) -> Path | None:
    files = solver_files(folder).items()
    return next((path for known, path in files if known.lower() == name.lower()), None)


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
    fields = sorted(dataclasses.fields(algorithm), key=lambda field: field.kw_only is True)
    defaults = {field.name: [field.default] for field in fields}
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
    if told := sorted(unknown & set(Told._fields)):
        raise InputError(f"{name} cannot use {' or '.join(told)}: leave that out, or use Auto")
    if "penalty" in unknown:
        raise InputError(f"{name} cannot take a penalty: it has no argument of that name")
    if unknown:
        raise InputError(
            f"{name} has no parameter {', '.join(sorted(unknown))}; "
            f"it takes {', '.join(known) or 'none'}"
        )


def solver_path(name: str) -> Path:
    """The file of a solver given by its name or by its path."""
    here = enclosing_benchmark(Path.cwd()) or BENCHMARK
    path = Path(os.path.expanduser(name)).resolve()
    if path.suffix in SUFFIXES and path.is_file():
        return path
    found = _named_file(name, here) or _named_file(name, BENCHMARK)
    if found is not None:
        return found
    if path.suffix in SUFFIXES:
        raise InputError(f"the solver's file {path} does not exist. Check the path")
    names = ", ".join({**SOLVERS, **solver_files(here)})
    raise InputError(f"solver must be one of {names} or a .py, .m or .R file, got {name!r}")


def told_used_by(name: str) -> tuple[str, ...]:
    """The fields of `Told` that the plugin of this name or path says that it reads."""
    if not holds_class(path := solver_path(name)):
        return ()
    return tuple(getattr(_solver_class(path, _benchmark_of(path)), "uses_told", ()))


def penalties_taken_by(plugin: Any) -> Takes:
    """Its `takes_penalties`. A plain benchopt solver may instead name the objective's key."""
    if (declared := getattr(plugin, "takes_penalties", None)) is not None:
        return declared if isinstance(declared, str) else tuple(declared)
    method = getattr(type(plugin), "set_objective", None)
    is_named = method is not None and "penalty" in inspect.signature(method).parameters
    return ANY if is_named and "penalty" not in plugin.parameters else ()


def _benchmark_of(path: Path) -> Path:
    return enclosing_benchmark(path) or enclosing_benchmark(Path.cwd()) or BENCHMARK


def load_solver(selector: str, parameters: dict[str, Any]) -> Any:
    """A plugin's instance for 'NAME', 'NAME[key=value,…]' or 'path/to/file[…]'.

    The file holds a Solver class, or a plain function in Python, MATLAB or R.
    """
    from benchopt.utils.run_context import RunContext

    name, options = split_selector(selector)
    path = solver_path(name)
    if holds_class(path):
        solver_class = _solver_class(path, folder := _benchmark_of(path))
    else:
        folder, solver_class = BENCHMARK, _function_class(path)
    known = [part.strip() for key in solver_class.parameters for part in key.split(",")]
    if told := sorted((options.keys() - known) & set(getattr(solver_class, "uses_told", ()))):
        raise InputError(f"in a benchmark, {told[0]} is the dataset's parameter, not the solver's")
    require_parameters(solver_class.name, options | parameters, known)
    with helpers_of(folder), neighbours_of(path):
        solver = solver_class.get_instance(**options | parameters)
    solver._helpers_folder, solver._source = folder, path
    # What `get_seed` needs: the seed of a first repetition under `benchopt run`.
    RunContext().set_run_context("L1-L2", "Files", solver, repetition=0, base_seed=0)
    return solver


def _solver_class(path: Path, folder: Path) -> Any:
    from benchopt import BaseSolver

    key = path, folder, source_digest(path)
    if key not in _CLASSES:
        try:
            with helpers_of(folder), neighbours_of(path):
                module = import_solver(path)
            # benchopt's `safe_import_context` keeps an import's error for later.
            if getattr(getattr(module, "import_ctx", None), "failed_import", False):
                raise module.import_ctx.import_error[1]
            kind = module.Solver
        except (Exception, SystemExit) as error:
            raise SolverError(f"cannot load a Solver from {path}: {explain(error, path)}") from None
        if not (isinstance(kind, type) and issubclass(kind, BaseSolver)):
            raise SolverError(
                f"cannot load a Solver from {path}: derive it from IterativeSolver, in "
                "benchmark_utils.solver_base, or from benchopt's BaseSolver"
            )
        if missing := sorted(vars(kind)["__abstractmethods__"]):
            raise SolverError(f"the Solver in {path} is incomplete: define {', '.join(missing)}")
        _CLASSES[key] = kind
    return _CLASSES[key]


def _function_class(path: Path) -> Any:
    with helpers_of(BENCHMARK):
        base = import_module("benchmark_utils.function_solver").FunctionSolver
    return type("Solver", (base,), {"name": solver_name(path), "file": path})


def forget(plugin: Any) -> None:
    """Drop all that a solver's code remembers. The next `load_solver` runs its file anew."""
    if isinstance(plugin, FunctionPlugin):
        function_in(plugin.file).close()
    forget_neighbours(plugin._source)
    for key in [key for key in _CLASSES if key[0] == plugin._source]:
        del _CLASSES[key]


@contextmanager
def surroundings(plugin: Any) -> Iterator[None]:
    """What a loaded plugin's methods need, since they may import a helper only when they run."""
    beside = nullcontext() if isinstance(plugin, FunctionPlugin) else neighbours_of(plugin._source)
    with helpers_of(plugin._helpers_folder), beside:
        yield


def run_argument(plugin: Any, max_iter: int, tol: float) -> Any:
    """The argument of `run`, which depends on the plugin's sampling strategy."""
    if plugin._solver_strategy == "callback":
        calls = iter(range(max_iter))
        return lambda: next(calls, None) is not None
    return tol if plugin._solver_strategy == "tolerance" else max_iter


def run_plugin(plugin: Any, **problem: Any) -> tuple[dict[str, Any], float]:
    """Run a plugin to its end as benchopt would. Returns its result, and the seconds."""
    with surroundings(plugin):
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
    if isinstance(plugin, FunctionPlugin):
        seconds = result.pop(SECONDS_KEY)
    return result | {"x": np.array(result["x"])}, seconds
