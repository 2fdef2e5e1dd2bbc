"""One solver: its rank on each track, and on each problem."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from l12bench.report.exhibits.base import Table
from l12bench.report.exhibits.lines import every_line, with_error
from l12bench.scoring import margins
from l12bench.scoring.experiments import Experiment
from l12bench.scoring.labels import brief_marks
from l12bench.scoring.ranking import Standing, is_graded, standings
from l12bench.scoring.summaries import duration, scientific
from l12bench.scoring.tracks import ORACLE_RATIO, PIXEL_ERROR


def places(standing: Standing) -> pd.DataFrame:
    """By solver, best first: its `place`, as "3 of 34", and its overall result as `text`."""
    board = standing.overall.dropna(subset="rank").set_index("solver_name")
    if standing.track:
        oracle = margins.oracle_error(standing.entries)
        texts = board["score"].map(lambda score: with_error(score, standing.measure, oracle))
        board = board.assign(rel_err=board["score"] * oracle)
    elif is_graded(standing.entries):
        texts = "error " + board["score"].map(scientific)
    else:
        texts = board["solved_share"].map("{:.0%} solved".format)
    return board.assign(text=texts, place=board["rank"].map(f"{{:.0f}} of {len(board)}".format))


def score_name(standing: Standing) -> str:
    """The heading of a column of scores as `every_line` words them."""
    names = {"": "Error", PIXEL_ERROR: "PSNR", ORACLE_RATIO: f"{ORACLE_RATIO} (RelErr)"}
    return names.get(standing.measure, standing.measure)


def ranks(experiments: Sequence[Experiment]) -> dict[str, Table]:
    """For each solver, a line for each track that it entered and each standing."""
    parts = [
        places(standing).assign(
            track=name,
            standing=standing.name,
            measure=score_name(standing) if standing.track else "",
        )
        for name, results in experiments
        for standing in standings(results).values()
    ]
    return {str(solver): _ranks(own) for solver, own in pd.concat(parts).groupby(level=0)}


def _ranks(own: pd.DataFrame) -> Table:
    first = own.drop_duplicates("track").set_index("track")
    shown = pd.DataFrame({"Track": first.index}, first.index)
    for name, lines in own.groupby("standing", sort=False):
        shown[f"Rank, {name}"] = lines.set_index("track")["place"]
    shown = shown.assign(Score=first["text"], Measure=first["measure"]).fillna("")
    shown = shown if shown["Measure"].any() else shown.drop(columns="Measure")
    shown["Time"] = first["time"].map(_time)
    kept = ["track", "standing", "rank", "score", "rel_err", "solved_share", "time", "failed"]
    caption = "The score and the time are those of the first rank, over all problems."
    title = f"Its ranks\n{caption} {brief_marks(''.join(own['label']))}".rstrip()
    return Table(title, shown.reset_index(drop=True), own.filter(kept).reset_index())


def on_each_problem(standing: Standing) -> dict[str, Table]:
    """For each solver, its line on each problem beside that of the first solver there."""
    lines = every_line(standing)
    best = lines.groupby("problem")[["label", "text", "score"]].transform("first")
    place = lines["rank"].map("{:.0f} of ".format) + lines["ranked"].astype(str)
    shown = pd.DataFrame(
        {
            "Problem": lines["problem"],
            "Rank": place.where(lines["rank"].notna(), ""),
            score_name(standing): lines["text"],
            "Solved": lines["solved"].astype(str) + " of " + lines["draws"].astype(str),
            "Time": lines["time"].map(_time),
            "First": best["label"],
            "Its score": best["text"],
        }
    )
    kept = ["problem", "solver_name", "rank", "score", "rel_err", "solved", "draws", "time"]
    data = lines.filter(kept).assign(first_score=best["score"], standing=standing.name)
    title = f"On each problem\n{standing.caption} {brief_marks(''.join(best['label']))}".rstrip()
    return {
        str(solver): Table(title, shown.iloc[rows], data.iloc[rows])
        for solver, rows in lines.groupby("solver_name").indices.items()
    }


def _time(seconds: float) -> str:
    return duration(seconds) if np.isfinite(seconds) else ""
