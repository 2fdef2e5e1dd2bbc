"""The leaderboard, and the paper's Table 1."""

from collections.abc import Callable

import pandas as pd

from l12bench.report.exhibits import Table
from l12bench.report.phase import sweeps
from l12bench.report.results import Results, split_names
from l12bench.report.summaries import decibels, plain, scientific, summarise

_ALL_PROBLEMS = "all problems"


def leaderboards(results: Results) -> dict[str, Table]:
    """One for each problem or sweep, then one for all of them."""
    runs = results.runs
    swept = {sweep.name: sweep.runs for sweep in sweeps(runs)}
    single = runs.drop(index=[i for group in swept.values() for i in group.index])
    groups = dict(iter(single.groupby("problem", sort=False))) | swept
    if len(groups) > 1:
        groups[_ALL_PROBLEMS] = runs
    return {name: _leaderboard(name, group) for name, group in groups.items()}


def accuracy_tables(results: Results) -> dict[str, Table]:
    """For each family of problems recorded as curves: time and iterations to the target."""
    runs = results.runs
    runs = runs[runs["p_obj_record"].isin(["log", "all"]) & runs["psnr"].isna()]
    return {family: _accuracy_table(group) for family, group in runs.groupby("family", sort=False)}


def _target(runs: pd.DataFrame) -> str:
    if runs["has_truth"].all():
        return "RelErr under 1e-2"
    fallback = "F_tar within 1% of the best final value"
    return f"RelErr under 1e-2, or else {fallback}" if runs["has_truth"].any() else fallback


def _solved(data: pd.DataFrame) -> pd.Series:
    return data["solved"].astype(str) + " of " + data["draws"].astype(str)


def _leaderboard(name: str, runs: pd.DataFrame) -> Table:
    data = summarise(runs, ["solver_name"])
    data["solved_share"] = data["solved"] / data["draws"]
    data = data.sort_values(
        ["solved_share", "time_to_target", "final_error"], ascending=[False, True, True]
    )
    shown = pd.DataFrame(
        {
            "Solver": data["solver_name"],
            "Solved": data["solved_share"].map("{:.0%}".format) + " (" + _solved(data) + ")",
            "Time to target (ms)": (1e3 * data["time_to_target"]).map(plain),
        }
    )
    if runs["has_truth"].all():
        shown["Final RelErr"] = data["final_error"].map(scientific)
    elif runs["problem"].nunique() == 1:
        shown["Final F_tar"] = data["value"].map("{:.6e}".format)
    if runs["psnr"].notna().all():
        shown["PSNR (dB)"] = data["psnr"].map(decibels)
    return Table(f"{name}\nMedians. Target: {_target(runs)}", shown, data)


def _accuracy_table(runs: pd.DataFrame) -> Table:
    data = summarise(runs, ["problem", "solver_name"])

    def spread(name: str, text: Callable[[float], str], unit: float = 1.0) -> pd.Series:
        low, median, high = ((unit * data[name + end]).map(text) for end in ("_q1", "", "_q3"))
        return median.where(low == high, median + " [" + low + ", " + high + "]")

    heading, labels = split_names(data["problem"])
    error = "RelErr" if runs["has_truth"].all() else "error"
    shown = pd.DataFrame(
        {
            "Problem": labels,
            "Solver": data["solver_name"],
            "Solved": _solved(data),
            "Time (ms)": spread("time_to_target", plain, 1e3),
            "Iterations": spread("iterations_to_target", plain),
            f"Best {error}": data["best_error"].map(scientific),
            f"Final {error}": spread("final_error", scientific),
        }
    )
    shown = shown if labels.any() else shown.drop(columns="Problem")
    return Table(f"{heading}\nMedian [quartiles]. Target: {_target(runs)}", shown, data)
