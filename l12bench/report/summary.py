"""`l12bench summary`: the leaderboard, for a terminal."""

import re
import shutil
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from l12bench.report.exhibits import pairs, suite, tables
from l12bench.report.exhibits.base import Table
from l12bench.report.exhibits.phase import is_sweep
from l12bench.scoring import official, verdicts
from l12bench.scoring.experiments import Experiment, experiments, suite_heading
from l12bench.scoring.files import read_result_files
from l12bench.scoring.labels import brief_marks
from l12bench.scoring.ranking import AS_GIVEN, BEST, TOLD, UNTUNED, VALIDATED, Standing, standings
from l12bench.scoring.results import base_name
from l12bench.scoring.summaries import listed

_WHEN = {
    UNTUNED: "untuned",
    AS_GIVEN: "as given",
    TOLD: "with the told solvers",
    VALIDATED: "with cross-validated settings",
    BEST: "with each solver at its best setting",
}
_WIDEST, _SCREEN = 100, 40  # characters and lines
# Columns that one screen does without.
_DETAILS = ["95% interval", tables.EVER_SOLVED, f"{tables.EVER_SOLVED} (%)"]
_PAPERS_METHOD = "ITP-C"
_MORE = "`l12bench summary --all` adds every solver, each problem's best choice, and the rules."
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def summary_text(paths: Sequence[Path]) -> str:
    """The best choice on each problem, the leaderboard and the failures, in each standing.

    Parameters
    ----------
    paths : sequence of Path
        Result files. A folder means its newest .parquet file.
    """
    return summary_of(read_result_files(paths))


def brief_text(paths: Sequence[Path]) -> str:
    """The answer first, then as much of each leaderboard as fits one screen.

    Parameters
    ----------
    paths : sequence of Path
        Result files, as for `summary_text`, which has the rest.
    """
    found = experiments(read_result_files(paths))
    if len(found) > 1 and all(each.suite for each in found):
        lines = _overview(found)
    else:
        briefs = [_Brief(each) for each in found]
        for count in range(_SCREEN, 0, -1):
            lines = [line for brief in briefs for line in brief.lines(count)]
            if len(lines) < _SCREEN:
                break
    return _printable([*lines[: _SCREEN - 1], _MORE])


