"""The paper's claims, and the verdict that the runs of each protocol give on them."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from l12bench.report.exhibits.base import Table
from l12bench.report.paper import claim_checks as checks
from l12bench.report.paper.claim_checks import AGREEMENT, MACHINE_PRECISION, Finding
from l12bench.scoring import protocols
from l12bench.scoring.columns import column
from l12bench.scoring.results import Results

__all__ = ["AGREEMENT", "CLAIMS", "MACHINE_PRECISION", "Claim", "Finding", "views"]

REPRODUCED, CONDITIONAL = "reproduced", "holds only when"
NOT_REPRODUCED, TOO_FEW = "not reproduced", "too few draws"

FEWEST_DRAWS = 5  # the range of five draws holds the true median with probability 94%
FEWEST_TRIALS = 20  # with fewer, the 95% interval of a rate of one half is wider than ±20%
_PAPER_CASES, _PAPER_SIZE = 9, 256

_DRAW = ["dataset_name", "base_seed", "idx_rep"]
_COLUMNS = ["Claim", "Paper", "Protocol", "Ours", "Draws", "Verdict", "Sensitivity to λ", "Caveat"]
_PROTOCOL_NAMES = {protocols.FIRST_RELEASE: "λ = 4e-4, γ = 0.7, step 0.99"}
_PROTOCOL_CAVEATS = {
    protocols.PAPER: None,  # each claim has its own
    protocols.TUNED: "l12bench's defaults were not chosen to match the paper.",
    protocols.FIRST_RELEASE: "These settings fit the paper poorly: use the runs of configs/paper.",
}


class Claim(NamedTuple):
    """A statement of the paper, and how runs decide it."""

    statement: str
    paper_figure: str
    experiment: str
    solvers: tuple[str, ...]
    check: Callable[[pd.DataFrame], Finding | None]
    caveat: str = ""
    noisy: bool | None = None  # None takes the runs with noise and without


class Evidence(NamedTuple):
    """A finding at one setting, and how much stands behind it."""

    finding: Finding
    draws: int
    enough: bool
    solvers: tuple[str, ...]
    lmbd: float


def _by_noise(claim: Claim, noisy: bool) -> Claim:
    statement = f"{claim.statement}, {'with' if noisy else 'without'} noise"
    return claim._replace(statement=statement, noisy=noisy)


def _table_claim(statement: str, solver: str, figure: str, noisy: bool, caveat: str) -> Claim:
    published = protocols.TABLE_1.loc[solver, figure]
    published = published[(published.index.get_level_values("sigma") > 0) == noisy]
    check = partial(checks.agrees_with_table, figure=figure)
    span = checks.table_span(published, figure)
    return _by_noise(Claim(statement, span, protocols.ACCURACY, (solver,), check, caveat), noisy)


_ITERATIONS, _ERROR = "iterations_to_target", "final_error"
_FITTED = "λ, γ and the step were fitted to this table."
_HALF_STEP = "λ was fitted to this table, and FISTA takes half the step that it could."
_SUSPENDED = "Needs the stopping rule suspended until λ_k = λ, which Algorithm 1 does not state."
_BASELINES = Claim(
    "Four baselines never reach RelErr 1e-2",
    "never in 800 iterations",
    protocols.ACCURACY,
    protocols.SLOW_BASELINES,
    checks.never_on_target,
    "The slow variants are a guess at the paper's: a fast γ, and no acceleration.",
)
_SUCCESS = Claim(
    "ITP-C has the highest success rate",
    "consistently",
    protocols.PHASE,
    protocols.COMPARED,
    checks.highest_success_rate,
    "The paper states no grid. At a small λ, FISTA fails for want of iterations.",
)

CLAIMS = (
    Claim(
        "ITP-C's F_k is monotone",
        "no rise",
        protocols.ABLATION,
        ("ITP-C",),
        partial(checks.rises, expected=False),
        "F_k also falls because λ_k does. A lower F_k need not be a lower error.",
    ),
    Claim(
        "Without the check, F_k can rise",
        "local rises",
        protocols.ABLATION,
        ("ITP-C-no-check",),
        partial(checks.rises, expected=True),
        "A rise of F_k need not harm recovery.",
    ),
    *(
        _table_claim(f"{solver}'s iterations to RelErr 1e-2", solver, _ITERATIONS, noisy, caveat)
        for solver, caveat in (("ITP-C", _FITTED), ("FISTA", _HALF_STEP))
        for noisy in (True, False)
    ),
    _table_claim("ITP-C's final RelErr", "ITP-C", _ERROR, True, _FITTED),
    _table_claim("FISTA's final RelErr", "FISTA", _ERROR, True, _FITTED),
    _table_claim("FISTA's final RelErr", "FISTA", _ERROR, False, "This is the bias of a fitted λ."),
    Claim(
        "With noise, ITP-C ends below FISTA's error",
        "6 of 6 cases",
        protocols.ACCURACY,
        ("ITP-C", "FISTA"),
        checks.lower_error_than_fista,
        "Any margin counts, and both have the same λ.",
        noisy=True,
    ),
    Claim(
        "Without noise, ITP-C ends near machine precision",
        "5.86e-16 to 6.11e-16",
        protocols.ACCURACY,
        ("ITP-C",),
        checks.machine_precision,
        _SUSPENDED,
        noisy=False,
    ),
    *(_by_noise(claim, noisy) for claim in (_BASELINES, _SUCCESS) for noisy in (True, False)),
    Claim(
        "ITP-C has the highest PSNR",
        "9 of 9",
        protocols.IMAGES,
        protocols.COMPARED,
        checks.highest_psnr,
        "Other images than the paper's, and λ was chosen afterwards. At a small λ, FISTA has not "
        "converged in 800 iterations.",
    ),
)


def views(results: Results) -> dict[str, Table]:
    """Hold the results against the paper.

    Parameters
    ----------
    results : Results
        Any runs. Those that repeat nothing of the paper are ignored.

    Returns
    -------
    dict
        One table, with a line for each claim and protocol that has runs. Empty without any.
    """
    runs = protocols.classify(results.runs)
    # A draw that was recorded in two ways counts once, and "all" is the more exact.
    runs = runs.sort_values("p_obj_record", kind="stable").drop_duplicates(
        [*_DRAW, "solver", "experiment", "protocol", "variation"]
    )
    lines = []
    for protocol, caveat in _PROTOCOL_CAVEATS.items():
        own = runs[runs["protocol"] == protocol]
        repeated = set(own["experiment"])
        for claim in (each for each in CLAIMS if each.experiment in repeated):
            evidence = _evidence(claim, own)
            main = evidence.get("")
            if main and main.solvers == claim.solvers:
                ours = "; ".join(filter(None, (main.finding.ours, main.finding.detail)))
                judged = _verdict(claim, evidence), _sensitivity(claim, evidence)
                stated = (
                    claim.statement,
                    claim.paper_figure,
                    _PROTOCOL_NAMES.get(protocol, protocol),
                )
                lines.append((*stated, ours, main.draws, *judged, caveat or claim.caveat))
    table = pd.DataFrame(lines, columns=_COLUMNS)
    shown = table.astype(str).rename(columns={"Ours": "Measured"})
    return {"all claims": Table("The paper's claims", shown, table)} if lines else {}


def _evidence(claim: Claim, runs: pd.DataFrame) -> dict[str, Evidence]:
    """For each variation of a protocol, by rising λ. The protocol itself is under ""."""
    runs = runs[(runs["experiment"] == claim.experiment) & runs["solver"].isin(claim.solvers)]
    if claim.noisy is not None:
        runs = runs[(runs["sigma"] > 0) == claim.noisy]
    found = {}
    for variation, group in runs.sort_values("lmbd").groupby("variation", sort=False):
        solvers = tuple(name for name in claim.solvers if (group["solver"] == name).any())
        # ITP-C's failure counts against it. Another solver's crash says nothing of the paper.
        sound = (group["solver"] == "ITP-C") | np.isfinite(group["final_error"])
        group = group[sound]
        group = group[group.groupby(_DRAW)["solver"].transform("size") == len(solvers)]
        compares = "ITP-C" in claim.solvers and len(claim.solvers) > 1
        if group.empty or (compares and ("ITP-C" not in solvers or len(solvers) < 2)):
            continue
        if finding := claim.check(group):
            found[str(variation)] = Evidence(
                finding, checks.draws(group), _is_enough(claim, group), solvers, group["lmbd"].max()
            )
    return found


def _is_enough(claim: Claim, runs: pd.DataFrame) -> bool:
    """The paper's table of images has one draw of each case, so ours may too."""
    full_size = runs.loc[column(runs, "p_dataset_size") == _PAPER_SIZE, "dataset_name"]
    fewest = FEWEST_TRIALS if claim.experiment == protocols.PHASE else FEWEST_DRAWS
    return checks.draws(runs) >= fewest or full_size.nunique() >= _PAPER_CASES


