"""
Your own solver as a class
==========================

This file is both a solver for the benchmark and a script that tries it on a small problem.
To compare it with other solvers, run::

    benchopt run . -d Gaussian -s examples/own_solver.py -s FISTA -s Auto
"""

import sys
from collections.abc import Iterator

import numpy as np

import l12bench
from l12bench.iteration import Iterate, Problem
from l12bench.running.location import expose_shared_code

expose_shared_code()  # only to run as a script: benchopt does this for its plugins

from benchmark_utils.solver_base import IterativeSolver  # noqa: E402


class Solver(IterativeSolver):
    """Iterative hard thresholding, at a level that falls by `gamma` a step down to λ."""

    name = "Falling-IHT"
    parameters = {"gamma": [0.95]}

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, lmbd, _ = problem
        v, x, level = A.step_size(0.99), A.zeros(), np.abs(A.adjoint(b)).max()
        while True:
            level = max(self.gamma * level, lmbd)
            z = x + v * A.adjoint(b - A.dot(x))
            x = np.where(np.abs(z) > v * level, z, 0)
            yield Iterate(x, at_target=level == lmbd)


if __name__ == "__main__":
    import matplotlib.pyplot as plt

    A = np.random.default_rng(0).standard_normal((100, 200))
    result = l12bench.recover(A, 2 * A[:, 5] - A[:, 60], solver=sys.argv[0])  # this file
    print("support:", result.support, "after", result.n_iter, "iterations")

    plt.plot([5, 60], [2, -1], "o", ms=9, fillstyle="none", label="true nonzeros")
    plt.plot(result.x, ".", label="recovered by Falling-IHT")
    plt.xlabel("entry of x")
    plt.ylabel("value")
    plt.legend()
    plt.show()
