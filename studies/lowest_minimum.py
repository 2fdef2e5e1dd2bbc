"""The figures of docs/itp-adaptive.md: who ends at the lowest F_tar on coherent columns, and when.

None of these draws was used to tune ITP-Adaptive. It takes about three minutes on one core.
"""

import time
import warnings
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from l12bench import recover
from l12bench.linalg import Array, single_thread
from l12bench.penalty import l12_objective
from l12bench.problems.dictionaries import convolution_matrix
from l12bench.problems.matrices import common_factor_matrix, correlated_matrix, cosine_matrix
from l12bench.problems.signals import clean_level, measure, separated_support

SEED, TIE = 2027, 1e-6
REGS = (1e-5, 1e-4, 1e-3, 1e-2, 0.03, 0.1, 0.3, 0.5)
RIVALS = ("ITP-C", "ITAC", "PGD", "PLDCA", "DCA", "FBS", "ADMM")
OURS, THOROUGH = "ITP-Adaptive", {"max_iter": 5000, "tol": 1e-8}
RUNS: dict[str, dict[str, Any]] = {
    OURS: {"solver": OURS, **THOROUGH},
    f"{OURS}, defaults": {"solver": OURS},
    **{name: {"solver": name, **THOROUGH} for name in RIVALS},
}


class Draw(NamedTuple):
    kind: str
    reg: float
    A: Array
    b: Array
    truth: Array


def matrices(rng: np.random.Generator) -> Iterator[tuple[str, Array, int]]:
    """The kind, the matrix, and the separation of spikes that suits it."""
    for (m, n), F in product([(64, 1024), (100, 1500), (100, 2000)], [5, 10, 20]):
        oversampling = int(rng.choice([F, 2 * F]))
        yield "oversampled DCT", cosine_matrix(m, n, rng, oversampling), 2 * oversampling
    yield "other", correlated_matrix(64, 512, rng, rng.choice([0.8, 0.95, 0.99])), 10
    yield "other", common_factor_matrix(64, 512, rng, rng.choice([0.7, 0.9])), 0
    yield "other", convolution_matrix(200, "gaussian", rng.uniform(2, 5)), 8
    yield "other", convolution_matrix(200, "ricker", rng.uniform(2, 5)), 8


def draws(seed: int = SEED) -> Iterator[Draw]:
    rng = np.random.default_rng(seed)
    for reg in REGS:
        for kind, A, separation in matrices(rng):
            (m, n), truth = A.shape, np.zeros(A.shape[1])
            s = int(rng.integers(5, min(m // 4, 25)))
            support = separated_support(n, s, rng.choice([0, min(separation, n // s)]), rng)
            truth[support] = rng.standard_normal(s)
            sigma = rng.choice([0, 0.01, 0.1]) * clean_level(A, truth)
            yield Draw(kind, reg, A, measure(A, truth, sigma, rng), truth)


def run_all(draw: Draw) -> pd.DataFrame:
    """Each solver's F_tar and processor time."""
    rows = {}
    for name, settings in RUNS.items():
        start = time.process_time()
        result = recover(draw.A, draw.b, reg=draw.reg, **settings)
        seconds = time.process_time() - start
        value = l12_objective(draw.b - draw.A @ result.x, result.x, result.lmbd)
        rows[name] = {"kind": draw.kind, "reg": draw.reg, "value": value, "seconds": seconds}
    runs = pd.DataFrame.from_dict(rows, orient="index").rename_axis("solver")
    runs["lowest"] = runs["value"] <= (1 + TIE) * runs["value"].min()
    runs["time"] = runs["seconds"] / runs["seconds"][OURS]
    return runs.reset_index()


def show(runs: pd.DataFrame) -> None:
    for kind, group in runs.groupby("kind", sort=False):
        solvers = group.groupby("solver", sort=False)
        table = {
            "lowest on": solvers["lowest"].sum(),
            "share": solvers["lowest"].mean(),
            "median time over ours": solvers["time"].median(),
            "least": solvers["time"].min(),
            "sooner than ours on": solvers["time"].agg(lambda ratios: (ratios < 1).sum()),
        }
        print(f"\n{kind}, {len(group) // len(RUNS)} draws")
        print(pd.DataFrame(table).round(2).to_string())


def main() -> None:
    warnings.filterwarnings("ignore", message=".*before converging")
    with single_thread():
        run_all(next(draws(SEED + 1))._replace(reg=REGS[-1]))  # loads the compiled loops
        show(pd.concat(map(run_all, draws())))


if __name__ == "__main__":
    main()
