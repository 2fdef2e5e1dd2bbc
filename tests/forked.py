"""A new Python process, without the seconds that importing the same libraries takes each time.

It is forked from a server that holds other people's libraries alone, so it still imports benchopt
and this project from nothing. Forks share a hash seed and have those libraries loaded: a test of
what depends on either needs a real start.
"""

import atexit
import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

CAN_FORK = sys.platform == "linux"  # macOS's system libraries do not survive a fork
# The server starts during some test, and must not keep what that test has set.
_SERVER_VARIABLES = os.environ | {
    "PYTHONPATH": str(Path(__file__).parent),
    "OPENBLAS_NUM_THREADS": "1",  # a server with threads must not fork
}


class ForkedPython:
    """`subprocess.Popen` for `python -c CODE …` or `python SCRIPT …`, with one file as output."""

    def __init__(self, command, *, cwd, env, stdout, stderr, stdin=None, start_new_session=True):
        assert command[0] == sys.executable and stderr is stdout
        self.args = [str(part) for part in command[1:] if part != "-P"]
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["preloaded"])
        order = self.args, cwd or os.getcwd(), dict(env), os.path.abspath(stdout.name)
        self._process = context.Process(target=_become, args=order)
        with patch.dict(os.environ, _SERVER_VARIABLES, clear=True):
            self._process.start()
        self.pid, self.kill = self._process.pid, self._process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.poll()


def _become(arguments, folder, variables, log):
    import numpy as np
    from preloaded import PATH

    os.setsid()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    output = os.open(log, os.O_WRONLY | os.O_APPEND)
    for stream in (1, 2):
        os.dup2(output, stream)
    sys.path[:] = [*filter(None, variables.get("PYTHONPATH", "").split(os.pathsep)), *PATH]
    multiprocessing.set_start_method(None, force=True)
    np.random.seed()  # noqa: NPY002
    try:
        if arguments[0] == "-c":
            sys.argv[:] = ["-c", *arguments[2:]]
            exec(arguments[1], {"__name__": "__main__"})
        else:
            sys.argv[:] = arguments
            runpy.run_path(arguments[0], run_name="__main__")
    finally:
        atexit._run_exitfuncs()  # multiprocessing does not, before Python 3.12


def run_forked(*arguments, cwd, env, timeout=240):
    """Its exit status, and all that it printed."""
    with tempfile.NamedTemporaryFile("r", encoding="utf-8", errors="replace") as log:
        python = ForkedPython(
            [sys.executable, *arguments], cwd=cwd, env=env, stdout=log, stderr=log
        )
        try:
            return python.wait(timeout), log.read()
        finally:
            python.kill()
