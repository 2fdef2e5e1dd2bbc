"""The suite at a glance: a line for each track, and where one solver wins and loses."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from l12bench.report.exhibits.base import Table
from l12bench.report.exhibits.lines import oracle_errors
from l12bench.scoring import margins
from l12bench.scoring.experiments import Experiment, suite_heading
from l12bench.scoring.labels import TOLD_MARK, marks_note
from l12bench.scoring.ranking import MEANINGS, VALIDATED, Standing, standings
from l12bench.scoring.summaries import count

DEFAULT_FOCUS = ("Auto", "ITP-Adaptive")  # l12bench's own methods, whose losses it publishes
_EACH_END = 5


def focus(standing: Standing, highlighted: Sequence[str]) -> list[str]:
    """The solvers whose results are spelled out: those highlighted, or else l12bench's own."""
    ran = list(standing.overall.dropna(subset="rank")["solver_name"])
    if highlighted:
        return [name for name in highlighted if name in ran]
    return [name for name in DEFAULT_FOCUS if name in ran][:1]


def place(standing: Standing, solver: str) -> str:
    """'3 of 34 (2.41)'."""
    board = standing.overall.dropna(subset="rank").set_index("solver_name")
    line = board.loc[solver]
    score = margins.score_text(line["score"], standing.measure)
    return f"{line['rank']:.0f} of {len(board)} ({score})"


def overview(tracks: Sequence[Experiment], highlighted: Sequence[str] = ()) -> Table:
    """Who leads each track, by how much, and how much room is left."""
    lines, numbers, everyone, called = [], [], [], {}
    for name, results in tracks:
        found = standings(results)
        standing = next(iter(found.values()))
        labels, called[standing.name] = standing.labels, MEANINGS[standing.name]
        places = [f"{labels[s]}: {place(standing, s)}" for s in focus(standing, highlighted)]
        about = f"{count(len(standing.titles), 'problem')}, by {standing.rules.ranked_by}"
        tuned = margins.track_line(found[VALIDATED]).leader if VALIDATED in found else ""
        lines.append((name, about, *margins.track_line(standing), "; ".join(places), tuned))
        numbers.append(_numbers(standing))
        everyone.append(standing.entries[["solver_name", "time_is_reported"]])
    whose = "Rank of the new solver" if highlighted else "Rank of l12bench's method"
    columns = ["Track", "Ranked", "Leader", "Lead", "Room left", whose, "Leader, cross-validated"]
    shown = pd.DataFrame(lines, columns=columns)
    shown = shown if shown[columns[-1]].any() else shown.drop(columns=columns[-1])
    marked = pd.concat(everyone).assign(uses_layout=shown["Leader"].str.contains("†").any())
    marked["uses_told"] = (shown["Leader"] + shown[whose]).str.contains(TOLD_MARK).any()
    caption = (
        "".join(f"Standing: {name} ({meaning}). " for name, meaning in called.items())
        + "Each score is a geometric mean over a track's problems, and less is better. PSNR is a "
        "mean in dB, and more is better. A lead is a close call unless it passes a paired test at "
        f"5%.{marks_note(marked)}"
    )
    heading = suite_heading(tracks)
    data = shown.assign(suite=tracks[0].suite, draws=heading).join(pd.DataFrame(numbers))
    return Table(f"{heading}\n{caption}", shown, data)


def _numbers(standing: Standing) -> dict[str, object]:
    board = standing.overall
    first, behind = board.iloc[0], board[board["rank"] > 1].reset_index().reindex([0]).iloc[0]
    return {
        "problems": len(standing.titles),
        "solvers": board["rank"].count(),
        "measure": standing.measure,
        "leader_name": first["solver_name"],
        "leader_score": first["score"],
        "leader_rel_err": first["score"] * margins.oracle_error(standing.entries),
        "leader_solved_share": first["solved_share"],
        "next_name": behind["solver_name"],
        "next_score": behind["score"],
    }


def tally(standing: Standing, solver: str) -> str:
    """On how many problems a solver is ahead of all others, level with the best, and behind."""
    ratios = margins.against_rivals(standing, solver)["ratio"]
    ahead, behind = (ratios * standing.rules.tie < 1).sum(), (ratios > standing.rules.tie).sum()
    return (
        f"{solver} is ahead of every other solver on {ahead} of {count(len(ratios), 'problem')}, "
        f"level with the best on {len(ratios) - ahead - behind}, and behind it on {behind}."
    )


def wins_and_losses(standing: Standing, solver: str, each_end: int = _EACH_END) -> Table:
    """The problems on which a solver does best and worst against the best of the others."""
    data, measure = margins.against_rivals(standing, solver), standing.measure
    if np.isfinite(margins.oracle_error(standing.entries)):
        oracle = data["problem"].map(oracle_errors(standing))
        data = data.assign(
            rel_err=data["score"] * oracle, rival_rel_err=data["rival_score"] * oracle
        )
    best = data.head(min(each_end, (len(data) + 1) // 2))
    ends = pd.concat([best, data.drop(best.index).tail(each_end)])
    label = standing.overall.set_index("solver_name").loc[solver, "label"]

    def scores(name: str) -> pd.Series:
        return ends[name].map(lambda score: margins.score_text(score, measure))

    def outcome(ratio: float) -> str:
        tie = standing.rules.tie
        return "loses" if ratio > tie else "wins" if ratio * tie < 1 else "level"

    columns = {"Problem": ends["problem"], "Outcome": ends["ratio"].map(outcome)}
    columns["Its rank"] = ends["rank"].map("{:.0f}".format).replace("nan", "skipped")
    columns |= {
        label: scores("score"),
        "Best rival": ends["rival"],
        "Rival's": scores("rival_score"),
    }
    if "rel_err" in ends:
        columns["Its RelErr"] = ends["rel_err"].map(margins.error_text)
        columns["Rival's RelErr"] = ends["rival_rel_err"].map(margins.error_text)
    caption = (
        f"{standing.caption} Its best and worst problems by {standing.rules.ranked_by}, "
        f"against the best other solver on each. The CSV file has all."
        f"{marks_note(standing.entries)}"
    )
    return Table(f"Where {solver} wins and loses most\n{caption}", pd.DataFrame(columns), data)
