"""The figures of docs/soundness.md, from the results of `make trust`."""

import argparse
import resource
from pathlib import Path

import numpy as np
import pandas as pd
from benchopt.results import read_results
from scipy import sparse

from l12bench import recover
from l12bench.scoring.results import Results

EXACT, RIGHT, WRONG = 1e-10, 0.1, 0.3  # RelErr


def last_rows(results: Results) -> pd.DataFrame:
    return results.rows.drop_duplicates("run", keep="last")


def accuracy(suite: pd.DataFrame, many: pd.DataFrame) -> pd.DataFrame:
    """Auto over many draws, then beside its rivals on the suite's, each at its best setting."""
    table = many.groupby("dataset_name", sort=False).agg(
        error=("error", "median"), over_oracle=("objective_oracle_ratio", "median")
    )
    draws = suite.groupby(["dataset_name", "solver_name", "idx_rep"])["final_error"].min()
    medians = draws.groupby(level=[0, 1]).median().unstack()
    rivals = medians.drop(columns="Auto")
    return table.assign(
        over_best_rival=medians["Auto"] / rivals.min(axis=1),
        rival=rivals.idxmin(axis=1),
        over_lasso_cv=medians["Auto"] / rivals["LassoCV"],
    )


def honesty(ends: pd.DataFrame) -> pd.Series:
    """How often Auto warns, and how often its estimate of RelErr is within a factor of 2."""
    warned, error = ends["objective_doubted"] > 0, ends["error"]
    # Of an exact answer, both the error and its estimate are rounding.
    judged = ends[~warned & (ends["objective_graded"] == 0) & (error > EXACT)]
    shares = {
        f"warns when RelErr > {WRONG}": warned[error > WRONG],
        f"warns when RelErr < {RIGHT}": warned[error < RIGHT],
        "warns on an answer that meets its target": warned[error < ends["objective_target"]],
        "estimate within 2": (judged["objective_estimated_error"] / judged["error"]).between(
            0.5, 2
        ),
    }
    return pd.Series({k: f"{v.sum()} of {len(v)} ({v.mean():.1%})" for k, v in shares.items()})


def limit(runs: pd.DataFrame) -> pd.DataFrame:
    runs = runs.assign(exact=runs["final_error"] < EXACT, close=runs["final_error"] < 1e-2)
    return runs.groupby(["p_dataset_s", "solver_name"]).agg(
        draws=("exact", "size"),
        exact=("exact", "sum"),
        within_1_percent=("close", "sum"),
        median_seconds=("final_time", "median"),
        mean_seconds=("final_time", "mean"),
    )


def large_sparse(m: int = 20_000, n: int = 200_000, s: int = 1_000) -> pd.Series:
    """Ten normal entries a column, at 40 dB. Call it first: the peak is the process's."""
    rng = np.random.default_rng(0)
    entries = rng.standard_normal(10 * n), rng.integers(0, m, 10 * n), 10 * np.arange(n + 1)
    A, truth = sparse.csc_array(entries, (m, n)), np.zeros(n)
    truth[rng.choice(n, s, replace=False)] = rng.standard_normal(s)
    clean = A @ truth
    result = recover(A, clean + 0.01 * clean.std() * rng.standard_normal(m))
    return pd.Series(
        {
            "RelErr": np.linalg.norm(result.x - truth) / np.linalg.norm(truth),
            "seconds": result.seconds,
            "peak MiB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("outputs", type=Path)
    folder = parser.parse_args().outputs
    tables = {"20,000 x 200,000, sparse": large_sparse()}
    suite, many, hard, near = (
        Results(read_results(folder / f"{name}.parquet"))
        for name in ("suite", "many_draws", "hard", "limit")
    )
    tables["accuracy"] = accuracy(suite.runs, last_rows(many))
    tables["honesty on the suite"] = honesty(last_rows(many))
    tables["honesty with the hard problems"] = honesty(
        pd.concat(map(last_rows, (many, hard)), ignore_index=True)
    )
    tables["the limit"] = limit(near.runs)
    for name, table in tables.items():
        print(f"\n{name}\n{table.to_string(float_format='{:.3g}'.format)}")


if __name__ == "__main__":
    main()
