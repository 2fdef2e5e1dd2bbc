"""A metric against time or iteration: the median over draws, between the quartiles."""

import numpy as np

from l12bench.linalg import Array
from l12bench.report.exhibits.base import Curve, Figure, guide, points, solver_styles
from l12bench.running.catalog import SOLVERS
from l12bench.scoring.columns import column
from l12bench.scoring.labels import marks_note
from l12bench.scoring.protocols import COMPARED, CONTINUATION_SOLVERS
from l12bench.scoring.ranking import (
    LEADERS,
    UNTUNED,
    Standing,
    common_track,
    first_standing,
    is_graded,
    leaders,
)
from l12bench.scoring.results import Results, base_name
from l12bench.scoring.scores import HOLDOUT
from l12bench.scoring.summaries import listed, over_draws, quartiles
from l12bench.scoring.tracks import MINIMISING

AXES = {"time": "Time (s)", "iteration": "Iteration"}
# The name in the menu, then the column and the axis label.
METRICS = {
    "error": ("error", "Relative error (RelErr)"),
    "objective": ("objective_value", "Objective (F_tar)"),
    "suboptimality": ("suboptimality", "Objective − its lowest value"),
    "stationarity": ("objective_stationarity", "Stationarity"),
    "support size": ("objective_support_size", "Nonzeros"),
    "PSNR": ("objective_psnr", "PSNR (dB)"),
}
PAPER_SOLVERS = tuple(dict.fromkeys((*CONTINUATION_SOLVERS, *COMPARED)))
_ALL_SAMPLES = 16
_DIGITS = 4
_DIVERGED = 1e4  # an early overshoot is less
_ROUNDING = 1e-12  # of F_tar
_FLOOR = 1e-16  # a logarithmic axis cannot show an exact zero


def problems(results: Results) -> list[str]:
    """Those that were recorded as curves."""
    runs = results.runs
    recorded = runs["p_obj_record"].isin(["log", "all"]) & (runs["setting"] == 0)
    return list(runs.loc[recorded, "problem"].unique())


def metrics(results: Results) -> list[str]:
    """Those that the results hold."""
    return [key for key, (name, _) in METRICS.items() if column(results.rows, name).notna().any()]


def ranked_metric(standing: Standing) -> str:
    """The metric whose curves show the ranking."""
    return "suboptimality" if standing.measure in MINIMISING else "error"


def figure(results: Results, problem: str, metric: str, axis: str) -> Figure:
    """The untuned runs of one problem, the leaders first."""
    standing = first_standing(results)
    rows, entries, board = results.curves_of(problem), standing.on(problem), standing.board(problem)
    source, label = METRICS[metric]
    if metric == "error" and entries["holdout_error"].notna().any():
        source, label = "objective_holdout_error", HOLDOUT
    elif metric == "error" and not entries["has_truth"].any():
        label = "Objective's excess over the best"
    x, y, run = rows[axis].to_numpy(float), column(rows, source).to_numpy(), rows["run"].to_numpy()
    if metric == "suboptimality":  # the solver that set the lowest value would leave the plot
        y = np.maximum(y, _ROUNDING * rows["lowest_value"].to_numpy())
    positions, styles = rows.groupby("solver_name").indices, solver_styles(board["solver_name"])
    # F_tar's curves differ in late digits.
    digits = 11 if metric == "objective" else _DIGITS
    curves = []
    for line in board.itertuples():
        own = positions.get(line.solver_name)
        if own is not None and not np.isnan(y).all():
            draws, is_gain = line.draws - line.skipped, metric == "PSNR"
            middle, values = aligned(x[own], y[own], run[own], draws, is_gain)
            spread = quartiles(values if is_gain else values.clip(_FLOOR))
            low, median, high = (points(values, digits) for values in spread)
            curve = Curve(line.label, styles[line.solver_name], points(middle, _DIGITS), median)
            curve = curve._replace(low=low, high=high) if draws > 1 else curve
            curves.append(curve._replace(solver=line.solver_name))
    first = leaders(board)
    span = [v for curve in curves if curve.solver in first for v in curve.x if v]
    target = entries["target"] * (entries["lowest_value"] if metric == "suboptimality" else 1)
    if metric == ranked_metric(standing) and span:
        curves.append(guide("target", [min(span), max(span)], [target.median()] * 2))
    failed = listed(list(board.loc[board["failed"] > 0, "label"]))
    failures = f" Failed on one draw or more: {failed}."
    failures *= bool(failed)
    caption = f"{standing.name.capitalize()}, {over_draws(board['draws'].max())}.{failures}"
    scale = "semilog-x" if metric == "PSNR" else "loglog"
    title = f"{standing.titles[problem]}\n{caption}{marks_note(entries)}"
    lead = f"{_outcome(standing, problem)}{failures}".strip()
    figure = Figure(title, AXES[axis], label, scale, curves, first, lead)
    return figure if metric == "PSNR" else _without_divergence(figure)


