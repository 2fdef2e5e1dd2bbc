"""A few stored runs, made again: to scale the stored times, and to find stale results."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from l12bench.scoring.columns import column
from l12bench.scoring.results import RUN
from l12bench.suite.draws import is_same
from l12bench.suite.job import Job
from l12bench.suite.supervisor import run_job

# Plain loops of products and small factorisations, like most solvers. The first three that a
# track has are its yardsticks.
_YARDSTICKS = ("FISTA", "HTP", "VAMP", "ITAC", "PLDCA", "ADMM", "EM-AMP")
_YARDSTICK_DRAWS, _YARDSTICK_SECONDS = 12, 6.0
_LEAST_RUNS = 9  # whatever they cost: the ratio of a single run can be 30% off the usual one
_CHECKED_DRAWS, _CHECKED_SECONDS = 5, 0.5
# Another BLAS moves an error in its late digits, or ends a long search elsewhere now and then.
_SAME_ERROR, _ROUNDING, _ALLOWED_MISSES = 0.01, 1e-5, 1
_DRAW = ["dataset_name", "idx_rep"]


def _untuned_ends(rows: pd.DataFrame) -> pd.DataFrame:
    """The last row of each untuned run that ended by itself."""
    last = rows[column(rows, "p_obj_setting").isna()].drop_duplicates(RUN, keep="last")
    return last[(column(last, "objective_timed_out") != 1) & np.isfinite(_errors(last))]


def _errors(rows: pd.DataFrame) -> pd.Series:
    return column(rows, "objective_rel_err").fillna(column(rows, "objective_holdout_error"))


def _again(job: Job, runs: pd.DataFrame, label: str) -> pd.DataFrame:
    """These stored runs with a `new_time` and a `new_error`, which are NaN after a skip."""
    job = replace(
        job,
        solvers=tuple(runs["solver_name"].unique()),
        runs=frozenset(runs[["solver_name", *_DRAW]].itertuples(index=False, name=None)),
        draws=frozenset(runs[_DRAW].itertuples(index=False, name=None)),
        untuned=True,
        slowness=1.0,
    )
    outcome = run_job(job, label)
    runs, new = runs[~runs["solver_name"].isin(outcome.not_installed())], outcome.rows
    runs = runs[~runs["dataset_name"].isin(list(outcome.unavailable))]
    if new.empty:
        return runs.assign(new_time=np.nan, new_error=np.nan, new_fingerprint=np.nan)
    new = new.drop_duplicates(RUN, keep="last")
    seconds = new["time"].mask(column(new, "objective_timed_out") == 1)  # not those of a whole run
    figures = {"new_time": seconds, "new_error": _errors(new)}
    return runs.merge(new[RUN].assign(new_fingerprint=new["fingerprint"], **figures), how="left")


def _quick_draws(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on the quickest of a few draws: a few seconds' worth, and enough for a median."""
    draws = runs.groupby(_DRAW)["time"].agg(["sum", "size"])
    draws = draws.sample(frac=1, random_state=0).head(_YARDSTICK_DRAWS).sort_values("sum")
    is_affordable = draws["sum"].cumsum() <= _YARDSTICK_SECONDS
    is_needed = draws["size"].cumsum() - draws["size"] < _LEAST_RUNS
    return runs[runs.set_index(_DRAW).index.isin(draws.index[is_affordable | is_needed])]


def slowness(job: Job, stored: pd.DataFrame, label: str) -> float:
    """How many times longer a run of this track takes here than it took when it was stored.

    It has three digits. It is NaN if none of the sampled draws is the same here.
    """
    job = job.parts()[0]  # each further one would cost a process
    ends = _untuned_ends(job.own(stored))
    names = [name for name in _YARDSTICKS if name in set(ends["solver_name"])][:3]
    ends = ends[ends["solver_name"].isin(names)]
    if ends.empty:
        return math.nan
    pairs = _again(job, _quick_draws(ends), label)
    pairs = pairs[is_same(pairs["fingerprint"], pairs["new_fingerprint"])].dropna(subset="new_time")
    ratios = np.log(pairs["new_time"] / pairs["time"])
    return float(f"{math.exp(ratios.median()):.3g}") if len(ratios) else math.nan


def rescaled(rows: pd.DataFrame, factor: float) -> pd.DataFrame:
    """The rows of a machine that takes `factor` times as long, and has as much more time."""
    return rows.assign(**{key: factor * column(rows, key) for key in ("time", "p_obj_time_limit")})


def stale_solvers(job: Job, stored: pd.DataFrame, solvers: Sequence[str]) -> dict[str, str]:
    """Those whose sampled runs end elsewhere than their stored ones, with an example of each.

    Quick runs that converge to a moderate error come first: rounding decides where a lost solver
    ends.
    """
    job = job.parts()[0]
    ends = _untuned_ends(job.own(stored[stored["solver_name"].isin(solvers)]))
    if ends.empty:
        return {}
    is_restless = column(ends, "objective_n_iter") >= column(ends, "p_obj_max_iter")
    unfitness = 2 * ((ends["time"] > _CHECKED_SECONDS) | (_errors(ends) > 0.5)) + is_restless
    ends = ends.assign(unfitness=unfitness)
    ends = ends.sample(frac=1, random_state=0).sort_values("unfitness", kind="stable")
    pairs = _again(job, ends.groupby("solver_name").head(_CHECKED_DRAWS), "checking")
    agrees = np.isclose(pairs["new_error"], _errors(pairs), rtol=_SAME_ERROR, atol=_ROUNDING)
    is_skipped = pairs["new_fingerprint"].isna()
    redrawn = ~is_same(pairs["fingerprint"], pairs["new_fingerprint"]) & ~is_skipped
    found = {}
    for solver, misses in pairs[~agrees | redrawn].groupby("solver_name"):
        if len(misses) > _ALLOWED_MISSES:
            first, before = misses.iloc[0], _errors(misses).iloc[0]
            change = f"its error is {first['new_error']:.4g}, and {before:.4g} is stored"
            change = "the draw has changed" if redrawn[first.name] else change
            change = "it now skips" if is_skipped[first.name] else change
            found[str(solver)] = f"on {first['dataset_name']} {change}"
    return found
