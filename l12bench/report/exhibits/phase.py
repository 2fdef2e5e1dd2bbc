"""Success rates along a sweep of m or s, beside the threshold of ℓ1 minimisation."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ndtr

from l12bench.report.exhibits.base import Curve, Figure, guide, points, solver_styles
from l12bench.scoring.columns import column, without
from l12bench.scoring.experiments import repeats_the_paper
from l12bench.scoring.labels import marks_note, solver_labels
from l12bench.scoring.ranking import LEADERS, common_track, how_called
from l12bench.scoring.results import Results
from l12bench.scoring.summaries import count, wilson_interval
from l12bench.scoring.titles import title

L1_LIMIT = "Donoho–Tanner ℓ1 threshold"
_CRITERIA = {
    "solved": "The paper's criterion: some iterate has RelErr under 1e-2",
    "on_target": "{}; the returned x meets the target",
}
_GAUSSIAN = ("Gaussian", "Orthonormal-Rows", "Equicorrelated", "Correlated-Columns")
_SPOILERS = ("sigma", "offset", "outliers", "correlation")
_FEWEST_POINTS = 3
_MOST_PROBLEMS = 60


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
        density = math.exp(-(tau**2) / 2) / math.sqrt(2 * math.pi)
        tail = (1 + tau**2) * ndtr(-tau) - tau * density
        return sparsity_ratio * (1 + tau**2) + 2 * (1 - sparsity_ratio) * tail

    return min(float(minimize_scalar(dimension, bounds=(0, 8), method="bounded").fun), 1.0)


def l1_sparsity_ratio(measurement_ratio: float) -> float:
    """The same threshold, as the largest s/n for this m/n."""
    if measurement_ratio >= 1:
        return 1.0
    return float(brentq(lambda ratio: l1_measurement_ratio(ratio) - measurement_ratio, 0, 1))


def l1_limit_holds(runs: pd.DataFrame) -> bool:
    """Whether the theorem holds of these: no noise, a sparse x*, and a Gaussian null space."""
    spoilers = (column(runs, f"p_dataset_{name}").fillna(0) for name in _SPOILERS)
    is_clean = (sum(map(abs, spoilers)) == 0) & column(runs, "p_dataset_snr").isna()
    is_sparse = ~runs["dataset_name"].str.contains("law=compressible")
    return bool((is_clean & is_sparse & runs["family"].isin(_GAUSSIAN)).all())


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


def grids(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each set of problems with sweeps of s at three or more m, by its name."""
    columns: dict[str, list[pd.DataFrame]] = {}
    for sweep in sweeps(runs):
        if sweep.varied == "s":
            name = title(without(sweep.runs["problem"].iloc[0], "m", "s"))
            columns.setdefault(name, []).append(sweep.runs)
    return {
        name: pd.concat(parts) for name, parts in columns.items() if len(parts) >= _FEWEST_POINTS
    }


def outside_grids(runs: pd.DataFrame) -> pd.DataFrame:
    gridded = {problem for grid in grids(runs).values() for problem in grid["problem"]}
    return runs[~runs["problem"].isin(gridded)]


def is_sweep(results: Results) -> bool:
    """Whether its problems are points of a figure, too many or too alike to list one by one."""
    if common_track(results.runs):
        return False
    return results.runs["problem"].nunique() > _MOST_PROBLEMS or bool(grids(results.runs))


def success_rates(sweep: Sweep, criterion: str = "solved") -> pd.DataFrame:
    """For each solver and size: trials, successes, their rate and its Wilson interval."""
    counts = sweep.runs.groupby(["solver_name", sweep.varied])[criterion].agg(
        trials="size", successes="sum"
    )
    low, high = zip(*map(wilson_interval, counts["successes"], counts["trials"]), strict=True)
    return counts.assign(rate=counts["successes"] / counts["trials"], low=low, high=high)


def views(results: Results) -> dict[str, Figure]:
    """The paper's experiments keep its criterion. Any other sweep counts the returned x."""
    runs = outside_grids(results.runs[results.runs["setting"] == 0])
    found = list(sweeps(runs))
    criterion = "solved" if found and repeats_the_paper(results) else "on_target"
    return {sweep.name: _figure(sweep, criterion) for sweep in found}


def _figure(sweep: Sweep, criterion: str) -> Figure:
    rates, (m, n, s) = success_rates(sweep, criterion), sweep.runs[list("mns")].iloc[0]
    styles, labels = solver_styles(sweep.runs["solver_name"]), solver_labels(sweep.runs)
    order = rates.groupby("solver_name")["rate"].mean().sort_values(ascending=False, kind="stable")
    curves = []
    for name in order.index:
        own = rates.loc[name]
        x, y, low, high = map(points, (own.index / n, own["rate"], own["low"], own["high"]))
        curves.append(
            Curve(labels[name], styles[name], x, y, low, high, solver=name, drawn_as="whiskers")
        )
    if l1_limit_holds(sweep.runs):
        limit = l1_measurement_ratio(s / n) if sweep.varied == "m" else l1_sparsity_ratio(m / n)
        curves.append(guide(L1_LIMIT, [limit] * 2, [0.0, 1.0]))
    rule = _CRITERIA[criterion].format(how_called(sweep.runs).capitalize())
    caption = (
        f"{sweep.name}\n{rule}, in {count(rates['trials'].min(), 'draw')} a point, with 95% Wilson "
        f"intervals.{marks_note(sweep.runs)}"
    )
    leaders = tuple(order.index[:LEADERS]) if len(order) > 2 * LEADERS else ()
    return Figure(caption, f"{sweep.varied}/n", "Success rate", "linear", curves, leaders)
