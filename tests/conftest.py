import gc
import re
import subprocess
from importlib.util import find_spec
from types import SimpleNamespace

import numpy as np
import pytest
from forked import CAN_FORK, ForkedPython
from helpers import benchopt_run, copy_benchmark, planted, select

from l12bench.suite import supervisor

OPTIONAL = re.compile(r"(?:pip install |No module named ')(celer|h5py|abess|fastsparsegams)\b")
# skglm keeps no compiled code on disk, so each worker that meets it spends half a minute on it.
USES_SKGLM = re.compile(r"skglm|group.lasso|mcp_and_omp", re.IGNORECASE)
SLOW_FIXTURES = ("full_run", "sequential", "sources", "small_store", "stored_standings", "troubled")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Under pytest-xdist, tests that share a slow fixture or skglm's compilation go to one worker.

    The tutorials go first: at the end, the other worker would wait a minute for them.
    """
    items.sort(key=lambda item: item.path.name != "test_tutorials.py")
    for item in items:
        shared = [name for name in SLOW_FIXTURES if name in item.fixturenames]
        if shared:
            item.add_marker(pytest.mark.xdist_group(shared[0]))
        elif USES_SKGLM.search(item.name):
            item.add_marker(pytest.mark.xdist_group("skglm"))


def pytest_collection_finish():
    """The libraries and the tests last to the end, so no collection need walk through them."""
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """A test that asks for a package without a wheel for this Python is skipped, and says so."""
    try:
        return (yield)
    except (Exception, pytest.fail.Exception) as error:
        if (named := OPTIONAL.search(str(error))) and find_spec(named[1]) is None:
            pytest.skip(f"the optional package {named[1]} is not installed")
        raise


@pytest.fixture(scope="session", autouse=True)
def forked_workers():
    """The suite's workers start with their libraries loaded. The tutorials start real ones."""
    with pytest.MonkeyPatch.context() as patch:
        if CAN_FORK:
            forking = SimpleNamespace(**vars(subprocess) | {"Popen": ForkedPython})
            patch.setattr(supervisor, "subprocess", forking)
        yield


@pytest.fixture(scope="session")
def benchmark(tmp_path_factory):
    return copy_benchmark(tmp_path_factory.mktemp("shared") / "benchmark")


@pytest.fixture(scope="session")
def lean_benchmark(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lean") / "benchmark"
    return copy_benchmark(folder, ["itp_c", "fista", "itp_adaptive"])


@pytest.fixture(scope="session")
def full_run(benchmark):
    """Every solver on a small problem of each kind: the result, and the log."""
    A, b, _ = planted(sigma=0.01)
    np.savez(benchmark / "no truth.npz", A=A, b=b)
    datasets = [
        "Gaussian[m=40,n=80,s=[2,4,6],sigma=0.001]",
        "PDCT[m=40,n=80,s=4,sigma=0]",
        "Wavelet-Image[size=12]",
        "Files[path='no truth.npz']",
    ]
    return benchopt_run(benchmark, "full", "-r", 2, *select("-d", datasets), plot=True)