def _verdict(claim: Claim, evidence: dict[str, Evidence]) -> str:
    """Reproduced if the claim holds at every setting that decides it, and not if at none."""
    if not evidence[""].enough:
        return TOO_FEW
    # Some of a claim's solvers can refute it, but only all of them can confirm it.
    deciding = {
        variation: one
        for variation, one in evidence.items()
        if one.enough and (one.solvers == claim.solvers or not one.finding.holds)
    }
    baselines = deciding.pop(protocols.DEFAULT_BASELINES, None)
    holding = [protocols.short(one.lmbd) for one in deciding.values() if one.finding.holds]
    if not holding:
        return NOT_REPRODUCED if evidence[""].draws >= FEWEST_DRAWS else TOO_FEW
    conditions = []
    if len(holding) < len(deciding):
        conditions.append(f"λ = {' or '.join(holding)}")
    if baselines and not baselines.finding.holds:
        conditions.append("the baselines are the slow variants")
    return f"{CONDITIONAL} {' and '.join(conditions)}" if conditions else REPRODUCED


def _sensitivity(claim: Claim, evidence: dict[str, Evidence]) -> str:
    parts = []
    for variation, one in evidence.items():
        if variation:
            outcome = ("holds" if one.finding.holds else "fails") if one.enough else TOO_FEW
            among = "" if one.solvers == claim.solvers else f", among {', '.join(one.solvers)}"
            parts.append(f"{variation}: {outcome} ({one.finding.ours}{among})")
    return "; ".join(parts) or "run at one λ only"
