"""Keeps the first release's import paths working, for modules that are now in `l12bench`."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_SAME_NAME = ("checks", "data", "least_squares", "linalg", "metrics", "penalty")
# A path below benchmark_utils, and its place now. A package takes its modules with it.
MOVED = {
    **{name: f"l12bench.{name}" for name in _SAME_NAME},
    **{name: f"l12bench.problems.{name}" for name in ("image_sensing", "images", "wavelets")},
    "adaptive": "l12bench.algorithms.adaptive",
    "continuation": "benchmark_utils.released_bases",
    "files": "l12bench.io",
    "momentum": "l12bench.algorithms.fista",
    "reporting": "l12bench.report",
    "reporting.dashboard": "benchmark_utils.dashboard",
    "sensing": "l12bench.operators",
    "skglm_peer": "benchmark_utils.released_bases",
}


class _Forwarder:
    """An import hook. It is asked last, so a real file of the same name wins."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        top, _, old = name.partition(".")
        if top != "benchmark_utils" or not _is_a_copy_of_ours(sys.modules.get(top)):
            return None
        package, dot, rest = old.partition(".")
        if package not in MOVED:
            return None
        new = MOVED.get(old, f"{MOVED[package]}{dot}{rest}")
        try:
            is_package = hasattr(import_module(new), "__path__")
        except ModuleNotFoundError as error:
            if error.name != new:
                raise
            return None
        return ModuleSpec(name, self, loader_state=new, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        contents = vars(import_module(module.__spec__.loader_state))
        vars(module).update({key: value for key, value in contents.items() if key[:2] != "__"})


def _is_a_copy_of_ours(module: ModuleType | None) -> bool:
    """Another benchmark has a `benchmark_utils` too, and must not get our modules.

    benchopt replaces the package for each folder that it opens, but keeps this module.
    """
    return hasattr(module, forward_moved_modules.__name__)


def forward_moved_modules() -> None:
    if not any(isinstance(finder, _Forwarder) for finder in sys.meta_path):
        sys.meta_path.append(_Forwarder())
