"""Keeps one run from touching the next, in the process that all solvers share."""

import copy
import functools
import os
import sys
import threading
import time
import warnings
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from threadpoolctl import ThreadpoolController

from l12bench.inputs.data import Data
from l12bench.linalg import Array
from l12bench.operators.counting import Products
from l12bench.operators.layout import attach_layout
from l12bench.operators.told import attach_told

_LONGEST_WAIT = 1.0  # seconds: OpenBLAS spins for about 0.1, and Intel's OpenMP for 0.2
_GLANCE = 2e-3  # seconds for which the threads are watched, where their state cannot be read
_UNDO = ExitStack()
_BUFFER = threading.local()  # for a dense A. benchopt keeps each solver, and so its A, to the end


def _is_main_thread() -> bool:
    """Other threads, as in a Dask worker, share the process with runs that are going on."""
    return threading.current_thread() is threading.main_thread()


def own_copy(data: Data) -> tuple[Any, Array, Products | None]:
    """A and b for one run, and the count of its products if A is matrix-free.

    Read-only flags would not do: LAPACK's `overwrite_a` ignores them, and a sparse matrix's
    arrays can be replaced. A dense copy is valid until this thread's next one.
    """
    A, layout, products = data.A, data.layout, None
    if isinstance(A, np.ndarray):
        A = _in_buffer(A)
    elif sparse.issparse(A):
        A = A.copy()
    else:
        A = (products := Products()).counting(A)
        if layout is not None and layout.on_pixels is not None:
            layout = layout._replace(on_pixels=products.counting(layout.on_pixels))
    if layout is not None:
        attach_layout(A, layout._replace(mask=copy.copy(layout.mask)))
    if data.told.names:
        attach_told(A, copy.deepcopy(data.told))
    return A, _read_only(data.b.copy("F")), products


def _in_buffer(A: Array) -> Array:
    buffer = getattr(_BUFFER, "entries", None)
    if buffer is None or (buffer.shape, buffer.dtype) != (A.shape, A.dtype):
        buffer = _BUFFER.entries = np.empty_like(A)
    np.copyto(buffer, A)
    return _read_only(buffer)


def _read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


def begin_run() -> None:
    """Note the process's settings that a solver may change, for `end_run` to put back."""
    if not _is_main_thread():
        return
    end_run()
    _UNDO.enter_context(warnings.catch_warnings())
    _UNDO.callback(np.seterr, **np.geterr())
    _UNDO.callback(os.chdir, os.getcwd())
    _UNDO.callback(_resize_pools, [(pool, pool.num_threads) for pool in _pools(len(sys.modules))])


def end_run() -> None:
    """Undo a solver's changes to thread counts, error handling, warnings and the current folder."""
    if _is_main_thread():
        _UNDO.close()


@functools.lru_cache(maxsize=1)
def _pools(modules: int) -> list[Any]:
    """The search takes milliseconds, and can find more only after an import."""
    return ThreadpoolController().lib_controllers


def _resize_pools(sizes: list[tuple[Any, int]]) -> None:
    for pool, size in sizes:
        if pool.num_threads != size:
            pool.set_num_threads(size)


def wait_for_idle_threads() -> None:
    """Return once no other thread of this process is running, or after a second.

    A pool's threads spin for a while after their last job. They then take cores from a solver
    that uses another pool, and give a head start to one that uses the same.
    """
    deadline = time.perf_counter() + _LONGEST_WAIT
    while _is_main_thread() and others_are_running() and time.perf_counter() < deadline:
        time.sleep(0)  # a core that has slept starts the solver slowly


def others_are_running() -> bool:
    """Whether another thread of this process is using a core."""
    tasks = Path("/proc/self/task")
    if not tasks.is_dir():  # not Linux: watch their processor time for a moment
        before = time.process_time() - time.thread_time()
        time.sleep(_GLANCE)
        return time.process_time() - time.thread_time() - before > _GLANCE / 10
    for task in tasks.iterdir():
        with suppress(OSError):  # it has ended
            state = (task / "stat").read_bytes().rpartition(b") ")[2][:1]
            if state == b"R" and int(task.name) != threading.get_native_id():
                return True
    return False
