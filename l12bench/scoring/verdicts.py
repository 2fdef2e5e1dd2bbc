"""Which solver to use, and how sure that is, in words."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from l12bench.scoring import margins, significance
from l12bench.scoring.labels import LAYOUT_MARK
from l12bench.scoring.ranking import Standing, is_graded
from l12bench.scoring.scores import HOLDOUT, PROBLEM_DRAW, REL_ERR
from l12bench.scoring.summaries import count, duration, listed
from l12bench.scoring.tracks import COST, GAP, NULL_RATIO, RISK

FEW_DRAWS = significance.FEWEST
_WORST = 2.0  # times the worst cost that any answer had: what having none counts as
NO_CHOICE = "None"
NOT_RECOVERED = "No solver recovers this problem"
_LOST = 0.3  # a RelErr above this leaves x less than about 10 dB above its error


class Verdict(NamedTuple):
    choice: str
    reason: str


@lru_cache(maxsize=1024)  # the map, its table and the problem's own view all ask
def verdict(standing: Standing, problem: str) -> Verdict:
    """The best choice on one problem."""
    entries, board = standing.on(problem), standing.board(problem)
    board, graded = board[board["rank"].notna()], is_graded(entries)
    best, rest = board[board["rank"] == 1], board[board["rank"] > 1]
    if graded:  # of those that tie on the error, the fastest is named first
        best = best.sort_values("time", kind="stable")
    first = best.iloc[0]
    if first["failed"] == first["draws"] or (graded and np.isinf(first["score"])):
        return Verdict(NO_CHOICE, "Every solver failed.")
    if _is_null(first, entries):
        return Verdict(NO_CHOICE, "No solver does better than x = 0.")
    if not graded and not first["solved"]:
        closest = f"Closest: {first['label']}, {_error(first, entries)}"
        return Verdict(NO_CHOICE, f"No solver meets the target in {_draws(first)}. {closest}.")
    if graded:
        reasons = [f"{_error(first, entries)} in {duration(first['time'])}, {_draws(first)}"]
    else:
        solved = "the one draw" if first["draws"] == 1 else f"{first['solved']} of {first['draws']}"
        reasons = [f"Solves {solved} in {duration(first['time'])}"]
    if shortfall := _shortfall(standing, problem):
        reasons.insert(0, f"{NOT_RECOVERED}: {shortfall}")
    arrived = list(board.loc[board["solved"] > 0, "label"])
    if standing.measure == COST and arrived and not first["solved"]:
        reasons.append(f"It never reaches the lowest F_tar known, unlike {listed(arrived, 4)}")
    if len(rest):
        reasons.append(_lead(entries, first, rest.iloc[0], graded))
    unaided = board[~board["label"].str.endswith(LAYOUT_MARK)]
    if graded and len(unaided) and unaided["rank"].iloc[0] > 1:
        plain = unaided.iloc[0]
        reasons.append(f"Without the layout: {plain['label']}, {_error(plain, entries)}")
    choice = listed(list(best["label"])) + (" (tie)" if len(best) > 1 else "")
    return Verdict(choice, ". ".join(reasons) + ".")


def _shortfall(standing: Standing, problem: str) -> str:
    """Why even the best answer is no recovery, or ''. A poor oracle makes a loose target."""
    entries, board = standing.on(problem), standing.board(problem)
    lowest, oracle = board["score"].min(), margins.oracle_error(entries)
    if standing.measure in (RISK, NULL_RATIO):
        return "none does clearly better than x = 0" * bool(lowest * standing.rules.tie > 1)
    if np.isfinite(oracle):
        lowest *= oracle
    elif (entries["measure"] == REL_ERR).any() and entries["psnr"].isna().all():
        lowest = entries["score"].min()  # a median would hide the draws that were solved
    else:
        return ""
    error = f"the lowest error is {margins.error_text(lowest)}"
    if lowest > _LOST:
        return error
    return f"{error}, and none meets the target" * (not board["solved"].any())


def _is_null(line: pd.Series, entries: pd.DataFrame) -> bool:
    """Whether a score on a track is that of a failure."""
    ceiling = np.exp(np.log(entries["ceiling"]).mean())
    return bool(np.isclose(line["score"], ceiling) and not line["solved"])


def _draws(line: pd.Series) -> str:
    return "one draw" if line["draws"] == 1 else f"{line['draws']} draws"


def _error(line: pd.Series, entries: pd.DataFrame) -> str:
    if np.isfinite(line["psnr"]):
        return f"{line['psnr']:.1f} dB"
    measure = entries["measure"].dropna().iloc[0]
    size = f" with {line['support_size']:.0f} nonzeros" if measure == HOLDOUT else ""
    error = margins.error_text(line["score"] * margins.oracle_error(entries))
    return f"{measure} {line['score']:.3g}{size}" + f" (RelErr {error})" * bool(error)


def _lead(entries: pd.DataFrame, first: pd.Series, rival: pd.Series, graded: bool) -> str:
    """How the next solver compares, draw by draw."""
    if not graded and not rival["solved"]:
        return "No other solver does"
    by_share = not graded and rival["solved_share"] < first["solved_share"]
    if by_share:
        cost, gap = 1.0 - entries["on_target"], f"{rival['solved']} of {rival['draws']}"
    elif graded and not ((entries["measure"] == GAP).any() and rival["tier"] == first["tier"]):
        cost, gap = entries["score"], _error(rival, entries)
    else:
        cost, gap = (
            entries["final_time"].where(entries["on_target"] | graded),
            duration(rival["time"]),
        )
    costs = _by_draw(entries, cost if by_share else _log_costs(cost))
    pairs = costs[[first["solver_name"], rival["solver_name"]]].dropna()
    ours, theirs = pairs.iloc[:, 0], pairs.iloc[:, 1]
    if len(ours) > 1 and not significance.is_clear(ours, theirs):
        gap += ": too close to call" if len(ours) >= FEW_DRAWS else ": too few draws to be sure"
    elif len(ours) > 1 and not by_share:
        gap += f", behind in {(ours < theirs).sum()} of {len(ours)}"
    return f"Next: {rival['label']}, {gap}"


def _log_costs(costs: pd.Series) -> pd.Series:
    finite = costs.where(np.isfinite(costs)).clip(lower=np.finfo(float).eps)
    return np.log(finite.fillna(_WORST * finite.max()))


def _by_draw(entries: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    """Draws down, solvers across."""
    return entries.assign(value=values).pivot(
        index=PROBLEM_DRAW, columns="solver_name", values="value"
    )


def fewest_draws(standing: Standing) -> int:
    return int(standing.entries.groupby(["problem", "solver_name"]).size().min())


def wins(standing: Standing) -> pd.Series:
    """For each solver, the number of problems on which it is the best choice, or tied for it."""
    names = [name for problem in standing.titles for name in best_choices(standing, problem)]
    return pd.Series(names, dtype=object).value_counts()


def best_choices(standing: Standing, problem: str) -> list[str]:
    board = standing.board(problem)
    if _is_null(board.iloc[0], standing.on(problem)):
        return []
    useful = np.isfinite(board["score"]) if is_graded(standing.on(problem)) else board["solved"] > 0
    return list(board.loc[(board["rank"] == 1) & useful, "solver_name"])


def headline(standing: Standing) -> str:
    """The answer over all problems, with its certainty."""
    board, draws, problems = standing.overall, fewest_draws(standing), len(standing.titles)
    if standing.track and problems > 1:
        return margins.headline(standing)
    if problems == 1:
        choice, reason = verdict(standing, *standing.titles)
        sentences = [f"Best choice: {choice}. {reason} {margins.new_records(standing)}".rstrip()]
    elif is_graded(standing.entries) and np.isfinite(board["score"].iloc[0]):
        lowest = listed(list(board.loc[board["rank"] == 1, "label"]))
        sentences = [f"Lowest error over the {problems} problems: {lowest}.", _most_wins(standing)]
    elif not board["solved"].any():
        sentences = ["No solver meets a target."]
    else:
        sentences = _overall(standing)
    if draws < FEW_DRAWS:
        sentences.append(f"With {count(draws, 'draw')} of a problem, take this as a hint only.")
    return " ".join(sentences)


def _overall(standing: Standing) -> list[str]:
    board, problems = standing.overall.set_index("solver_name"), len(standing.titles)
    first = board.iloc[0]
    most = board[np.isclose(board["solved_share"], first["solved_share"])]
    verb = "solves" if len(most) == 1 else "each solve"
    of = "" if first["draws"] == problems else f"{first['draws']} draws, over "
    sentences = [
        f"{listed(list(most['label']))} {verb} the most: "
        f"{first['solved']} of {of}{problems} problems."
    ]
    missed = _by_draw(standing.entries, 1.0 - standing.entries["on_target"])
    rest = board.drop(most.index).query("solved > 0")
    close = [
        label
        for name, label in rest["label"].items()
        if not significance.is_clear(missed[first.name], missed[name])
    ]
    if close:
        sentences.append(f"Too close to call against {listed(close, 4)}.")
    elif len(rest):
        runner_up = rest.iloc[0]
        sentences.append(
            f"That is clearly more than the next, {runner_up['label']}, with {runner_up['solved']}."
        )
    return [*sentences, _most_wins(standing)]


def _most_wins(standing: Standing) -> str:
    won, labels = wins(standing), standing.overall.set_index("solver_name")["label"]
    often = listed(list(labels[sorted(won.index[won == won.max()])]))
    return (
        f"Most often the best choice or tied for it: {often}, "
        f"on {won.max()} of the {len(standing.titles)}."
    )
