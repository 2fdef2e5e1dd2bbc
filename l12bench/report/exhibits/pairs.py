"""Two solvers side by side: wins, losses, and the ratio on each problem."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from l12bench.report.exhibits.base import Curve, Figure, Style, Table, guide, points
from l12bench.report.exhibits.lines import every_line
from l12bench.scoring import significance
from l12bench.scoring.labels import marks_note
from l12bench.scoring.ranking import Standing
from l12bench.scoring.results import base_name
from l12bench.scoring.scores import PROBLEM_DRAW
from l12bench.scoring.summaries import count, plain, scientific
from l12bench.scoring.tracks import GAP, ORACLE_RATIO

OUTCOMES = {
    "wins": Style("#1d6b2f", 6),
    "level": Style("#777777", 0),
    "loses": Style("#c0182b", 5),
}
EXTREME = 1e16  # beyond it an error is a failure's, and below its inverse it is rounding


def pairs(standing: Standing, solvers: Sequence[str], rivals: Sequence[str]) -> Iterator["Pair"]:
    """Each of these solvers, at its best setting, against each rival or else the best other."""
    ran = list(standing.overall.dropna(subset="rank")["solver_name"])
    best = {base_name(name): name for name in reversed(ran) if name in solvers}
    others = [name for name in ran if name not in solvers]
    for solver in best.values():
        for rival in [name for name in rivals if name in others] if rivals else others[:1]:
            yield Pair(standing, solver, rival)


def tie_of(standing: Standing) -> float | None:
    """The factor within which two scores are level, or None where ranks decide."""
    return None if standing.measure in ("", GAP) else standing.rules.tie


def rules_of_a_pair(standing: Standing) -> str:
    rule = "Outcomes follow each problem's leaderboard, where time can decide."
    rule = f"Within {tie - 1:.0%} is level." if (tie := tie_of(standing)) else rule
    error = ", with RelErr in brackets" * (standing.measure == ORACLE_RATIO)
    return f"The score is “{standing.measure or 'error'}”{error}. {rule} {standing.caption}"


def log_scores(entries: pd.DataFrame) -> pd.DataFrame:
    """Draws down and solvers across, all finite."""
    scores = entries.pivot(index=PROBLEM_DRAW, columns="solver_name", values="score")
    return np.log(scores.fillna(np.inf).clip(1 / EXTREME, EXTREME))


class Pair:
    """One solver against one rival. `lines` has a line for each problem, the best ratio first."""

    def __init__(self, standing: Standing, solver: str, rival: str) -> None:
        self._standing, self._names = standing, [solver, rival]
        self._labels = [standing.labels[name] for name in self._names]
        self.name = " against ".join(self._names)
        self._entries = standing.entries[standing.entries["solver_name"].isin(self._names)]
        self._tie = tie_of(standing)
        lines = list(map(self._line, standing.titles))
        self.lines = pd.DataFrame(lines).sort_values("ratio", kind="stable", ignore_index=True)

    def _line(self, problem: str) -> dict[str, object]:
        board = self._standing.board(problem).set_index("solver_name").reindex(self._names)
        (rank, other), times = board["rank"].fillna(np.inf), board["time"].to_numpy()
        score, theirs = board["score"].fillna(np.inf).clip(1 / EXTREME, EXTREME)
        if tie := self._tie:  # a tie in rank also depends on the other solvers
            rank, other = score > tie * theirs, theirs > tie * score
        return {
            "problem": self._standing.titles[problem],
            "outcome": "wins" if rank < other else "loses" if rank > other else "level",
            "score": board["score"].iloc[0],
            "rival_score": board["score"].iloc[1],
            "ratio": score / theirs,
            "time_ratio": times[0] / times[1],
        }

    def tally(self) -> str:
        """The wins and losses in words, and whether chance could explain them."""
        counts = self.lines["outcome"].value_counts().reindex(list(OUTCOMES), fill_value=0)
        own, theirs = (log_scores(self._entries)[name] for name in self._names)
        is_clear = significance.is_clear(own, theirs) or significance.is_clear(theirs, own)
        ratio = np.exp(np.log(self.lines["ratio"]).mean())
        return (
            f"Against {self._labels[1]}, {self._labels[0]} wins on {counts['wins']} of "
            f"{count(len(self.lines), 'problem')}, is level on {counts['level']} and loses on "
            f"{counts['loses']}. Its score is {_figure(ratio)} times the rival's, as a geometric "
            f"mean, which is {'beyond' if is_clear else 'within'} chance."
        )

    def _title(self, about: str) -> str:
        return (
            f"{' against '.join(self._labels)}\n{about} A ratio under 1 favours {self._labels[0]}. "
            f"{rules_of_a_pair(self._standing)}{marks_note(self._entries)}"
        )

    def table(self) -> Table:
        lines, cells = self.lines, every_line(self._standing).set_index(["solver_name", "problem"])
        shown = {"Problem": lines["problem"], "Outcome": lines["outcome"]}
        for label, name in zip(self._labels, self._names, strict=True):
            shown[label] = lines["problem"].map(cells["text"][name]).fillna("skipped")
        shown |= {
            "Ratio": lines["ratio"].map(_figure),
            "Time ratio": lines["time_ratio"].map(_figure),
        }
        data = lines.assign(solver=self._names[0], rival=self._names[1])
        if "rel_err" in cells:
            for key, name in zip(("rel_err", "rival_rel_err"), self._names, strict=True):
                data[key] = lines["problem"].map(cells["rel_err"][name])
        return Table(self._title("A line for each problem."), pd.DataFrame(shown), data)

    def figure(self) -> Figure:
        curves = [
            Curve(name, style, points(own.index + 1), points(own["ratio"], 3), drawn_as="points")
            for name, style in OUTCOMES.items()
            if len(own := self.lines[self.lines["outcome"] == name])
        ]
        curves.append(guide("equal", [0.5, len(self.lines) + 0.5], [1, 1]))
        title = self._title("A point for each problem, in the order of the table.")
        return Figure(title, "Problem", "Score over the rival's", "semilog-y", curves)


def _figure(ratio: float) -> str:
    if not np.isfinite(ratio):
        return ""
    return plain(ratio) if 1e-3 <= ratio < 1e4 else scientific(ratio)
