"""Loads two kinds of file that benchopt cannot: one with helpers beside it, and a plain function.

benchopt runs a plugin's file without its folder, keys its cache on that file alone, and looks in
it for a class. It has no hook for loading. Any other file is left to it.
"""

import atexit
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from benchmark_utils.patches.base import patch
from l12bench.running.functions.signature import holds_function, solver_name
from l12bench.running.location import enclosing_benchmark
from l12bench.running.neighbours import (
    helper_files,
    neighbours_in_force,
    neighbours_of,
    source_digest,
)

_LOADED: dict[Path, tuple[str, str]] = {}  # the digest, and benchopt's name for the module
_IN_FORCE = ExitStack()
atexit.register(_IN_FORCE.close)  # while there is still an import system to restore


def _get_module_from_file(
    stock: Callable[..., Any], module_filename: Any, benchmark_dir: Any, subpkg: Any = None
) -> Any:
    source, folder = Path(module_filename).resolve(), Path(benchmark_dir).resolve()
    if subpkg == "solvers" and holds_function(source) and enclosing_benchmark(folder) == folder:
        return _function_module(stock(source, benchmark_dir, subpkg), source)
    if not helper_files(source):
        return stock(module_filename, benchmark_dir, subpkg)
    digest = source_digest(source)
    known_as, name = _LOADED.get(source, ("", ""))
    if known_as != digest:  # or old code would run, and be cached as the new
        sys.modules.pop(name, None)
    with neighbours_of(source):
        module = stock(module_filename, benchmark_dir, subpkg)
    _LOADED[source] = digest, module.__name__
    for kind in (getattr(module, name, None) for name in ("Solver", "Dataset")):
        if isinstance(kind, type) and vars(kind).get("_helpers_digest") != digest:
            _follow_helpers(kind, source, digest)
    return module


def _function_module(module: Any, source: Path) -> Any:
    if not hasattr(module, "Solver"):
        from benchmark_utils.function_solver import FunctionSolver

        about = {"name": solver_name(source), "file": source, "__module__": module.__name__}
        module.Solver = type("Solver", (FunctionSolver,), about)
    return module


def _follow_helpers(kind: Any, source: Path, digest: str) -> None:
    """Put the helpers into the cache key, and let a solver's methods import them too."""
    get_state, set_state = kind._get_state, kind.__setstate__

    def _get_state(plugin: Any) -> dict[str, Any]:
        return {"helpers": digest, "own": get_state(plugin)}

    def __setstate__(plugin: Any, state: dict[str, Any]) -> None:
        set_state(plugin, state["own"])

    def _set_objective(solver: Any, objective: Any) -> Any:
        _IN_FORCE.close()  # each run starts here, but nothing marks its end
        _IN_FORCE.enter_context(neighbours_in_force(source))
        return super(kind, solver)._set_objective(objective)

    kind._helpers_digest, kind._get_state, kind.__setstate__ = digest, _get_state, __setstate__
    if hasattr(kind, "_set_objective"):
        kind._set_objective = _set_objective


def support_plugin_files() -> None:
    """Install the patch. Every worker loads the objective, and so this, before any solver."""
    loss = "a plugin cannot import the files beside it, and solvers/ takes classes only"
    patch("benchopt.utils.dynamic_modules:_get_module_from_file", _get_module_from_file, loss)
