"""Each way of holding one set of runs against a statement of the paper."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from l12bench.scoring import protocols
from l12bench.scoring.columns import column
from l12bench.scoring.summaries import plain, scientific, wilson_interval

AGREEMENT = 2.0  # the paper gives single figures, so ours may differ by this factor
MACHINE_PRECISION = 1e-12


class Finding(NamedTuple):
    """Whether the statement is true of these runs, our figure, and what explains it."""

    holds: bool
    ours: str
    detail: str = ""


def draws(runs: pd.DataFrame) -> int:
    """The fewest draws that a solver has on a problem."""
    return int(runs.groupby(["dataset_name", "solver"]).size().min())


def span(values: pd.Series, text: Callable[[float], str]) -> str:
    """The least and the greatest value."""
    low, high = text(values.min()), text(values.max())
    return low if low == high else f"{low} to {high}"


def table_span(values: pd.Series, figure: str) -> str:
    """The span of a figure of Table 1."""
    return span(values, scientific if figure == "final_error" else plain)


def rises(runs: pd.DataFrame, expected: bool) -> Finding:
    """F_k rises in some run, or in none."""
    risen = int((runs["rises"] > 0).sum())
    holds = risen > 0 if expected else risen == 0 and bool(runs["rises"].notna().all())
    return Finding(holds, f"rises in {risen} of {len(runs)} runs")


def agrees_with_table(runs: pd.DataFrame, figure: str) -> Finding | None:
    """Every median is near its entry of Table 1."""
    ours = _medians(runs, figure)
    ratios = (ours / protocols.TABLE_1[figure].reindex(ours.index)).dropna()
    if ratios.empty:
        return None
    close = ratios.between(1 / AGREEMENT, AGREEMENT)
    cases = "medians" if draws(runs) > 2 else "cases"
    return Finding(
        bool(close.all()),
        table_span(ours[ratios.index], figure),
        f"{close.sum()} of {len(close)} {cases} within a factor of {AGREEMENT:g}",
    )


def lower_error_than_fista(runs: pd.DataFrame) -> Finding:
    """ITP-C's median final error is below FISTA's on every problem."""
    medians = _medians(runs, "final_error")
    ratios = medians["ITP-C"] / medians["FISTA"]
    return Finding(
        bool((ratios < 1).all()),
        f"lower in {(ratios < 1).sum()} of {len(ratios)} cases",
        f"{span(ratios, '{:.2f}'.format)} times FISTA's",
    )


def machine_precision(runs: pd.DataFrame) -> Finding:
    """The median final error is rounding."""
    final = _medians(runs, "final_error")
    passed = (runs["best_error"] < MACHINE_PRECISION).sum()
    return Finding(
        bool((final < MACHINE_PRECISION).all()),
        f"ends at {span(final, scientific)}",
        f"passes under {MACHINE_PRECISION:g} in {passed} of {len(runs)} runs",
    )


def never_on_target(runs: pd.DataFrame) -> Finding:
    """No run passes through the target."""
    solved = runs.groupby("solver")["solved"].agg(["sum", "size"])
    counts = [f"{name} in {k} of {n}" for name, k, n in solved.itertuples() if k]
    reached = ", ".join(counts) or f"none in {len(runs)} runs"
    return Finding(not counts, f"reached by {reached}")


def highest_success_rate(runs: pd.DataFrame) -> Finding:
    """ITP-C solves the most trials, and at no point is clearly below a rival."""
    counts = runs.groupby(["solver", "dataset_name"])["solved"].agg(["sum", "size"])
    bounds = pd.DataFrame(
        map(wilson_interval, counts["sum"], counts["size"]), counts.index, ["low", "high"]
    )
    beaten = bounds["low"].drop("ITP-C").groupby(level=1).max().gt(bounds["high"]["ITP-C"])
    rates = runs.groupby("solver")["solved"].mean()
    rival = rates.drop("ITP-C").idxmax()
    detail = f"below a rival's 95% interval at {beaten.sum()} of {len(beaten)} points"
    failed = runs[(runs["solver"] == "ITP-C") & ~runs["solved"]]
    if len(failed):
        dense = (failed["support_size"] >= column(failed, "p_dataset_m")).mean()
        detail += f"; {dense:.0%} of its failures end with at least m nonzeros"
    return Finding(
        bool(not beaten.any() and rates["ITP-C"] >= rates[rival] and rates["ITP-C"] > 0),
        f"ITP-C solves {rates['ITP-C']:.0%}, {rival} {rates[rival]:.0%}",
        detail,
    )


def highest_psnr(runs: pd.DataFrame) -> Finding:
    """ITP-C's median PSNR is above every rival's on every image."""
    psnr = runs.groupby(["dataset_name", "solver"])["psnr"].median().unstack()
    lead = psnr["ITP-C"] - psnr.drop(columns="ITP-C").max(axis=1)
    return Finding(
        bool((lead > 0).all()),
        f"highest in {(lead > 0).sum()} of {len(lead)}",
        f"{span(psnr['ITP-C'], '{:.1f}'.format)} dB, which is "
        f"{span(lead, '{:+.1f}'.format)} dB from the best rival",
    )


def _medians(runs: pd.DataFrame, figure: str) -> pd.Series:
    return runs.groupby(["solver", "family", "sigma"])[figure].median()
