"""On a track: who leads, by how much, how much room is left, and where a solver wins or loses."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from l12bench.scoring import significance
from l12bench.scoring.ranking import Standing, log_scores
from l12bench.scoring.results import base_name
from l12bench.scoring.scales import LEAST_ERROR
from l12bench.scoring.summaries import count, duration, listed, plain
from l12bench.scoring.tracks import COST, GAP, MINIMISING, ORACLE_RATIO, PIXEL_ERROR, RISK

_NOUNS = {COST: "cost", GAP: "gap", RISK: "risk"}


class TrackLine(NamedTuple):
    """Three phrases, which each read on their own."""

    leader: str
    lead: str
    room: str


def score_text(score: float, measure: str) -> str:
    """A score as its track states it."""
    if measure == PIXEL_ERROR:
        return f"{-20 * math.log10(score):.2f} dB"
    return f"{score:.1e}" if measure == GAP else plain(score)


def oracle_error(entries: pd.DataFrame) -> float:
    """What turns a score on these entries back into RelErr. NaN unless it is over the oracle's."""
    if entries["measure"].iloc[0] != ORACLE_RATIO:  # the skips, which have none, come last
        return math.nan
    problems, logs = entries["problem"].factorize()[0], np.log(entries["ceiling"].to_numpy(float))
    return math.exp(-np.mean(np.bincount(problems, logs) / np.bincount(problems)))


def error_text(error: float) -> str:
    """A RelErr that comes from a score, and so has its floor: '57%', or '≤0.1%'."""
    if math.isnan(error):
        return ""
    percent = np.format_float_positional(100 * error, 2, fractional=False, trim="-")
    return f"{'≤' * bool(error < 1.001 * LEAST_ERROR)}{percent}%"


def ratio_text(ratio: float, measure: str) -> str:
    """How far one score is above another: '1.8 times the error', or '2.1 dB less'."""
    if measure == PIXEL_ERROR:
        return f"{20 * math.log10(ratio):.1f} dB less"
    return f"{plain(ratio)} times the {_NOUNS.get(measure, 'error')}"


def interval_text(low: float, high: float, measure: str) -> str:
    """Two scores, as '2.9–3.4' or '30.1–32.4 dB'. Empty if there is no interval."""
    if math.isnan(low):
        return ""
    ends = (high, low) if measure == PIXEL_ERROR else (low, high)
    return "–".join(score_text(end, measure) for end in ends).replace(" dB–", "–")


def tie_rule(standing: Standing) -> str:
    return f"Scores within {standing.rules.tie - 1:.0%} share a rank."


def is_clear(standing: Standing, ahead: str, behind: str) -> bool:
    """Whether one solver's score is lower than another's, beyond chance."""
    logs = log_scores(standing.entries)
    return significance.is_clear(logs[ahead], logs[behind])


def track_line(standing: Standing) -> TrackLine:
    board, measure = standing.overall, standing.measure
    first, tied = board.iloc[0], board[board["rank"] == 1]
    leader = f"{listed(list(tied['label']))}: {score_text(first['score'], measure)}"
    return TrackLine(leader, _lead(standing, len(tied)), _room(standing))


def _lead(standing: Standing, leaders: int) -> str:
    board, measure = standing.overall, standing.measure
    if len(board) == leaders:
        return "No other solver ran" if leaders == 1 else "All are tied"
    first, rival = board.iloc[0], board.iloc[leaders]
    if rival["tier"] == first["tier"]:
        return f"{rival['label']} takes {duration(rival['time'])}, not {duration(first['time'])}"
    doubt = (
        "" if is_clear(standing, first["solver_name"], rival["solver_name"]) else ", a close call"
    )
    return f"{rival['label']} has {ratio_text(rival['score'] / first['score'], measure)}{doubt}"


def _room(standing: Standing) -> str:
    first, measure = standing.overall.iloc[0], standing.measure
    unsolved = f"{1 - first['solved_share']:.0%}"
    if measure in MINIMISING:
        return f"The leader ends over 1e-6 above the lowest value on {unsolved} of draws"
    if measure == ORACLE_RATIO:
        return f"The oracle scores 1, and the leader misses {unsolved} of the targets"
    best = math.exp(log_scores(standing.entries).groupby("problem").mean().min(axis=1).mean())
    return f"The best solver for each problem would score {score_text(best, measure)}"


def headline(standing: Standing) -> str:
    """The answer on a track, in three sentences, and any new record."""
    leader, lead, room = track_line(standing)
    answer = f"Over {count(len(standing.titles), 'problem')}, first is {leader}. {lead}. {room}."
    none = "No shipped record is broken." * bool(standing.entries["record_value"].notna().any())
    return f"{answer} {new_records(standing) or none}".rstrip()


def new_records(standing: Standing) -> str:
    """Who went below the lowest values that are shipped, or ''."""
    draws = standing.entries.query("is_record").groupby("solver_name").size()
    setters = [f"{solver} on {count(number, 'draw')}" for solver, number in draws.items()]
    return f"A new record for the lowest F_tar is set by {listed(setters)}." if setters else ""


def best_settings(standings: Sequence[Standing], solvers: Sequence[str]) -> list[str]:
    """Of each solver that has several settings, the one with the best score over all these tracks.

    That is the geometric mean, over the tracks that it entered.
    """
    boards = [each.overall.set_index("solver_name")["score"] for each in standings]
    logs = np.log(pd.concat(boards, axis=1).reindex(list(solvers)))
    losses = logs.fillna(logs.max()).mean(axis=1).groupby(base_name)
    return list(losses.idxmin()[losses.size() > 1])


def against_rivals(standing: Standing, solver: str) -> pd.DataFrame:
    """For each problem: a solver's rank and `score`, and those of the best `rival`. Wins first.

    `ratio` is its score over the rival's.
    """
    lines = []
    for problem, title in standing.titles.items():
        board = standing.board(problem).set_index("solver_name")
        if len(board) > 1:
            own, rival = board.loc[solver], board.drop(solver).iloc[0]
            figures = own["rank"], own["score"], rival["label"], rival["score"]
            lines.append((title, *figures, own["score"] / rival["score"]))
    columns = ["problem", "rank", "score", "rival", "rival_score", "ratio"]
    return pd.DataFrame(lines, columns=columns).sort_values(["ratio", "rank"], kind="stable")
