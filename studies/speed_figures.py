"""The figures of docs/speed.md, from the results of `make speed`. Run it on an idle machine."""

import argparse
import timeit
import tracemalloc
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from benchopt.results import read_results

from datasets.gaussian import Dataset as Gaussian
from datasets.wavelet_image import Dataset as Image
from l12bench import recover
from l12bench.linalg import rmatvec
from l12bench.report.results import Results
from l12bench.targets import TARGET_ERROR

OURS, DEBIASED = "ITP-Adaptive", "ITP-Adaptive[debias=True]"
PSNR_MARGIN = 0.3


def product_ms(m: int, n: int) -> float:
    """The floor: the best time of one product Aᵀb."""
    A, b = np.ones((m, n), order="F"), np.ones(m)
    return 1e3 * min(timeit.repeat(lambda: rmatvec(A, b), number=1, repeat=50))


def time_to_target(runs: pd.DataFrame) -> pd.DataFrame:
    lines = {}
    for problem, group in runs.groupby("problem", sort=False):
        by_solver = group.groupby("solver_name", sort=False)
        times = 1e3 * by_solver["time_to_target"].median()
        floor = product_ms(*group[["p_dataset_m", "p_dataset_n"]].iloc[0].astype(int))
        peers = times[~times.index.str.startswith(OURS)]
        lines[problem] = {
            "product (ms)": floor,
            **{f"{name} (ms)": time for name, time in times.items()},
            **{f"{name} (products)": time / floor for name, time in times.items()},
            "fastest peer over ours": peers.min() / times[OURS],
            "share solved by ours": by_solver["solved"].mean()[OURS],
            "rounds": by_solver["iterations_to_target"].median()[OURS],
            "ours to its end (ms)": 1e3 * by_solver["final_time"].median()[OURS],
            "debiased error over the oracle's": by_solver["oracle_ratio"].median().get(DEBIASED),
        }
    return pd.DataFrame(lines)


def recovery(runs: pd.DataFrame) -> pd.DataFrame:
    by_cell = runs.assign(ends_solved=runs["final_error"] < TARGET_ERROR).groupby(
        ["problem", "solver_name"], sort=False
    )
    return by_cell.agg(
        draws=("solved", "size"),
        reached=("solved", "sum"),
        ended_there=("ends_solved", "sum"),
        final_error=("final_error", "median"),
    )


def image_quality(results: Results) -> pd.DataFrame:
    """Final PSNR and time, and the time to come within the margin of FISTA's final PSNR."""
    runs, rows = results.runs, results.rows
    reference = runs[runs["solver"] == "FISTA"].set_index(["problem", "idx_rep"])["psnr"]
    rows = rows.join(reference, on=["problem", "idx_rep"])
    close = rows[rows["objective_psnr"] >= rows["psnr"] - PSNR_MARGIN]
    cell = ["problem", "solver_name", "idx_rep"]
    runs = runs.join(close.groupby(cell)["time"].min().rename("time_to_margin"), on=cell)
    runs = runs.fillna({"time_to_margin": np.inf})
    figures = ["psnr", "final_time", "n_iter", "time_to_margin"]
    return runs.groupby(cell[:2], sort=False)[figures].median()


def peak_memory() -> pd.Series:
    """MiB that ITP-Adaptive allocates beyond the data, as NumPy and numba report them."""
    cases: list[tuple[Any, dict[str, Any]]] = [
        (Gaussian.get_instance(m=2048, n=8192, s=200), {})
    ] + [
        (Image.get_instance(size=size, sensing="dct"), {"patience": 0})
        for size in (128, 256, 512, 1024)
    ]
    recover([[1.0]], [1.0])  # loads the compiled kernels before tracing starts
    peaks = {}
    for dataset, parameters in cases:
        dataset.get_seed = lambda **_: 0
        data = dataset.get_data()
        tracemalloc.start()
        recover(data["A"], data["b"], **parameters)
        peaks[str(dataset)] = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
    return pd.Series(peaks)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("outputs", type=Path)
    folder = parser.parse_args().outputs

    def load(name: str) -> Results:
        return Results(read_results(folder / f"{name}.parquet"))

    tables = {name: time_to_target(load(name).runs) for name in ("speed", "scaling")}
    tables["recovery"] = recovery(load("recovery").runs)
    tables |= {name: image_quality(load(name)) for name in ("image", "image_512", "image_scaling")}
    tables["peak memory (MiB)"] = peak_memory()
    for name, table in tables.items():
        print(f"\n{name}\n{table.to_string(float_format='{:.4g}'.format)}")


if __name__ == "__main__":
    main()
