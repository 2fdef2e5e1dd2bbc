"""Where the benchmark folder is: inside the installed package, or around it in a checkout."""

import importlib.util
import sys
from pathlib import Path
from types import ModuleType

_PACKAGE = Path(__file__).resolve().parent
BENCHMARK = _PACKAGE / "benchmark" if (_PACKAGE / "benchmark").is_dir() else _PACKAGE.parent
CONTENTS = (
    "objective.py",
    "config.yml",
    "benchmark_utils",
    "configs",
    "datasets",
    "plots",
    "solvers",
)


def import_file(name: str, path: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise ImportError(f"{path} is not a Python file")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def expose_shared_code() -> None:
    """Make `benchmark_utils` importable, as benchopt does: it is not on the path."""
    if "benchmark_utils" not in sys.modules:
        import_file("benchmark_utils", BENCHMARK / "benchmark_utils" / "__init__.py")
