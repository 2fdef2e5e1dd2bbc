"""Each run's returned x against the target of its draw. docs/metrics.md gives the reasons."""

import numpy as np
import pandas as pd

from l12bench.scoring.scales import LEAST_GAP, SCALES
from l12bench.scoring.targets import TARGET_ERROR
from l12bench.scoring.tracks import GAP, TRACKS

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
    for name in set(runs["track"]) & TRACKS.keys():
        own, measure = runs["track"] == name, TRACKS[name].measure
        score, ceiling = SCALES[measure](runs, on_draw)
        score = np.fmin(score.mask(runs["failure"] != ""), ceiling)
        changes = {"measure": measure, "score": score, "ceiling": ceiling, "graded": True}
        if measure == GAP:
            reached = (score <= LEAST_GAP) & (runs["failure"] == "")
            changes |= {"target": LEAST_GAP, "on_target": reached, "passed": reached}
        runs = runs.assign(**{key: runs[key].mask(own, new) for key, new in changes.items()})
    return runs


def track_of(frame: pd.DataFrame) -> pd.Series:
    """The track by whose rules each row is ranked, or ''."""
    nothing = pd.Series(None, frame.index, object)
    track, goal = (frame.get(f"p_obj_{key}", nothing).astype(object) for key in ("track", "goal"))
    return track.where(track.isin(list(TRACKS)), "").mask(goal == "minimise", "minimise")
