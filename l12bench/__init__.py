"""Sparse recovery with the benchmark's solvers, from Python or the command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from l12bench.checks import InputError as InputError
    from l12bench.recovery import ConvergenceWarning as ConvergenceWarning
    from l12bench.recovery import Recovery as Recovery
    from l12bench.recovery import recover as recover

__version__ = "0.2.0"

# Loaded on first use: importing one module of the library must not load them all.
_HOMES = {
    "ConvergenceWarning": "l12bench.recovery",
    "InputError": "l12bench.checks",
    "Recovery": "l12bench.recovery",
    "recover": "l12bench.recovery",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'l12bench' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
