"""The continuous score of each track. docs/suite.md gives the reasons for the bounds."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from l12bench.scoring.costs import MISS, TOLERANCES, relative_gap
from l12bench.scoring.tracks import COST, GAP, NULL_RATIO, ORACLE_RATIO, PIXEL_ERROR, RISK

# Without noise the oracle has no error, and rounding would rule every ratio.
LEAST_ERROR = 1e-3
LEAST_GAP = 1e-6
# Under heavy noise a sound method can be worse than x = 0, and that should show.
WORST_RISK = 10.0

OnDraw = Callable[[pd.Series], pd.Series]  # the least value among the runs on each draw
Scale = Callable[[pd.DataFrame, OnDraw], tuple[pd.Series, pd.Series | float]]


def _over_the_oracle(runs: pd.DataFrame, on_draw: OnDraw) -> tuple[pd.Series, pd.Series]:
    oracle = on_draw(runs["oracle_error"]).clip(LEAST_ERROR, 1).fillna(1.0)
    return runs["final_error"].clip(lower=LEAST_ERROR) / oracle, 1 / oracle


def _gap(runs: pd.DataFrame, on_draw: OnDraw) -> tuple[pd.Series, pd.Series]:
    lowest, null = on_draw(runs["lowest_value"]), on_draw(runs["null_value"])
    gap, worst = (relative_gap(value, lowest, null) for value in (runs["value"], null))
    return gap.clip(lower=LEAST_GAP), worst.clip(lower=LEAST_GAP)


def _over_the_cheapest(runs: pd.DataFrame, on_draw: OnDraw) -> tuple[pd.Series, pd.Series]:
    seconds = runs["final_time"].where(np.isfinite(runs["final_time"]))
    if "p_obj_time_limit" in runs:
        seconds = runs["p_obj_time_limit"].astype(float).fillna(seconds)
    miss = -MISS * on_draw(-runs["n_products"].where(runs["in_products"], seconds))
    costs = [runs[f"cost_to_{name}"].fillna(miss) for name in TOLERANCES]
    lowest = sum(np.log(on_draw(cost)) for cost in costs) / len(costs)
    return np.exp(sum(map(np.log, costs)) / len(costs) - lowest), miss / np.exp(lowest)


def _over_the_null(runs: pd.DataFrame, _: OnDraw) -> tuple[pd.Series, float]:
    error = runs["relative_holdout_error"].fillna(runs["final_error"])
    return error.clip(lower=LEAST_ERROR), 1.0


# Each gives the score, and its ceiling: what a failure or a skip gets, and no answer exceeds.
SCALES: dict[str, Scale] = {
    ORACLE_RATIO: _over_the_oracle,
    GAP: _gap,
    COST: _over_the_cheapest,
    RISK: lambda runs, _: (runs["relative_risk"].clip(lower=LEAST_ERROR**2), WORST_RISK),
    NULL_RATIO: _over_the_null,
    PIXEL_ERROR: lambda runs, _: ((10 ** (-runs["psnr"] / 20)).clip(lower=LEAST_ERROR**2), 1.0),
}
