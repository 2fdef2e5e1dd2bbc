"""Compiling loops with numba, wherever the library is installed."""

import io
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numba import config, njit
from numba.core.serialize import dumps

from l12bench.common.collector import collecting_once
from l12bench.common.sealed import read_sealed, sealed

# Reordering sums lets them vectorise; NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract"},
    "error_model": "numpy",
    "nogil": True,
    "no_cfunc_wrapper": True,  # no kernel is passed as a value, and each wrapper takes time
}


def kernel(*argument_types: Any) -> Callable[[Any], Any]:
    """Compile a function: at once for these argument types, or else at each first call.

    The machine code is kept on disk if any of numba's cache folders can be written. That cache
    misses edits in other files, so a kernel calls only kernels of its own module.

    With NUMBA_DISABLE_JIT=1 the function runs as Python, for a debugger or for coverage.
    """

    def compile_function(function: Any) -> Any:
        if getattr(config, "DISABLE_JIT", False):
            # Machine code wraps integers and overflows floats in silence, and kernels rely on it.
            return np.errstate(all="ignore")(function)
        try:
            compiled = njit(cache=True, **_OPTIONS)(function)
        except RuntimeError:  # no such folder: compile in each process
            compiled = njit(**_OPTIONS)(function)
        _guard(compiled._cache)
        compiled.compile = collecting_once()(compiled.compile)
        if argument_types:
            compiled.compile(argument_types)
            compiled.disable_compile()
        return compiled

    return compile_function


class _Notice:
    given = False
    has_saved = False


def has_saved_code() -> bool:
    """Whether this process has compiled a kernel, and has put it into the cache."""
    return _Notice.has_saved


def _guard(cache: Any) -> None:
    """Say once why the first call takes seconds, and survive a full disk."""
    load, save = cache.load_overload, cache.save_overload

    def load_or_announce(*arguments: Any) -> Any:
        if (found := load(*arguments)) is None and not _Notice.given:
            _Notice.given = True
            print("l12bench: compiling for this processor; this takes seconds", file=sys.stderr)
        return found

    def save_if_possible(*arguments: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):  # or an index that we cannot mend
            save(*arguments)
            _Notice.has_saved |= hasattr(cache, "_cache_file")

    cache.load_overload, cache.save_overload = load_or_announce, save_if_possible
    if hasattr(cache, "_cache_file"):  # not where no folder can be written
        _seal(cache._cache_file)


def _seal(files: Any) -> None:
    """Treat damage as a miss. numba keeps no checksum, and damaged code would crash the process."""
    load, save = files.load, files.save

    def load_if_intact(key: Any) -> Any:
        try:
            if (found := load(key)) is not None:
                return pickle.loads(read_sealed(io.BytesIO(found)) or b"")
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                files.flush()
        return None

    files.load, files.save = load_if_intact, lambda key, code: save(key, sealed(dumps(code)))
