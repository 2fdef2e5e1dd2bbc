"""A metric against time or iteration: the median over draws, between the quartiles."""

import numpy as np
import pandas as pd

from l12bench.report.exhibits import Curve, Figure, Style, points, solver_styles
from l12bench.report.results import Results, column
from l12bench.report.summaries import quartiles

AXES = {"time": "Time (s)", "iteration": "Iteration"}
# The name in the menu, then the column and the axis label.
METRICS = {
    "error": ("error", "RelErr"),
    "objective": ("objective_value", "F_tar"),
    "stationarity": ("objective_stationarity", "Stationarity"),
    "support size": ("objective_support_size", "Nonzeros"),
    "PSNR": ("objective_psnr", "PSNR (dB)"),
}
_ALL_SAMPLES, _THINNED_SAMPLES = 30, 35
_FLOOR = 1e-16  # a logarithmic axis cannot show an exact zero


def problems(results: Results) -> list[str]:
    """Those that were recorded as curves."""
    rows = results.rows
    return list(rows.loc[rows["p_obj_record"].isin(["log", "all"]), "problem"].unique())


def metrics(results: Results) -> list[str]:
    return [
        name for name, (source, _) in METRICS.items() if column(results.rows, source).notna().any()
    ]


def figure(results: Results, problem: str, metric: str, axis: str) -> Figure:
    rows = results.rows[results.rows["problem"] == problem]
    draws = results.runs.loc[results.runs["problem"] == problem, "solver_name"].value_counts()
    source, label = METRICS[metric]
    if metric == "error" and not rows["has_truth"].any():
        label = "F_tar: relative excess over the best final value"
    rows = rows.assign(x=rows[axis], y=column(rows, source))
    curves = [
        _median_curve(rows[rows["solver_name"] == name], name, style, draws[name], metric == "PSNR")
        for name, style in solver_styles(rows["solver_name"].unique()).items()
        if rows["y"].notna().any()
    ]
    title = problem if draws.max() == 1 else f"{problem}: median of {draws.max()} draws"
    return Figure(title, AXES[axis], label, "semilog-x" if metric == "PSNR" else "loglog", curves)


def views(results: Results) -> dict[str, Figure]:
    return {
        f"{problem}, against {axis}": figure(results, problem, "error", axis)
        for axis in AXES
        for problem in problems(results)
    }


def _median_curve(rows: pd.DataFrame, name: str, style: Style, draws: int, is_gain: bool) -> Curve:
    worst = -np.inf if is_gain else np.inf
    samples = rows.assign(y=rows["y"].fillna(worst)).pivot(
        index="stop_val", columns="run", values=["x", "y"]
    )
    # A run that has ended stays at its last point, and one that raised at the worst value.
    samples = samples.ffill().iloc[_thinned(len(samples))]
    values = samples["y"].to_numpy(float)
    values = np.pad(values, [(0, 0), (0, draws - values.shape[1])], constant_values=worst)
    values = values if is_gain else np.maximum(values, _FLOOR)
    low, y, high = map(points, quartiles(values.T))
    x = points(samples["x"].median(axis=1))
    return Curve(name, style, x, y) if draws == 1 else Curve(name, style, x, y, low, high)


def _thinned(length: int) -> list[int]:
    """Positions to draw. The start, x = 0 at no time, has no place on a logarithmic axis."""
    early = list(range(1, min(length, _ALL_SAMPLES + 1))) or [0]
    if length <= _ALL_SAMPLES + 1:
        return early
    late = np.geomspace(_ALL_SAMPLES + 1, length - 1, _THINNED_SAMPLES).round().astype(int)
    return early + np.unique(late).tolist()
