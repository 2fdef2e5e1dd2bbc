"""The map: problems against solvers, with the best choice for each in words."""

import math
from typing import Any

import numpy as np

from l12bench.report.exhibits import tables
from l12bench.report.exhibits.base import Cell, Map, MapRow, solver_family
from l12bench.report.exhibits.lines import with_error
from l12bench.scoring import margins, verdicts
from l12bench.scoring.labels import marks_note
from l12bench.scoring.ranking import TIE_RULE, Standing, is_graded, leaders
from l12bench.scoring.scales import LEAST_GAP
from l12bench.scoring.summaries import count, duration
from l12bench.scoring.titles import kinds
from l12bench.scoring.tracks import COST, GAP, PIXEL_ERROR, RISK

_FADE_DB = 6.0  # twice the lowest error has the colour of nothing solved
# A risk is a squared error, and gaps and costs spread over decades.
_STRETCH = {RISK: 2, GAP: 12, COST: 7}
_UNITS = {
    GAP: "the gap's power of ten (0: none)",
    COST: "the cost over the lowest",
    PIXEL_ERROR: "the PSNR in dB",
}


def solver_map(standing: Standing) -> Map:
    """Solvers stand family by family, and the leading families and solvers come first."""
    board = standing.overall
    families = list(dict.fromkeys(board["solver_name"].map(solver_family)))
    names = sorted(board["solver_name"], key=lambda name: families.index(solver_family(name)))
    labels = board.set_index("solver_name")["label"][names].to_dict()
    rows = [
        _row(standing, problem, kind, names) for problem, kind in kinds(standing.titles).items()
    ]
    sizes = standing.entries.groupby(["problem", "solver_name"]).size()
    draws = ("at least " if sizes.nunique() > 1 else "") + count(sizes.min(), "draw")
    caption = (
        f"{standing.caption} A cell counts the draws whose returned x meets the target; each "
        f"problem has {draws}. Where less error "
        "is always better (images, signals that are not sparse, held-out rows), it gives the dB "
        f"behind the best (≪: 10 or more). {TIE_RULE}{marks_note(standing.entries)}"
    )
    if standing.track:
        unit = _UNITS.get(standing.measure, standing.rules.ranked_by)
        caption = (
            f"{standing.caption} A cell gives {unit}, as {standing.rules.average} over {draws}, "
            f"and its colour compares it with the best. {margins.tie_rule(standing)}"
            f"{marks_note(standing.entries)}"
        )
    title, choices = f"Which solver for which problem\n{caption}", tables.choices(standing)
    return Map(title, labels, rows, choices, bool(standing.track), leaders(board))


def _row(standing: Standing, problem: str, kind: str, names: list[str]) -> MapRow:
    board, best = standing.board(problem), verdicts.best_choices(standing, problem)
    lowest = board["score"].min() if is_graded(standing.on(problem)) else None
    oracle = margins.oracle_error(standing.on(problem))
    cells = {
        line.solver_name: _cell(line, lowest, line.solver_name in best, standing.measure, oracle)
        for line in board.itertuples()
    }
    words = verdicts.verdict(standing, problem)
    sizes = standing.titles[problem].removeprefix(kind).removeprefix(", ")
    return MapRow(kind, sizes, *words, [cells[name] for name in names])


def _brief_score(score: float, measure: str) -> str:
    """In three characters."""
    if measure == GAP:
        return "0" if score < 1.5 * LEAST_GAP else f"e{round(math.log10(score))}"
    value = -20 * math.log10(score) if measure == PIXEL_ERROR else score
    if value < 0.995:
        return f"{value:.2f}"[1:]
    return f"{value:.1f}" if value < 9.95 else f"{value:.0f}" if value < 999 else "1e3"


def _cell(line: Any, lowest: float | None, is_best: bool, measure: str, oracle: float) -> Cell:
    if line.skipped == line.draws:
        return Cell(math.nan, "", False, False, f"{line.label}: skipped")
    failures = f", failed {line.failed}" if line.failed else ""
    detail = f"{line.label}: solved {line.solved} of {line.draws}{failures}"
    if measure and lowest and line.failed < line.draws:
        score = with_error(line.score, measure, oracle)
        detail = f"{line.label}: {score} in {duration(line.time)}{failures}"
        behind = 20 * math.log10(line.score / lowest) / _STRETCH.get(measure, 1)
        quality, text = max(1 - behind / _FADE_DB, 0.0), _brief_score(line.score, measure)
        return Cell(round(quality, 2), text, is_best, line.failed > 0, detail)
    if measure or not np.isfinite(line.score) and (lowest is not None or not line.solved):
        return Cell(0.0, "✕", False, True, detail)
    detail += f"; error {line.score:.3g} in {duration(line.time)}"
    if lowest is None:
        return Cell(line.solved_share, str(line.solved), is_best, line.failed > 0, detail)
    tiny = np.finfo(float).eps
    behind = 20 * math.log10(max(line.score, tiny) / max(lowest, tiny))
    text = "≈" if behind < 0.5 else f"−{behind:.0f}" if behind < 9.5 else "≪"
    return Cell(max(1 - behind / _FADE_DB, 0.0), text, is_best, line.failed > 0, detail)
