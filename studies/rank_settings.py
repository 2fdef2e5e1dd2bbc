"""Rank each solver's settings in the result of configs/tuning.yml."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from benchopt.results import read_results

from l12bench.scoring.results import Results

FAILURE_SECONDS = 10.0


def rank(runs: pd.DataFrame) -> pd.DataFrame:
    """Best first, by the geometric mean of the time to return an x that is on target."""
    seconds = runs["final_time"].where(runs["on_target"], FAILURE_SECONDS)
    scored = runs.assign(
        solved=runs["on_target"],
        log_time=np.log(1e3 * seconds.clip(upper=FAILURE_SECONDS)),
        log_error=np.log(runs["final_error"].clip(lower=1e-16)),
    )
    means = scored.groupby(["solver", "solver_name"])[["solved", "log_time", "log_error"]].mean()
    table = pd.DataFrame(
        {
            "solved": means["solved"],
            "score_ms": np.exp(means["log_time"]),
            "final_error": np.exp(means["log_error"]),
        }
    )
    return table.sort_values(["solver", "score_ms", "final_error"]).droplevel("solver")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result", type=Path)
    runs = Results(read_results(parser.parse_args().result)).runs
    print(rank(runs).to_string(float_format="{:.3g}".format))


if __name__ == "__main__":
    main()
