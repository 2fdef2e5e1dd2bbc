"""The paper's claims, each checked against the runs of each protocol."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import pandas as pd

from l12bench.report import paper
from l12bench.report.exhibits import Table
from l12bench.report.phase import success_rates, sweeps
from l12bench.report.pictures import median_psnr
from l12bench.report.results import Results, base_name, column
from l12bench.report.summaries import plain, scientific

AGREEMENT = 2.0  # the paper gives single figures, so a median may differ by this factor
MACHINE_PRECISION = 1e-12


class Finding(NamedTuple):
    holds: bool
    ours: str


class Claim(NamedTuple):
    statement: str
    paper_figure: str
    experiment: str
    solvers: tuple[str, ...]
    check: Callable[[pd.DataFrame], Finding | None]


def _span(values: pd.Series, text: Callable[[float], str]) -> str:
    low, high = text(values.min()), text(values.max())
    return low if low == high else f"{low} to {high}"


def _accepted_share(runs: pd.DataFrame) -> str:
    return f"{runs['n_accepted'].sum() / max(runs['n_pursuits'].sum(), 1):.1%}"


def _rises(runs: pd.DataFrame, expected: bool) -> Finding:
    risen = int((runs["rises"] > 0).sum())
    complete = runs["rises"].notna().all()
    holds = risen > 0 if expected else risen == 0 and bool(complete)
    return Finding(holds, f"rises in {risen} of {len(runs)} runs")


def _medians(runs: pd.DataFrame, figure: str) -> pd.Series:
    return runs.groupby(["solver", "family", "sigma"])[figure].median()


def _agrees_with_table(runs: pd.DataFrame, figure: str, noisy_only: bool = False) -> Finding | None:
    ours = _medians(runs[runs["sigma"] > 0] if noisy_only else runs, figure)
    ratios = (ours / paper.TABLE_1[figure]).dropna()
    if ratios.empty:
        return None
    close = ratios.between(1 / AGREEMENT, AGREEMENT)
    span = _span(ours[ratios.index], scientific if figure == "final_error" else plain)
    return Finding(
        bool(close.all()),
        f"{span}; {close.sum()} of {len(close)} medians within a factor of {AGREEMENT:g}",
    )


def _lower_error_than_fista(runs: pd.DataFrame) -> Finding | None:
    noisy = runs[runs["sigma"] > 0]
    if noisy["solver"].nunique() < 2:
        return None
    medians = _medians(noisy, "final_error")
    ratios = (medians["ITP-C"] / medians["FISTA"]).dropna()
    return Finding(
        bool((ratios < 1).all()),
        f"lower in {(ratios < 1).sum()} of {len(ratios)} cases; "
        f"{_span(ratios, '{:.2f}'.format)} times FISTA's",
    )


def _machine_precision(runs: pd.DataFrame) -> Finding | None:
    noiseless = runs[runs["sigma"] == 0]
    if noiseless.empty:
        return None
    final = _medians(noiseless, "final_error")
    passed = (noiseless["best_error"] < MACHINE_PRECISION).sum()
    return Finding(
        bool((final < MACHINE_PRECISION).all()),
        f"ends at {_span(final, scientific)}; passes under {MACHINE_PRECISION:g} on the way "
        f"in {passed} of {len(noiseless)} runs",
    )


def _never_on_target(runs: pd.DataFrame) -> Finding:
    solved = runs.groupby("solver")["solved"].agg(["sum", "size"])
    counts = [f"{name} {k} of {n}" for name, k, n in solved.itertuples()]
    return Finding(not runs["solved"].any(), f"reached by {', '.join(counts)}")


def _highest_success_rate(runs: pd.DataFrame) -> Finding | None:
    beaten = []
    for sweep in sweeps(runs):
        rates = success_rates(sweep).rename(base_name, level="solver_name")
        best_rival = rates.drop("ITP-C").groupby(level=1)["low"].max()
        beaten += list(best_rival.gt(rates.loc["ITP-C", "high"]))
    if not beaten:
        return None
    overall = runs.groupby("solver")["solved"].mean()
    rival = overall.drop("ITP-C").idxmax()
    own = runs[runs["solver"] == "ITP-C"]
    ours = (
        f"{overall['ITP-C']:.0%} of all trials, {rival} {overall[rival]:.0%}; "
        f"below a rival's interval at {sum(beaten)} of {len(beaten)} points"
    )
    failed = own[~own["solved"]]
    if len(failed):
        stalled = (failed["support_size"] >= column(failed, "p_dataset_m")).mean()
        ours += (
            f". Its failures accept {_accepted_share(failed)} of their pursuit steps, "
            f"and {stalled:.0%} of them end with at least m nonzeros"
        )
    return Finding(not any(beaten) and overall["ITP-C"] >= overall[rival], ours)


def _highest_psnr(runs: pd.DataFrame) -> Finding:
    psnr = median_psnr(runs).rename(columns=base_name)
    lead = (psnr["ITP-C"] - psnr.drop(columns="ITP-C").max(axis=1)).dropna()
    return Finding(
        bool((lead > 0).all()),
        f"highest in {(lead > 0).sum()} of {len(lead)}; {_span(lead, '{:+.2f}'.format)} dB from "
        f"the best rival; {_accepted_share(runs[runs['solver'] == 'ITP-C'])} of its pursuit "
        "steps accepted",
    )


def _table_claim(statement: str, solver: str, figure: str, noisy_only: bool = False) -> Claim:
    published = paper.TABLE_1.loc[solver, figure]
    if noisy_only:
        published = published.drop(0.0, level="sigma")
    span = _span(published, scientific if figure == "final_error" else plain)
    check = partial(_agrees_with_table, figure=figure, noisy_only=noisy_only)
    return Claim(statement, span, paper.ACCURACY, (solver,), check)


CLAIMS = (
    Claim(
        "ITP-C's F_k is monotone",
        "no rise",
        paper.ABLATION,
        ("ITP-C",),
        partial(_rises, expected=False),
    ),
    Claim(
        "Without the check, F_k can rise",
        "local rises",
        paper.ABLATION,
        ("ITP-C-no-check",),
        partial(_rises, expected=True),
    ),
    _table_claim("ITP-C's iterations to RelErr 1e-2", "ITP-C", "iterations_to_target"),
    _table_claim("FISTA's iterations to RelErr 1e-2", "FISTA", "iterations_to_target"),
    _table_claim("ITP-C's final RelErr with noise", "ITP-C", "final_error", noisy_only=True),
    _table_claim("FISTA's final RelErr", "FISTA", "final_error"),
    Claim(
        "With noise, ITP-C ends below FISTA's error",
        "6 of 6 cases",
        paper.ACCURACY,
        ("ITP-C", "FISTA"),
        _lower_error_than_fista,
    ),
    Claim(
        "Without noise, ITP-C ends near machine precision",
        "5.86e-16 to 6.11e-16",
        paper.ACCURACY,
        ("ITP-C",),
        _machine_precision,
    ),
    Claim(
        "Four baselines never reach RelErr 1e-2",
        "never in 800 iterations",
        paper.ACCURACY,
        paper.SLOW_BASELINES,
        _never_on_target,
    ),
    Claim(
        "ITP-C has the highest success rate",
        "consistently",
        paper.PHASE,
        paper.COMPARED,
        _highest_success_rate,
    ),
    Claim("ITP-C has the highest PSNR", "9 of 9", paper.IMAGES, paper.COMPARED, _highest_psnr),
)


def views(results: Results) -> dict[str, Table]:
    """A line for each claim and protocol that the results can decide."""
    runs = paper.classify(results.runs)
    lines = []
    for claim in CLAIMS:
        relevant = runs[
            (runs["experiment"] == claim.experiment) & runs["solver"].isin(claim.solvers)
        ]
        for protocol in (paper.PAPER, paper.TUNED):
            chosen = relevant[relevant["protocol"] == protocol]
            # A comparison needs the problems on which all its solvers ran.
            present = chosen.groupby("problem")["solver"].transform("nunique")
            chosen = chosen[present == len(claim.solvers)]
            finding = claim.check(chosen) if len(chosen) else None
            if finding:
                verdict = "reproduced" if finding.holds else "not reproduced"
                lines.append((claim.statement, claim.paper_figure, protocol, finding.ours, verdict))
    table = pd.DataFrame(lines, columns=["Claim", "Paper", "Protocol", "Ours", "Verdict"])
    return {"all claims": Table("The paper's claims", table, table)} if lines else {}
