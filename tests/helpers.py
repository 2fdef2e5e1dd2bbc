"""Problems, plugins and benchopt runs for the tests."""

import os
import shutil
import subprocess
import sys
from functools import cache
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from benchopt.results import read_results
from forked import CAN_FORK, run_forked

from benchmark_utils.solver_base import Problem
from l12bench.inputs.data import check_data
from l12bench.operators import as_sensing
from l12bench.running.location import CONTENTS, import_file
from l12bench.running.plugins import load_solver

ROOT = Path(__file__).parents[1]
SCRIPTS = Path(sys.executable).parent
PAPER_SOLVERS = ["ITP-C", "ITP-C-no-check", "ITAC", "FISTA", "PGD", "PLDCA", "Reweighted-L1"]
OUR_SOLVERS = [*PAPER_SOLVERS, "ITP-Adaptive", "IRLS", "ADMM"]
MINIMISERS = {"ITP-Adaptive", "ITP-C", "ITAC", "PGD", "PLDCA", "ADMM", "DCA", "FBS"}
MINIMISERS |= {"pDCAe", "GIST", "nmAPG", "PANOC", "Newton-DCA"}
AUTOMATIC = ["Auto", "VAMP", "EP"]
PEERS = ["celer", "skglm", "skglm-MCP", "OMP"]
SMALL = "Gaussian[m=40,n=80,s=4,sigma=0.001]"


def planted(m=40, n=80, s=4, sigma=0.0, seed=0, is_complex=False):
    """A, b and a truth whose nonzeros have magnitudes in [1, 2]."""
    rng = np.random.default_rng(seed)
    A, x = rng.standard_normal((m, n)), np.zeros(n)
    x[rng.choice(n, s, replace=False)] = rng.choice([-1, 1], s) * rng.uniform(1, 2, s)
    if is_complex:
        A = (A + 1j * rng.standard_normal((m, n))) / np.sqrt(2)
        x = x * np.exp(2j * np.pi * rng.random(n))
    A = A / np.sqrt(m)
    return A, A @ x + sigma * rng.standard_normal(m), x


def antenna_array(seed):
    """Three sources without noise, on a grid whose neighbouring columns have a cosine of 0.97."""
    rng = np.random.default_rng(seed)
    A = np.exp(1j * np.pi * np.outer(np.arange(16), np.sin(np.deg2rad(np.arange(-90, 91)))))
    x = np.zeros(181, complex)
    x[[65, 95, 120] + rng.integers(0, 10, 3)] = np.exp(2j * np.pi * rng.random(3))
    return A, A @ x, x


def rel_err(x, truth):
    return np.linalg.norm(x - truth) / np.linalg.norm(truth)


def objective_value(A, b, x, lmbd):
    return 0.5 * np.linalg.norm(A @ x - b) ** 2 + lmbd * (np.abs(x).sum() - np.linalg.norm(x))


def iterates(solver, A, b, lmbd, count, **parameters):
    """The first iterates of a solver of ours, without the stopping rule."""
    data = check_data(A, b)
    problem = Problem(as_sensing(data.A), data.b, lmbd, 1e-5)
    return list(islice(load_solver(solver, parameters).iterate(problem), count))


def dataset(file, seed=0, **parameters):
    module = import_file(f"dataset_{file}", ROOT / "datasets" / f"{file}.py")
    instance = module.Dataset.get_instance(**parameters)
    instance.get_seed = lambda **_: seed
    return instance


@cache
def _objective_class():
    return import_file("objective", ROOT / "objective.py").Objective


def objective(**parameters):
    return _objective_class().get_instance(**parameters)


def copy_benchmark(folder, solvers=None):
    """A benchmark to run in, with the compiled kernels, so that no test writes to the checkout."""
    import l12bench.algorithms.adaptive.solver  # noqa: F401

    folder.mkdir()
    for name in (*CONTENTS, "l12bench"):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy2)(ROOT / name, folder / name)
    for path in (folder / "solvers").glob("*.py"):
        if solvers and path.stem not in solvers:  # benchopt imports every file, at each start
            path.unlink()
    return folder


def environment(strict=True):
    variables = os.environ | {"PATH": f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}"}
    for name in ("BENCHOPT_RAISE_ON_ERROR", "BENCHOPT_RAISE_INSTALL_ERROR"):
        variables[name] = str(int(strict))
    variables.pop("PYTHONPATH", None)
    return variables


def command(*arguments, cwd, strict=True, fresh=False):
    """Run a program that must succeed, and return all that it printed.

    benchopt starts with its libraries loaded, unless it is to be `fresh`: see forked.py.
    """
    if arguments[0] == "benchopt" and CAN_FORK and not fresh:
        script = shutil.which("benchopt", path=environment()["PATH"])
        status, printed = run_forked(script, *arguments[1:], cwd=cwd, env=environment(strict))
        assert status == 0, printed[-4000:]
        return printed
    done = subprocess.run(
        list(map(str, arguments)),
        cwd=cwd,
        env=environment(strict),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=240,
    )
    assert done.returncode == 0, done.stdout[-4000:]
    return done.stdout


def require_latex():
    if not shutil.which("pdflatex"):
        (pytest.fail if os.environ.get("L12BENCH_REQUIRE_LATEX") else pytest.skip)("no pdflatex")


def compiled(folder, name, *programs):
    """LaTeX's log."""
    require_latex()
    for program in programs or ("pdflatex",):
        flags = ["-interaction=nonstopmode", "-halt-on-error"] * (program == "pdflatex")
        done = subprocess.run([program, *flags, name], cwd=folder, capture_output=True)
        assert done.returncode == 0, done.stdout[-2000:].decode(errors="replace")
    return (folder / f"{name}.log").read_text("latin-1")


def benchopt_run(benchmark, output, *arguments, plot=False, **how):
    """`benchopt run`: the result, and what it printed."""
    flags = ["--output", output, "--no-display" if plot else "--no-plot"]
    log = command("benchopt", "run", benchmark, *flags, *arguments, cwd=benchmark, **how)
    return read_results(benchmark / "outputs" / f"{output}.parquet"), log


def select(flag, names):
    return [part for name in names for part in (flag, name)]
