"""Medians, spreads and intervals over draws, in which a failure always counts."""

import math

import numpy as np
import pandas as pd
from scipy.stats import norm

_Z_95 = float(norm.ppf(0.975))
_SPREAD = ("time_to_target", "iterations_to_target", "best_error", "final_error")


def wilson_interval(successes: int, trials: int) -> tuple[float, float]:
    """The 95% score interval of a success rate."""
    centre = successes + _Z_95**2 / 2
    half = _Z_95 * math.sqrt(successes * (trials - successes) / trials + _Z_95**2 / 4)
    scale = trials + _Z_95**2
    return max((centre - half) / scale, 0.0), min((centre + half) / scale, 1.0)


def quartiles(values: pd.Series) -> tuple[float, float, float]:
    """Lower quartile, median and upper quartile. A failure is infinite, so none interpolates."""
    ordered = np.sort(values.dropna().to_numpy(float))
    if not ordered.size:
        return math.nan, math.nan, math.nan
    quarter = (len(ordered) - 1) // 4
    return ordered[quarter], float(np.median(ordered)), ordered[-1 - quarter]


def summarise(runs: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """One line a group: draws, how many were solved, and the quartiles of each figure."""
    lines = []
    for key, group in runs.groupby(by, sort=False, dropna=False):
        line = dict(zip(by, key, strict=True))
        line |= {"draws": len(group), "solved": int(group["solved"].sum())}
        for name in _SPREAD:
            line[f"{name}_q1"], line[name], line[f"{name}_q3"] = quartiles(group[name])
        lines.append(line | {name: quartiles(group[name])[1] for name in ("value", "psnr")})
    return pd.DataFrame(lines)


def plain(value: float) -> str:
    """Three digits, no exponent; 'never' for a target that was not reached."""
    if not math.isfinite(value):
        return "never" if value > 0 else "none"
    return np.format_float_positional(value, 3, fractional=False, trim="-")


def scientific(value: float) -> str:
    return f"{value:.2e}" if math.isfinite(value) else "failed"


def decibels(value: float) -> str:
    if math.isnan(value):
        return ""
    return "failed" if value == -math.inf else f"{value:.2f}"
