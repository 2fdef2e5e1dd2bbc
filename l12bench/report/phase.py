"""Success rates along a sweep of m or s, beside the threshold of ℓ1 minimisation."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import norm

from l12bench.report.exhibits import Curve, Figure, Style, points, solver_styles
from l12bench.report.results import Results, column, without
from l12bench.report.summaries import wilson_interval
from l12bench.report.titles import title

_FEWEST_POINTS = 3
_THRESHOLD_STYLE = Style("#555555", 3, dashed=True)


class Sweep(NamedTuple):
    name: str
    varied: str  # "m" or "s"
    runs: pd.DataFrame  # with the numeric columns m, n and s


def l1_measurement_ratio(sparsity_ratio: float) -> float:
    """The Donoho–Tanner threshold: the m/n above which ℓ1 recovers a signal of this s/n.

    It is the statistical dimension of the descent cone, over n (Amelunxen, Lotz, McCoy and
    Tropp, "Living on the edge", 2014), for Gaussian matrices without noise.
    """

    def dimension(tau: float) -> float:
        tail = (1 + tau**2) * norm.sf(tau) - tau * norm.pdf(tau)
        return sparsity_ratio * (1 + tau**2) + 2 * (1 - sparsity_ratio) * tail

    return min(float(minimize_scalar(dimension, bounds=(0, 8), method="bounded").fun), 1.0)


def l1_sparsity_ratio(measurement_ratio: float) -> float:
    """The same threshold, as the largest s/n for this m/n."""
    if measurement_ratio >= 1:
        return 1.0
    return float(brentq(lambda ratio: l1_measurement_ratio(ratio) - measurement_ratio, 0, 1))


def sweeps(runs: pd.DataFrame) -> Iterator[Sweep]:
    """Each set of problems that differ in m alone, or in s alone."""
    runs = runs.assign(**{size: column(runs, f"p_dataset_{size}") for size in "mns"})
    runs = runs.dropna(subset=list("mns"))
    for varied in "ms":
        # The name without the varied size says all else about a problem.
        names = runs["problem"].map({name: without(name, varied) for name in set(runs["problem"])})
        for name, group in runs.groupby(names, sort=False):
            if group[varied].nunique() >= _FEWEST_POINTS:
                yield Sweep(f"{title(name)}, against {varied}", varied, group)


def success_rates(sweep: Sweep) -> pd.DataFrame:
    """For each solver and size: trials, successes, their rate and its Wilson interval."""
    counts = sweep.runs.groupby(["solver_name", sweep.varied])["solved"].agg(
        trials="size", successes="sum"
    )
    low, high = zip(*map(wilson_interval, counts["successes"], counts["trials"]), strict=True)
    return counts.assign(rate=counts["successes"] / counts["trials"], low=low, high=high)


def views(results: Results) -> dict[str, Figure]:
    return {sweep.name: _figure(sweep) for sweep in sweeps(results.runs)}


def _figure(sweep: Sweep) -> Figure:
    rates, (m, n, s) = success_rates(sweep), sweep.runs[list("mns")].iloc[0]
    curves = []
    for name, style in solver_styles(sweep.runs["solver_name"].unique()).items():
        own = rates.loc[name]
        band = points(own["low"]), points(own["high"])
        curves.append(Curve(name, style, points(own.index / n), points(own["rate"]), *band))
    threshold = l1_measurement_ratio(s / n) if sweep.varied == "m" else l1_sparsity_ratio(m / n)
    curves.append(
        Curve("Donoho–Tanner ℓ1 threshold", _THRESHOLD_STYLE, points([threshold] * 2), [0.0, 1.0])
    )
    ylabel = f"Success rate ({rates['trials'].min()} trials, 95% Wilson interval)"
    return Figure(sweep.name, f"{sweep.varied}/n", ylabel, "linear", curves)
