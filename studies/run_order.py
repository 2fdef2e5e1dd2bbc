"""Whether a solver's time depends on who ran before it: python -m studies.run_order [FOLDER].

The solvers of a bare run go through `benchopt run` in several shuffled orders, with all the
machine's threads. A solver's time in one order is its shortest on several like problems, in
several sweeps: it has the same predecessor in each, and a busy machine only adds time.
"""

import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import pandas as pd
from benchopt.benchmark import Benchmark
from benchopt.results import read_results
from benchopt.runner import run_benchmark

ORDERS, SWEEPS = 4, 8
PROBLEMS = f"Gaussian[m=512,n=1024,s={list(range(40, 44))},sigma=0.001]"  # enough to wake threads
OBJECTIVE = "L1-L2[record=final,max_iter=10]"  # short runs, where a disturbed start shows most
_LEFT_OUT = ("TV", "Turbo-CS")  # they take images only


def times(folder: str, solvers: list[str]) -> pd.Series:
    """Of each solver, in one sweep."""
    with tempfile.TemporaryDirectory() as scratch:
        with (Path(scratch) / "log").open("w") as log, redirect_stdout(log):
            file = run_benchmark(
                folder,
                solvers,
                dataset_names=[PROBLEMS],
                objective_filters=[OBJECTIVE],
                max_runs=100,
                plot_result=False,
                no_cache=True,
                output_file=f"{scratch}/sweep",
            )
        runs = read_results(file).groupby(["solver_name", "dataset_name"])["time"].last()
        return runs.groupby("solver_name").min()


def main(folder: str = ".") -> None:
    plugins = Benchmark(folder).get_solvers()
    names = [p.name for p in plugins if getattr(p, "in_bare_run", True) and p.name not in _LEFT_OUT]
    rng = np.random.default_rng(0)
    orders = [rng.permutation(names).tolist() for _ in range(ORDERS)]
    # The orders take turns, since the machine's own speed drifts.
    rounds = [pd.concat([times(folder, order) for order in orders], axis=1) for _ in range(SWEEPS)]
    best = pd.concat(rounds).groupby("solver_name").min()
    usual = best.median(axis=1)
    move = (best.div(usual, axis=0) - 1).abs().max(axis=1)
    table = pd.DataFrame({"median time (ms)": 1e3 * usual, "largest move (%)": 100 * move})
    print(table.sort_values("largest move (%)").round(1).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
