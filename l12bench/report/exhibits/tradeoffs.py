"""Time against accuracy: performance profiles, and the frontier."""

from typing import Any

import numpy as np
import pandas as pd

from l12bench.report.exhibits.base import Curve, Figure, guide, points, solver_styles
from l12bench.report.exhibits.profiles import SOLVED_SHARE, over_the_lowest, share_curves
from l12bench.scoring.costs import TOLERANCES
from l12bench.scoring.labels import marks_note
from l12bench.scoring.ranking import Standing, leaders
from l12bench.scoring.summaries import listed, over_draws
from l12bench.scoring.tracks import COST, GAP, PIXEL_ERROR

_SHORTEST = 1e-6  # seconds, so that a ratio of times is finite
_LEAST_ERROR = 1e-16
_FAR_OFF = 1e4  # times the error of x = 0, or the lowest error if that is more
_LEVELS = 120  # points of an accuracy profile


def profile(standing: Standing) -> Figure:
    """Dolan and Moré's profile of the time to return an x that meets the target."""
    entries, board = standing.entries, standing.overall
    time = entries["final_time"].where(entries["on_target"]).clip(lower=_SHORTEST)
    curves = share_curves(entries, standing.labels, over_the_lowest(entries, time), 1.0)
    caption = (
        "Performance profile (Dolan and Moré)\nThe share of draws that a solver solves within a "
        "factor τ of the fastest solver to do so. The left end is how often it is the fastest, and "
        f"the right end how much it solves. {standing.caption}{marks_note(entries)}"
    )
    labels = "τ: time over the fastest solver's", SOLVED_SHARE
    shares = None if time.notna().any() else (-0.05, 1.0)
    return Figure(caption, *labels, "semilog-x", curves, leaders(board), limits=(None, shares))


def score_profile(standing: Standing) -> Figure:
    """On a track: the share of draws on which a solver scores at least as well as each value."""
    entries, board, curves = standing.entries, standing.overall, []
    # No better than the worst score is no answer, however low that draw's worst is.
    counted = entries["score"].where((entries["score"] < entries["ceiling"]) | entries["on_target"])
    top = 1.2 * np.fmax(counted.max(), entries["score"].min())
    levels = np.geomspace(entries["score"].min(), top, _LEVELS)
    styles, x = solver_styles(board["solver_name"]), points(_as_shown(levels, standing), 4)
    for solver, label in zip(board["solver_name"], board["label"], strict=True):
        scores = counted[entries["solver_name"] == solver].to_numpy()
        shares = (scores[:, None] <= levels * (1 + 1e-9)).mean(axis=0)
        line = Curve(label, styles[solver], x, points(shares, 3), solver=solver, drawn_as="steps")
        curves.append(line)
    caption = (
        "Accuracy profile\nThe share of draws on which a solver does at least as well as each "
        "value, so a higher curve is better. A draw with the worst score never counts. "
        f"{standing.caption}{marks_note(entries)}"
    )
    scale = "linear" if standing.measure == PIXEL_ERROR else "semilog-x"
    return Figure(caption, _axis(standing), "Share of draws", scale, curves, leaders(board))


def _as_shown(scores: Any, standing: Standing) -> Any:
    return -20 * np.log10(scores) if standing.measure == PIXEL_ERROR else scores


def _axis(standing: Standing) -> str:
    return "PSNR (dB)" if standing.measure == PIXEL_ERROR else standing.measure


def frontier(standing: Standing) -> Figure:
    """Over all problems: the share solved, or a track's score, against the time."""
    board = standing.overall
    if standing.track:
        caption = (
            "The frontier of time against accuracy\nNo solver is both faster and more accurate "
            "than one on the dashed line. A solver's time is over the problems that it did not "
            f"skip. {standing.caption}{marks_note(standing.entries)}"
        )
        curves = _points(board, _as_shown(board["score"], standing), board["score"])
        scale = "semilog-x" if standing.measure == PIXEL_ERROR else "loglog"
        return Figure(caption, "Time to return x (s)", _axis(standing), scale, curves)
    caption = (
        "The frontier of time against accuracy\nNo solver is both faster and more often right than "
        "one on the dashed line. A solver's time is over the problems that it did not skip. "
        f"{standing.caption}{marks_note(standing.entries)}"
    )
    curves = _points(board, board["solved_share"], -board["solved_share"])
    labels = "Time to return x (s), shifted geometric mean", SOLVED_SHARE
    return Figure(caption, *labels, "semilog-x", curves)


def problem_frontier(standing: Standing, problem: str) -> Figure:
    """On one problem: the error of the returned x against the time."""
    board, entries = standing.board(problem), standing.on(problem)
    error, measure = board["score"].clip(lower=_LEAST_ERROR), entries["measure"].dropna().iloc[0]
    if measure == COST:  # that score is itself a time
        gaps = np.log(entries["gap"].clip(lower=min(TOLERANCES.values())))
        error = np.exp(board["solver_name"].map(gaps.groupby(entries["solver_name"]).mean()))
        measure = GAP
    is_far_off = np.isfinite(error) & (error > _FAR_OFF * max(1, error.min()))
    far_off, error = listed(list(board.loc[is_far_off, "label"])), error.mask(is_far_off)
    draws = over_draws(board["draws"].max())
    draws = draws.replace("median", "geometric mean") if standing.track else draws
    caption = (
        f"{standing.titles[problem]}\nWhat each solver returns, and when: {standing.name}, "
        f"{draws}. No solver is both faster and more "
        "accurate than one on the dashed frontier."
        + f" Too far off to draw: {far_off}."
        * bool(far_off)
    )
    return Figure(caption, "Time to return x (s)", measure, "loglog", _points(board, error, error))


def _points(board: pd.DataFrame, height: pd.Series, loss: pd.Series) -> list[Curve]:
    styles = solver_styles(board["solver_name"])
    shown = board.assign(y=height, loss=loss)[np.isfinite(board["time"]) & np.isfinite(height)]
    by_time = shown.sort_values(["time", "loss"], kind="stable")
    efficient = by_time[by_time["loss"] < by_time["loss"].cummin().shift(fill_value=np.inf)]
    curves = [
        Curve(
            line.label,
            styles[line.solver_name],
            points([line.time], 3),
            points([line.y], 3),
            solver=line.solver_name,
            drawn_as="named points" if line.Index in efficient.index else "points",
        )
        for line in shown.itertuples()
    ]
    steps = efficient["time"].repeat(2)[1:], efficient["y"].repeat(2)[:-1]
    return [*curves, guide("frontier", *steps)]
