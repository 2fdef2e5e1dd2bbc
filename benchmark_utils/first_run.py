"""Shares the compiling of a first run between two cores. It ends before any clock starts."""

import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from joblib import cpu_count
from scipy import sparse

from l12bench.common.collector import collecting_once

_LARGE = (512, 1024)  # as the datasets' usual A, which Auto searches in 8 bits
# The helper takes this process's path, so that it compiles the same library.
_HELPER = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from benchmark_utils.first_run import compile_for_hard_problems as work; work()"
)


def is_first_run() -> bool:
    """Whether loading the plugins had to compile, and could keep the code for other processes."""
    compiled = sys.modules.get("l12bench.common.compiled")
    return compiled is not None and compiled.has_saved_code()


def compile_side_by_side(plugins: list[Any], folder: Path) -> None:
    """Do now what these solvers would each do before their first run.

    The two processes compile different modules, since numba does not lock its cache. A failure
    here loses nothing: the solver tries again before its run, and reports it then.
    """
    if cpu_count() < 2 or not any(plugin.name == "Auto" for plugin in plugins):
        return
    path = json.dumps([*map(str, sys.path), str(folder)])
    quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with subprocess.Popen([sys.executable, "-P", "-c", _HELPER, path], **quiet):
        dense = np.zeros(_LARGE, order="F")
        dense.flags.writeable = False  # as in a run: numba compiles for that apart
        for A in (dense, sparse.csc_array(_LARGE)):
            for plugin in plugins:
                with suppress(Exception), collecting_once():
                    plugin.get_instance().check(A)
                    plugin.algorithm().warm_up(A)


def compile_for_hard_problems() -> None:
    """Auto's sampler and its denoiser of pictures, which `warm_up` leaves out on a plain matrix."""
    from l12bench.algorithms.auto import image, solver

    for kind in (float, complex):
        solver.Auto().warm_up_fully(np.zeros((1, 1), kind))
    image.warm_up()
