"""The times and the memory of docs/images.md. Run it on an idle machine."""

import argparse
import itertools
import math
import resource
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from datasets.wavelet_image import Dataset
from l12bench.inputs.data import check_data
from l12bench.iteration import Run, column_problems
from l12bench.operators import as_sensing
from l12bench.problems.images import HELD_OUT_PHOTOGRAPHS
from l12bench.recovery import DEFAULT_REG
from l12bench.running.catalog import SOLVERS

PSNR_MARGIN = 0.3
MAX_ITER, TOL = 800, 1e-5  # the objective's defaults
Clock = Callable[[], float]


def image_problem(**parameters: Any) -> dict[str, Any]:
    dataset = Dataset.get_instance(**parameters)
    dataset.get_seed = lambda **_: 0
    return dataset.get_data()


def curve(solver: str, problem: dict[str, Any], clock: Clock) -> Iterator[tuple[float, float]]:
    """The seconds and the PSNR after each iteration. The clock stops while PSNR is measured."""
    data = check_data(problem["A"], problem["b"], layout=problem["layout"])
    algorithm, seconds = SOLVERS[solver].load()(), 0.0
    algorithm.warm_up(data.A)
    (posed,) = column_problems(as_sensing(data.A), data.b, data.lmbd(DEFAULT_REG, None), TOL)
    run = Run(algorithm.iterate, posed)
    while not run.converged and run.n_iter < MAX_ITER:
        start = clock()
        run.step()
        seconds += clock() - start
        # The basis is orthonormal, so this is the error of the pixels.
        yield seconds, -10 * math.log10(np.mean((run.result()["x"].real - problem["x_true"]) ** 2))


def race(clock: Clock, images: list[str]) -> pd.DataFrame:
    """When FISTA comes within the margin of its final PSNR, and when Auto passes that PSNR."""
    lines = []
    for sensing, size, image in itertools.product(("dct", "fourier"), (256, 512), images):
        problem = image_problem(image=image, size=size, sensing=sensing)
        fista = list(curve("FISTA", problem, clock))
        final = fista[-1][1]
        close = next(seconds for seconds, psnr in fista if psnr >= final - PSNR_MARGIN)
        passes = next((s for s, psnr in curve("Auto", problem, clock) if psnr > final), math.inf)
        lines.append((sensing, size, close, passes, passes / close))
    table = pd.DataFrame(lines, columns=["sensing", "size", "FISTA (s)", "Auto (s)", "ratio"])
    groups = table.groupby(["sensing", "size"])
    return groups.median().assign(worst_ratio=groups["ratio"].max())


def growth(clock: Clock, sizes: list[int], sensing: str) -> pd.DataFrame:
    """Auto to its end. Sizes rise, so the process's peak memory is that of the latest."""
    lines = {}
    for size in sorted(sizes):
        points = list(curve("Auto", image_problem(size=size, sensing=sensing), clock))
        seconds, n = points[-1][0], size * size
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        lines[size] = {
            "seconds": seconds,
            "iterations": len(points),
            "ns over n log2 n": 1e9 * seconds / (n * math.log2(n)),
            "peak MiB": peak / (2**20 if sys.platform == "darwin" else 2**10),
        }
    return pd.DataFrame(lines).T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--images", nargs="*", default=list(HELD_OUT_PHOTOGRAPHS))
    parser.add_argument("--sizes", nargs="*", type=int, default=[256, 512, 1024])
    parser.add_argument("--sensing", default="dct", help="of the runs at --sizes")
    parser.add_argument("--cpu", action="store_true", help="processor time, for a busy machine")
    arguments = parser.parse_args()
    clock = time.process_time if arguments.cpu else time.perf_counter
    if arguments.sizes:
        print(growth(clock, arguments.sizes, arguments.sensing).round(2).to_string())
    if arguments.images:
        print(race(clock, arguments.images).round(3).to_string())


if __name__ == "__main__":
    main()
