"""Each run's returned x against the target of its draw. docs/metrics.md gives the reasons."""

import numpy as np
import pandas as pd

from l12bench.scoring import costs
from l12bench.scoring.columns import column
from l12bench.scoring.records import NEW_RECORD
from l12bench.scoring.scales import LEAST_GAP, SCALES
from l12bench.scoring.targets import TARGET_ERROR
from l12bench.scoring.tracks import BY_GAP, FIRST_BY_COST, GAP, MINIMISING, TRACKS, Track

REL_ERR, HOLDOUT, EXCESS = "RelErr", "Held-out RMSE", "F_tar's excess"
PROBLEM_DRAW = ["problem", "base_seed", "idx_rep"]

# Where the file has no target, it is set by the lowest error that a solver returned on the draw.
HOLDOUT_MARGIN = 1.05
IMAGE_MARGIN = 10 ** (1 / 20)  # 1 dB


def scored(runs: pd.DataFrame) -> pd.DataFrame:
    """Add what rankings need.

    `measure` names the error that counts, and `score` is its value for the returned x: infinite
    after a failure. `on_target` says that it meets `target`, and `passed` that some iterate did.
    On a `graded` problem less error is better, whatever the target.

    A run on a `track`, or with goal=minimise, has that track's score, which is at most `ceiling`.
    """

    def on_problem(flags: pd.Series) -> pd.Series:
        return flags.groupby(runs["problem"]).transform("any")

    def on_draw(values: pd.Series) -> pd.Series:
        return values.groupby([runs[key] for key in PROBLEM_DRAW]).transform("min")

    held_out, is_image = (on_problem(runs[name].notna()) for name in ("holdout_error", "psnr"))
    score = runs["final_error"].mask(held_out, runs["holdout_error"])
    score = score.mask(runs["failure"] != "").fillna(np.inf)
    finite = score.where(np.isfinite(score))
    lowest = on_draw(finite.where(runs["setting"] == 0)).fillna(on_draw(finite))
    fallback = (IMAGE_MARGIN * lowest).where(is_image & runs["has_truth"]).clip(lower=TARGET_ERROR)
    target = on_draw(runs["target"]).fillna(fallback).fillna(TARGET_ERROR)
    target = target.mask(held_out, HOLDOUT_MARGIN * lowest)
    on_target = score <= target
    measure = pd.Series(np.where(runs["has_truth"], REL_ERR, EXCESS), runs.index)
    runs = runs.assign(
        measure=measure.mask(held_out, HOLDOUT),
        score=score,
        target=target,
        on_target=on_target,
        passed=on_target | (runs["best_error"].mask(held_out, runs["best_holdout_error"]) < target),
        graded=held_out | is_image | on_problem(runs["graded"] == 1),
        uses_layout=runs["uses_layout"] == 1,
        uses_told=runs["uses_told"] == 1,
        timed_out=runs["timed_out"] == 1,
        track=track_of(runs),
        ceiling=np.nan,
    )
    runs = _with_minima(runs)
    by_gap = (runs["track"] == "minimise") & ~(column(runs, "p_obj_suite") >= FIRST_BY_COST)
    measures = runs["track"].map({name: rules.measure for name, rules in TRACKS.items()})
    measures = measures.astype(object).mask(by_gap, GAP)
    for measure in measures.dropna().unique():
        own = measures == measure
        score, ceiling = SCALES[measure](runs, on_draw)
        score = np.fmin(score.mask(runs["failure"] != ""), ceiling)
        changes = {"measure": measure, "score": score, "ceiling": ceiling, "graded": True}
        if measure in MINIMISING:
            reached = score <= LEAST_GAP if measure == GAP else runs["gap"] <= LEAST_GAP
            reached &= runs["failure"] == ""
            changes |= {"target": LEAST_GAP, "on_target": reached, "passed": reached}
        runs = runs.assign(**{key: runs[key].mask(own, new) for key, new in changes.items()})
    return runs


def _with_minima(runs: pd.DataFrame) -> pd.DataFrame:
    """Add where each run of goal=minimise ended, and its `cost_to_1e-3` and so on."""
    gap = costs.relative_gap(runs["value"], runs["lowest_value"], runs["null_value"])
    counted, ended = costs.is_counted(runs, PROBLEM_DRAW), runs["failure"] == ""
    spent = {
        f"cost_to_{name}": runs[f"products_to_{name}"].where(counted, runs[f"time_to_{name}"])
        for name in costs.TOLERANCES
    }
    return runs.assign(
        gap=gap,
        in_products=counted,
        in_worse_minimum=ended & (gap > LEAST_GAP) & (runs["stationarity"] <= costs.STATIONARY),
        is_record=ended & (runs["value"] < (1 - NEW_RECORD) * runs["record_value"]),
        **{name: cost.where(ended) for name, cost in spent.items()},
    )


def rules_of(runs: pd.DataFrame) -> Track:
    """What ranks these runs, which are all on one track."""
    return BY_GAP if (runs["measure"] == GAP).any() else TRACKS[runs["track"].dropna().iloc[0]]


def track_of(frame: pd.DataFrame) -> pd.Series:
    """The track by whose rules each row is ranked, or ''."""
    nothing = pd.Series(None, frame.index, object)
    track, goal = (frame.get(f"p_obj_{key}", nothing).astype(object) for key in ("track", "goal"))
    return track.where(track.isin(list(TRACKS)), "").mask(goal == "minimise", "minimise")
