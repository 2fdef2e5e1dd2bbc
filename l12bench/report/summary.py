"""`l12bench summary`: the leaderboard, for a terminal."""

import re
import shutil
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

from l12bench.report.exhibits import tables
from l12bench.report.exhibits.base import Table
from l12bench.report.exhibits.phase import is_sweep
from l12bench.scoring import verdicts
from l12bench.scoring.experiments import experiments
from l12bench.scoring.files import read_result_files
from l12bench.scoring.ranking import Standing, standings

_WIDEST = 100
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def summary_text(paths: Sequence[Path]) -> str:
    """The best choice on each problem, the leaderboard and the failures, in each standing.

    Parameters
    ----------
    paths : sequence of Path
        Result files. A folder means its newest .parquet file.
    """
    lines: list[str] = []
    for name, results in experiments(read_result_files(paths)):
        # The untuned standing comes last, where it stays on the screen.
        for standing in reversed(standings(results).values()):
            lines += [f"== {name}: {standing.name} ==", "", *_standing(standing, is_sweep(results))]
        for table in tables.failures(results).values():
            lines.append("Failed runs")
            for solver, reason, runs, problems in table.shown.itertuples(index=False):
                lines += _wrapped(f"{solver}: {reason} (runs: {runs}; on {problems})", "  ")
            lines.append("")
    return "\n".join(_CONTROL.sub(" ", line).rstrip() for line in lines).rstrip()


def _standing(standing: Standing, swept: bool) -> Iterator[str]:
    if len(standing.titles) > 1 and not swept:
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
