"""ITP-Adaptive's figures as an optimiser: python -m studies.optimiser [PART…].

The parts are track, which reads the stored results, libraries and growth. None of their random
draws was used in tuning. Together they take about three minutes, on an idle machine.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from l12bench import recover
from l12bench.linalg import Array
from l12bench.problems.matrices import correlated_matrix, expander_matrix, gaussian_matrix
from l12bench.problems.signals import clean_level, measure
from l12bench.running.location import BENCHMARK
from l12bench.scoring.experiments import experiments, penalty_of
from l12bench.scoring.results import Results
from l12bench.scoring.scores import PROBLEM_DRAW
from l12bench.scoring.titles import title
from l12bench.suite import baselines
from l12bench.suite.job import Job
from l12bench.suite.supervisor import run_job

OURS, COST = "ITP-Adaptive", "cost_to_1e-6"
MATRICES: dict[str, Callable[[int, np.random.Generator], Any]] = {
    "Gaussian": lambda n, rng: gaussian_matrix(1000, n, rng),
    "correlated": lambda n, rng: correlated_matrix(1000, n, rng, 0.9),
    "sparse": lambda n, rng: expander_matrix(2000, 2 * n, rng, 25),
}
WIDTHS, NONZEROS, SEED = (4000, 40_000), 60, 2027


def _mean(ratios: Any) -> float:
    return float(np.exp(np.log(ratios).mean()))


def leads(runs: pd.DataFrame) -> pd.DataFrame:
    """For each problem: the fastest rival, and its cost to a gap of 1e-6 over ours.

    Only draws on which both get there count. The rival is the fastest of those that get there on
    the most of our draws. `returned` sets its time against that of our whole run.
    """
    lines = {}
    for problem, own in runs.groupby("problem", sort=False):
        costs, times, ends = (
            own.pivot(index=PROBLEM_DRAW, columns="solver_name", values=name)
            for name in (COST, "time_to_1e-6", "final_time")
        )
        ratios = costs.drop(columns=OURS).div(costs[OURS], axis=0)
        line = {"draws": len(costs), "ours": costs[OURS].count()}
        line |= {"theirs": costs.drop(columns=OURS).notna().any(axis=1).sum()}
        if most := ratios.count().max():
            rival = ratios.loc[:, ratios.count() == most].apply(_mean).idxmin()
            line |= {"rival": rival, "ms": 1e3 * _mean(times[OURS]), "lead": _mean(ratios[rival])}
            line["returned"] = _mean(times[rival] / ends[OURS])
        lines[title(str(problem))] = line
    return pd.DataFrame.from_dict(lines, orient="index")


def show(name: str, runs: pd.DataFrame) -> None:
    table = leads(runs)
    print(f"\n== {name}\n{table.round(2).to_string()}")
    print(
        f"Lowest on {table['ours'].sum()} of {table['draws'].sum()} draws, and some rival on "
        f"{table['theirs'].sum()}. Over {table['lead'].count()} problems the lead is "
        f"{_mean(table['lead']):.2f}, from {table['lead'].min():.2f} to {table['lead'].max():.1f}; "
        f"until it returns, {_mean(table['returned']):.2f}."
    )


def track() -> None:
    for name, results in experiments(baselines.stored(["minimise"])):
        show(name, results.runs)


def libraries() -> None:
    rows = run_job(Job(BENCHMARK / "configs" / "libraries.yml"), "libraries").rows
    for penalty, own in rows.groupby(penalty_of(rows)):
        show(str(penalty), Results(own).runs)


def _seconds_and_bytes(A: Any, b: Array, reg: float) -> tuple[float, int]:
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        recover(A, b, reg=reg)
        seconds.append(time.perf_counter() - start)
    tracemalloc.start()
    recover(A, b, reg=reg)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(seconds), peak


def growth() -> None:
    """Whole calls of `recover` at its default tolerance, with ten times the columns."""
    lines = []
    for kind, matrix in MATRICES.items():
        for width in WIDTHS:
            A = matrix(width, rng := np.random.default_rng(SEED))
            (m, n), x = A.shape, np.zeros(A.shape[1])
            x[rng.choice(n, NONZEROS, replace=False)] = rng.standard_normal(NONZEROS)
            b = measure(A, x, 0.01 * clean_level(A, x), rng)
            for reg in (1e-2, 1e-3, 1e-4):
                seconds, peak = _seconds_and_bytes(A, b, reg)
                lines.append((kind, reg, width, seconds, peak / (8 * (A.size + m * m))))
    table = pd.DataFrame(lines, columns=["kind", "reg", "width", "seconds", "memory / (A + m²)"])
    wide = table.pivot(index=["kind", "reg"], columns="width")
    wide["ratio", ""] = wide["seconds", WIDTHS[1]] / wide["seconds", WIDTHS[0]]
    print(f"\n{wide.round(3).to_string()}")


if __name__ == "__main__":
    parts = {"track": track, "libraries": libraries, "growth": growth}
    for part in sys.argv[1:] or parts:
        parts[part]()
