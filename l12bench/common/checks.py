"""Checks on what users type. Each failure names the parameter."""

import math
import os
from collections.abc import Sequence
from numbers import Integral, Real
from pathlib import Path

MEMORY_VARIABLE = "L12BENCH_MAX_DENSE_GIB"
DEFAULT_MAX_DENSE_GIB = 4.0


class InputError(ValueError):
    """Input that the user can correct. The message says all there is to say."""


def require_number(
    name: str,
    value: object,
    low: float = 0,
    high: float = math.inf,
    *,
    low_allowed: bool = False,
    high_allowed: bool = False,
) -> None:
    """Require a finite number between `low` and `high`, both excluded unless allowed."""
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        number = float(value)
        if (
            low < number < high
            or (low_allowed and number == low)
            or (high_allowed and number == high)
        ):
            return
    if high == math.inf:
        expected = f"{'>=' if low_allowed else '>'} {low:g}"
    else:
        expected = (
            f"in {'[' if low_allowed else '('}{low:g}, {high:g}{']' if high_allowed else ')'}"
        )
    hint = " (YAML reads 1e-3 as text: write 1.0e-3)" if isinstance(value, str) else ""
    raise InputError(f"{name} must be a number {expected}, got {value!r}{hint}")


def require_integer(name: str, value: object, minimum: int = 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise InputError(f"{name} must be an integer >= {minimum}, got {value!r}")


def require_choice(name: str, value: object, choices: Sequence[object]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}")


def require_flag(name: str, value: object) -> None:
    require_choice(name, value, (True, False))


def require_nonempty_file(path: Path) -> None:
    if not path.is_file():
        raise InputError(f"{path} is a folder" if path.is_dir() else f"{path} does not exist")
    if path.stat().st_size == 0:
        raise InputError(f"{path} is empty")


def require_dense_fits(
    shape: Sequence[int],
    *,
    itemsize: int = 8,
    way_out: str = "Pass A as a sparse matrix or a matrix-free LinearOperator",
) -> None:
    """Refuse a dense array beyond the memory limit, before it is allocated."""
    setting = os.environ.get(MEMORY_VARIABLE, DEFAULT_MAX_DENSE_GIB)
    try:
        limit = float(setting)
    except ValueError:
        raise InputError(f"{MEMORY_VARIABLE} must be a number of GiB, got {setting!r}") from None
    require_number(MEMORY_VARIABLE, limit)
    needed = math.prod(map(int, shape)) * itemsize / 2**30
    if needed > limit:
        raise InputError(
            f"a dense {' x '.join(map(str, shape))} matrix needs {needed:.3g} GiB, over the "
            f"memory limit of {limit:g} GiB. {way_out}, or raise {MEMORY_VARIABLE}."
        )


def require_signal_fits(shape: Sequence[int], several: Sequence[int] = ()) -> None:
    """Refuse a sparse or matrix-free A so large that even its vectors would not fit."""
    way_out = f"That is one vector of an A declared as {' x '.join(map(str, shape))}: check this"
    require_dense_fits((max(shape), math.prod(several)), way_out=way_out)