def _without_divergence(figure: Figure) -> Figure:
    """With an axis that does not follow a curve far above both its own start and all the others."""
    each = [[value for value in curve.y if value] for curve in figure.curves if any(curve.y)]
    tops = [values[0] if max(values) > _DIVERGED * values[0] else max(values) for values in each]
    every = [value for values in each for value in values]
    if not every or max(every) <= _DIVERGED * max(tops):
        return figure
    lead = f"{figure.lead} A curve that diverges leaves the plot.".strip()
    return figure._replace(limits=(None, (min(every) / 2, 100 * max(tops))), lead=lead)


def with_the_paper(figure: Figure) -> Figure:
    """The leaders, each of the paper's solvers at its best rank, and the best of a user's own."""
    ranked = [curve for curve in figure.curves if curve.solver]
    best = {base_name(curve.solver): curve.solver for curve in reversed(ranked)}
    own = [curve.solver for curve in ranked if base_name(curve.solver) not in SOLVERS]
    shown = {*figure.leaders, *own[:LEADERS], *(best.get(name) for name in PAPER_SOLVERS)}
    kept = [(base_name(curve.solver), curve) for curve in ranked if curve.solver in shown]
    groups = {
        "The paper's solvers": [c for paper in PAPER_SOLVERS for name, c in kept if name == paper],
        "Your solvers": [c for name, c in kept if name not in SOLVERS],
        "Leaders on this problem" if len(kept) < len(ranked) else "Other solvers": [
            c for name, c in kept if name in SOLVERS and name not in PAPER_SOLVERS
        ],
    }
    curves = [curve._replace(group=name) for name, group in groups.items() for curve in group]
    if len({curve.group for curve in curves}) == 1:
        curves = [curve._replace(group="Solvers") for curve in curves]
    times = [x for curve in curves for x in curve.x if x]
    guides = [
        c._replace(x=[min(times), max(times)]) for c in figure.curves if not c.solver and times
    ]
    return figure._replace(curves=curves + guides, leaders=())


def _outcome(standing: Standing, problem: str) -> str:
    """Who ranks first on a problem, and where the paper's method comes."""
    entries, board = standing.on(problem), standing.board(problem)
    entered = board["rank"].count()
    board = board[board["rank"].notna() & (board["failed"] < board["draws"])]
    if len(board) < 2:
        return ""
    first = board[board["rank"] == board["rank"].min()]
    verb = "ranks" if len(first) == 1 else "rank"
    text = "Without tuning, " * (standing.name == UNTUNED)
    text += f"{listed(list(first['label']))} {verb} first on this problem."
    if not (is_graded(entries) or common_track(entries) or board["solved"].any()):
        text = "No solver ends within the target on this problem."
    itp_c = board[board["solver_name"].map(base_name) == "ITP-C"]
    if len(itp_c) and itp_c.index[0] not in first.index:
        text += f" ITP-C, the paper's method, has rank {itp_c['rank'].iloc[0]:.0f} of {entered}."
    return text


def views(results: Results) -> dict[str, Figure]:
    standing = first_standing(results)
    names, metric = standing.titles, ranked_metric(standing)
    return {
        f"{names[problem]}, against {axis}": figure(results, problem, metric, axis)
        for axis in AXES
        for problem in problems(results)
    }


def aligned(
    x: Array, y: Array, run: Array, draws: int, is_gain: bool, most: int = _ALL_SAMPLES
) -> tuple[Array, Array]:
    """At about twice `most` samples of one solver's runs: the median of x, and each draw's y."""
    worst = -np.inf if is_gain else np.inf
    _, starts, lengths = np.unique(run, return_index=True, return_counts=True)
    # A run that has ended stays at its last point, and one that left nothing at the worst value.
    samples = starts[:, None] + np.minimum(_thinned(lengths.max(), most), lengths[:, None] - 1)
    values = np.where(np.isnan(y), worst, y)[samples]
    values = np.pad(values, [(0, draws - len(starts)), (0, 0)], constant_values=worst)
    return np.median(x[samples], axis=0), values


def _thinned(length: int, most: int) -> list[int]:
    """Positions to draw. The start, x = 0 at no time, has no place on a logarithmic axis."""
    early = list(range(1, min(length, most + 1))) or [0]
    if length <= most + 1:
        return early
    return (
        early + np.unique(np.geomspace(most + 1, length - 1, most + 2).round()).astype(int).tolist()
    )