class _Brief:
    """One experiment's untuned standing."""

    def __init__(self, experiment: Experiment) -> None:
        standing = next(iter(standings(experiment.results).values()))
        board, titles = tables.overall_board(standing), list(standing.titles.values())
        self._head = [
            _shortened(f"== {_named(experiment)} =="),
            *_wrapped(verdicts.headline(standing)),
        ]
        self._head += [_shortened(f"Problems: {'; '.join(titles)}"), ""]
        main = board.shown.drop(columns=_DETAILS, errors="ignore")
        self._header, *self._rows = map(_shortened, _columns(board._replace(shown=main)))
        self._is_the_papers = (board.data["solver_name"].map(base_name) == _PAPERS_METHOD).tolist()
        self._failures = [
            _shortened(f"{solver} failed: {reason}")
            for table in tables.failures(experiment.results).values()
            for solver, reason, *_ in table.shown.itertuples(index=False)
        ]
        self._marks = _wrapped(brief_marks(" ".join(board.shown["Solver"])))

    def lines(self, count: int) -> list[str]:
        """With this many of the first solvers, and the paper's method wherever it ranks."""
        rows = [row for k, row in enumerate(self._rows) if k < count or self._is_the_papers[k]]
        hidden = {"solvers": len(self._rows) - len(rows)}
        hidden["failures"] = len(self._failures[count // 4 + 1 :])
        rest = " and ".join(f"{number} more {what}" for what, number in hidden.items() if number)
        return [
            *self._head,
            self._header,
            *rows,
            *self._failures[: count // 4 + 1],
            *[f"Not shown: {rest}."] * bool(rest),
            *self._marks,
            "",
        ]


def _named(experiment: Experiment) -> str:
    is_development = official.is_development(experiment.results.frame)
    return experiment.name + f", on {official.DEVELOPMENT.lower()}" * is_development


def _shortened(line: str) -> str:
    line = line.rstrip()
    return line if len(line) <= _WIDEST else f"{line[: _WIDEST - 1]}…"


def summary_of(frame: pd.DataFrame) -> str:
    """The same, of these rows. The suite's line for each track comes last."""
    lines: list[str] = []
    found = experiments(frame)
    for experiment in found:
        results = experiment.results
        # The untuned standing comes last, where it stays on the screen.
        for standing in reversed(standings(results).values()):
            is_long = is_sweep(results) or bool(experiment.suite)
            lines += [
                f"== {_named(experiment)}: {standing.name} ==",
                "",
                *_standing(standing, is_long),
            ]
        for table in tables.failures(results).values():
            lines.append("Failed runs")
            for solver, reason, runs, problems in table.shown.itertuples(index=False):
                lines += _wrapped(f"{solver}: {reason} (runs: {runs}; on {problems})", "  ")
            lines.append("")
    if tracks := [each for each in found if each.suite]:
        lines += _overview(tracks)
    return _printable(lines)


def overview_text(frame: pd.DataFrame) -> str:
    """For each of the suite's tracks: who leads, by how much, and how much room is left."""
    return _printable(_overview([each for each in experiments(frame) if each.suite]))


def comparison_text(
    frame: pd.DataFrame, solvers: Sequence[str], against: Sequence[str] = ()
) -> str:
    """Each of these solvers' rank on each track, and how it fares against its rivals."""
    found = experiments(frame)
    lines = [suite_heading(found), ""]
    for name, results in found:
        first, *others = standings(results).values()
        lines += [f"== {name}: by {first.rules.ranked_by} ==", *_wrapped(verdicts.headline(first))]
        board, chosen = tables.overall_board(first), suite.focus(first, solvers)
        has_rivals = len(first.overall) > len(chosen)
        for solver in chosen:
            among = [each for each in (first, *others) if solver in each.labels]
            ranks = [f"{suite.place(each, solver)} {_WHEN[each.name]}" for each in among]
            notes = board.shown.get("Notes", {}).get(list(board.data["solver_name"]).index(solver))
            lines += [*[""] * has_rivals, *_wrapped(f"{solver} ranks {listed(ranks, len(ranks))}.")]
            lines += _wrapped(f"Of its draws: {notes}", "  ") if notes else []
            lines += _against_the_best(first, solver) if has_rivals else []
        for pair in pairs.pairs(first, solvers, against) if against else ():
            lines += _wrapped(pair.tally())
        lines.append("")
    marks = brief_marks(" ".join(lines))
    return _printable([*lines, *_wrapped(marks)])


def _against_the_best(standing: Standing, solver: str) -> list[str]:
    lines = _wrapped(suite.tally(standing, solver), "  ")
    ends = suite.wins_and_losses(standing, solver, each_end=2).shown
    for problem, outcome, _, score, rival, theirs, *_ in ends.itertuples(index=False):
        lines += _wrapped(f"{outcome:5} {problem}: {score}, against {theirs} by {rival}", "    ")
    return lines


def _overview(tracks: list[Experiment]) -> list[str]:
    table = suite.overview(tracks)
    heading, _, caption = table.title.partition("\n")
    lines = [f"== {heading} ==", ""]
    for name, about, leader, lead, room, ours, *tuned in table.shown.itertuples(index=False):
        own = f" Rank of {ours}." if ours else ""
        own += f" Cross-validated, first is {tuned[0]}." if any(tuned) else ""
        lines += [f"{name}: {about}", *_wrapped(f"First is {leader}. {lead}. {room}.{own}", "    ")]
    return [*lines, "", *_wrapped(caption)]


def _printable(lines: list[str]) -> str:
    return "\n".join(_CONTROL.sub(" ", line).rstrip() for line in lines).rstrip()


def _standing(standing: Standing, is_long: bool) -> Iterator[str]:
    if len(standing.titles) > 1 and not is_long:
        for problem, choice, reason in tables.choices(standing).shown.itertuples(index=False):
            yield problem
            yield from _wrapped(f"{choice}. {reason}", "    ")
        yield ""
    board = tables.overall_board(standing)
    for line in board.title.splitlines():
        yield from _wrapped(line)
    yield from ["", *_columns(board), "", *_wrapped(verdicts.headline(standing)), ""]


def _wrapped(text: str, indent: str = "") -> list[str]:
    width = min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST)
    return textwrap.wrap(
        text, width, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )


def _columns(table: Table) -> list[str]:
    """Names to the left and numbers to the right. The reasons of failures follow elsewhere."""
    columns = []
    for name, cells in table.shown.items():
        texts = [str(name), *(cells.str.partition(":")[0] if name == "Notes" else cells)]
        align = str.ljust if name in ("Solver", "Notes") else str.rjust
        columns.append([align(text, max(map(len, texts))) for text in texts])
    return ["  ".join(line) for line in zip(*columns, strict=True)]
