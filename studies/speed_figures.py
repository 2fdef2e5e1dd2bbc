"""The figures of docs/speed.md, from the results of `make speed`. Run it on an idle machine."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from benchopt.results import read_results

from l12bench import recover
from l12bench.linalg import Array, rmatvec
from l12bench.operators import as_sensing
from l12bench.problems.matrices import gaussian_matrix
from l12bench.scoring.results import Results

PEERS = ("celer", "skglm", "OMP")


def spread(values: Array) -> str:
    return "{:.3g} [{:.3g}, {:.3g}]".format(
        *np.quantile(values, [0.5, 0.25, 0.75], method="nearest")
    )


def leads(runs: pd.DataFrame) -> pd.DataFrame:
    """Medians and quartiles over the draws: times in ms, and each draw's ratios."""
    columns = {}
    for problem, group in runs.groupby("problem", sort=False):
        times = 1e3 * group.pivot(index="idx_rep", columns="solver_name", values="time_to_target")
        ours = group[group["solver"] == "Auto"].set_index("idx_rep")
        lines = dict(times.items()) | {"Auto, returned": 1e3 * ours["final_time"]}
        for label, names in (("the fastest peer", PEERS), ("HTP", "HTP"), ("AMP", "AMP")):
            rivals = times.loc[:, times.columns.str.startswith(names)]
            if rivals.size:
                rival = rivals[rivals.median().idxmin()]
                lines[f"lead over {label}"] = rival / times["Auto"]
                if names is PEERS:
                    lines["lead at the returned answer"] = rival / lines["Auto, returned"]
        lines["Auto's error over the oracle's"] = ours["oracle_ratio"]
        columns[problem] = {name: spread(values.to_numpy()) for name, values in lines.items()}
    return pd.DataFrame(columns)


def seconds(work: Callable[[], object], repeat: int = 15) -> Array:
    work()
    time.sleep(0.3)  # for the threads of whatever ran before to fall asleep
    return np.array(timeit.repeat(work, number=1, repeat=repeat))


def problem(m: int, n: int, s: int) -> tuple[Array, Array]:
    rng = np.random.default_rng(0)
    A = gaussian_matrix(m, n, rng)
    return A, A[:, rng.choice(n, s, replace=False)] @ rng.standard_normal(
        s
    ) + 0.001 * rng.standard_normal(m)


def whole_call() -> pd.DataFrame:
    """`recover` at 2048 x 8192 in products Aᵀb, and what it allocates over the bytes of A."""
    A, b = problem(2048, 8192, 200)
    product = float(np.median(seconds(partial(rmatvec, A, b))))
    forms = {"column-major": A, "row-major": np.ascontiguousarray(A)}
    forms["row-major, float32"] = forms["row-major"].astype(np.float32)
    lines = {}
    for name, matrix in forms.items():
        products = seconds(partial(recover, matrix, b)) / product
        tracemalloc.start()
        recover(matrix, b)
        memory = tracemalloc.get_traced_memory()[1] / matrix.nbytes
        tracemalloc.stop()
        lines[name] = {
            "product (ms)": 1e3 * product,
            "products": spread(products),
            "memory": memory,
        }
    return pd.DataFrame(lines)


def operator_norm() -> pd.Series:
    """‖A‖² at 512 x 1024."""
    A, b = problem(512, 1024, 50)
    times = seconds(as_sensing(A).squared_norm)
    product = np.median(seconds(partial(rmatvec, A, b)))
    return pd.Series({"ms": spread(1e3 * times), "products": spread(times / product)})


def command_line() -> pd.DataFrame:
    """Seconds of `l12bench solve`: first with no compiled loop kept, then again."""
    lines = {}
    for m, n, s in ((60, 150, 6), (512, 1024, 50)):
        with tempfile.TemporaryDirectory() as folder:
            A, b = problem(m, n, s)
            np.savez(Path(folder) / "p.npz", A=A, b=b)
            solve = partial(
                subprocess.run,
                [sys.executable, "-m", "l12bench", "solve", Path(folder) / "p.npz"],
                env=os.environ | {"NUMBA_CACHE_DIR": folder},
                capture_output=True,
                check=True,
            )
            first = timeit.timeit(solve, number=1)
            lines[f"{m} x {n}"] = {"first": first, "later": spread(seconds(solve, 5))}
    return pd.DataFrame(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("outputs", type=Path)
    folder = parser.parse_args().outputs
    tables = {
        name: leads(Results(read_results(folder / f"{name}.parquet")).runs)
        for name in ("speed", "scaling")
    }
    tables |= {"recover": whole_call(), "‖A‖²": operator_norm(), "solve": command_line()}
    for name, table in tables.items():
        print(f"\n{name}\n{table.to_string(float_format='{:.3g}'.format)}")


if __name__ == "__main__":
    main()
