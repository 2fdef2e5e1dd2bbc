"""Leaderboards, best choices, failures, and the paper's Table 1."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from l12bench.report.exhibits.base import Table
from l12bench.report.exhibits.lines import every_line
from l12bench.report.exhibits.phase import grids, outside_grids, sweeps
from l12bench.scoring import margins, verdicts
from l12bench.scoring.costs import TOLERANCES
from l12bench.scoring.labels import (
    LAYOUT_MARK,
    TOLD_MARK,
    is_ours,
    is_told_truth,
    marks_note,
    solver_labels,
)
from l12bench.scoring.ranking import TIE_RULE, Standing, is_graded, ranked, standings
from l12bench.scoring.results import Results, split_names
from l12bench.scoring.scores import EXCESS, HOLDOUT
from l12bench.scoring.summaries import (
    count,
    decibels,
    over_draws,
    plain,
    scientific,
    summarise,
    wilson_interval,
)
from l12bench.scoring.titles import title
from l12bench.scoring.tracks import COST, PIXEL_ERROR, RISK

ALL_PROBLEMS = "all problems"
EVER_SOLVED = "Solved at any iterate"
_NOTED = ["draws", "failed", "failure", "skipped", "timed_out", "time_is_reported"]
_NAMED_PROBLEMS = 4  # in a line of failures


def leaderboards(results: Results) -> dict[str, Table]:
    """For each standing: one over all problems, then one for each problem or sweep."""
    found: dict[str, Table] = {}
    ranks = standings(results)
    for standing in ranks.values():
        entries, boards = standing.entries, {}
        if len(standing.titles) > 1:
            boards[ALL_PROBLEMS] = overall_board(standing)
        sets = grids(entries) | {sweep.name: sweep.runs for sweep in sweeps(outside_grids(entries))}
        sets = {} if standing.track else sets
        swept = {name: set(runs["problem"]) for name, runs in sets.items()}
        for problem, name in standing.titles.items():
            if not any(problem in problems for problems in swept.values()):
                boards[name] = problem_board(standing, problem)
        for name, problems in swept.items():
            own = entries[entries["problem"].isin(problems)]
            boards[name] = _several(name, standing, own, ranked(own))
        suffix = f" ({standing.name})" if len(ranks) > 1 else ""
        found |= {name + suffix: board for name, board in boards.items()}
    return found


def overall_board(standing: Standing) -> Table:
    if len(standing.titles) == 1:
        return problem_board(standing, *standing.titles)
    if standing.track:
        return _on_a_track("All problems", standing, standing.entries, standing.overall)
    return _several("All problems", standing, standing.entries, standing.overall)


def problem_board(standing: Standing, problem: str) -> Table:
    entries, board = standing.on(problem), standing.board(problem)
    if standing.track:
        return _on_a_track(standing.titles[problem], standing, entries, board)
    measure, draws = entries["measure"].dropna().iloc[0], board["draws"].max()
    errors = {measure: board["score"].map(scientific)}
    if entries["psnr"].notna().any():
        errors = {"PSNR (dB)": board["psnr"].map(decibels), **errors}
    elif measure == EXCESS:
        errors = {"Final F_tar": board["value"].map("{:.6e}".format)}
    if measure == HOLDOUT:
        errors["Nonzeros"] = board["support_size"].map("{:.0f}".format)
    counts = {"Solved": board["solved"], EVER_SOLVED: board["passed"]}
    if draws == 1:
        counts = {name: number.map({0: "no", 1: "yes"}) for name, number in counts.items()}
    elif (board["draws"] == draws).all():
        counts = {f"Solved (of {draws})": counts.pop("Solved"), **counts}
    else:
        counts["Draws"] = board["draws"]
    solved, *more = ({name: number.astype(str)} for name, number in counts.items())
    times = {"Time (ms)": _milliseconds(board)}
    graded = is_graded(entries)
    figures = errors | times | solved if graded else solved | times | errors
    order = f"the {measure} of the returned x" if graded else "draws solved, then time to return"
    target = entries["target"].median()
    caption = (
        f"{standing.caption} Ranked by {order}. Solved: the returned x has {measure} at most "
        f"{target:.2g} ({over_draws(draws)}). {TIE_RULE}{marks_note(entries)}"
    )
    figures |= {name: cells for part in more for name, cells in part.items()}
    return _table(f"{standing.titles[problem]}\n{caption}", standing, entries, board, figures)


def _several(name: str, standing: Standing, entries: pd.DataFrame, board: pd.DataFrame) -> Table:
    problems = entries["problem"].nunique()
    low, high = zip(
        *map(wilson_interval, board["solved_share"] * board["draws"], board["draws"]), strict=True
    )
    board = board.assign(solved_low=low, solved_high=high)
    percent = board.filter(regex="_share|solved_").apply(_percent)
    if board["draws"].max() == problems:  # a percentage would hide that it is one draw of each
        solved = {f"Solved (of {problems})": board["solved"].astype(str)}
        more = {EVER_SOLVED: board["passed"].astype(str)}
    else:
        interval = percent["solved_low"] + "–" + percent["solved_high"]
        solved = {"Solved (%)": percent["solved_share"], "95% interval": interval}
        more = {f"{EVER_SOLVED} (%)": percent["passed_share"]}
    if entries is standing.entries and not grids(entries):
        won = board["solver_name"].map(verdicts.wins(standing))
        board["best_on"] = won.fillna(0).astype(int)
        more = {"Best choice on": board["best_on"].astype(str), **more}
    order = "the share of draws whose returned x meets its target, then by time"
    if is_graded(entries):
        order = "the geometric mean of the problems' median errors; beside it is the time"
        more = solved | more
        solved = {"Error": board["score"].map(scientific)}
        if entries.loc[~entries["skipped"], "psnr"].notna().all():
            solved = {"Mean PSNR (dB)": board["psnr"].map(decibels)}
    draws = entries.groupby(["problem", "solver_name"]).size()
    each = count(draws.max(), "draw")
    caption = (
        f"{standing.caption} {problems} problems, which weigh the same; "
        f"{each if draws.nunique() == 1 else f'{draws.min()} to {each}'} of each. "
        f"Ranked by {order}, a shifted geometric mean. "
        f"A skip earns nothing. {TIE_RULE}{marks_note(entries)}"
    )
    figures = solved | {"Time (ms)": _milliseconds(board)} | more
    return _table(f"{name}\n{caption}", standing, entries, board, figures)


def _on_a_track(name: str, standing: Standing, entries: pd.DataFrame, board: pd.DataFrame) -> Table:
    track, problems = standing.rules, entries["problem"].nunique()
    scores = board["score"].map(lambda score: margins.score_text(score, track.measure))
    figures = {"PSNR" if track.measure == PIXEL_ERROR else track.measure: scores}
    if board["score_low"].notna().any():
        ends = zip(board["score_low"], board["score_high"], strict=True)
        spans = [margins.interval_text(*pair, track.measure) for pair in ends]
        figures["95% interval"] = pd.Series(spans, board.index)
    if np.isfinite(oracle := margins.oracle_error(entries)):
        board = board.assign(rel_err=board["score"] * oracle, oracle_error=oracle)
        figures["RelErr"] = board["rel_err"].map(margins.error_text)
    if track.measure == COST:
        figures |= _progress(entries, board)
    elif track.measure == RISK:
        figures["F1"] = board["support_f1"].map("{:.2f}".format).replace("nan", "")
    else:
        figures["Solved (%)"] = _percent(board["solved_share"])
    times = _milliseconds(board)
    figures["Time (ms)"] = times.mask(board["time_is_estimate"] & (times != ""), "≈" + times)
    if not track.is_quick and board["peak_memory"].notna().any():
        figures["Peak (MiB)"] = board["peak_memory"].map("{:.0f}".format).replace("nan", "")
    if problems > 1:
        won = board["solver_name"].map(verdicts.wins(standing)).fillna(0).astype(int)
        board, figures["Best on"] = board.assign(best_on=won), won.astype(str)
    each = f"{problems} problems, which weigh the same, and " * (problems > 1)
    draws = entries.groupby(["problem", "solver_name"]).size()
    fewest = f"{draws.min()} to " * (draws.nunique() > 1)
    interval = " The interval is a bootstrap's." * ("95% interval" in figures)
    if "RelErr" in figures:
        interval += f" RelErr is the error itself; the oracle's is {margins.error_text(oracle)}."
    caption = (
        f"{standing.caption} Ranked by {track.ranked_by}: {track.average} over {each}"
        f"{fewest}{count(draws.max(), 'draw')}{' of each' * (problems > 1)}. "
        f"{track.definition} A failure or a skip gets the "
        f"worst score.{interval} {margins.tie_rule(standing)}{marks_note(entries)}"
    )
    return _table(f"{name}\n{caption}", standing, entries, board, figures)


def _progress(entries: pd.DataFrame, board: pd.DataFrame) -> dict[str, pd.Series]:
    """How often each tolerance is reached or, on one problem, at what cost if on every draw."""
    figures, in_products = {}, entries["in_products"].any()
    for name in TOLERANCES:
        share = board[f"share_to_{name}"]
        if entries["problem"].nunique() > 1:
            figures[f"To {name} (%)"] = _percent(share)
            continue
        logs = np.log(entries[f"cost_to_{name}"]).groupby(entries["solver_name"]).mean()
        costs = np.exp(board["solver_name"].map(logs)) * (1 if in_products else 1e3)
        reached = (share * board["draws"]).map("{:.0f} of ".format) + board["draws"].astype(str)
        heading = f"To {name} ({'products' if in_products else 'ms'})"
        figures[heading] = costs.map(plain).where(share == 1, reached).mask(share == 0, "never")
    return figures | {"Worse minimum (%)": _percent(board["share_in_worse_minimum"])}


def _percent(shares: pd.Series) -> pd.Series:
    return (100 * shares).map("{:.0f}".format)


def _milliseconds(board: pd.DataFrame) -> pd.Series:
    return (1e3 * board["time"]).map(lambda time: plain(time) if np.isfinite(time) else "")


def _table(
    heading: str,
    standing: Standing,
    entries: pd.DataFrame,
    board: pd.DataFrame,
    figures: dict[str, pd.Series],
) -> Table:
    cells = {"Rank": board["rank"].map("{:.0f}".format), "Solver": board["label"], **figures}
    ran = board["rank"].notna().to_numpy()
    shown = pd.DataFrame({k: np.where(ran | (k == "Solver"), v, "") for k, v in cells.items()})
    reasons = entries["failure"][entries["failed"]].groupby(entries["solver_name"]).unique()
    data = board.drop(columns="label").assign(
        standing=standing.name,
        uses_layout=board["label"].str.endswith(LAYOUT_MARK),
        uses_told=board["label"].str.contains(TOLD_MARK),
        told_truth=board["solver_name"].map(is_told_truth),
        developed_here=board["solver_name"].map(is_ours),
        failure=board["solver_name"].map(reasons.map(lambda found: "; ".join(sorted(found)))),
    )
    if entries["time_is_reported"].any():
        reported = entries.groupby("solver_name")["time_is_reported"].any()
        data["time_is_reported"] = board["solver_name"].map(reported)
    notes = list(map(_note, data.filter(_NOTED).to_dict("records")))
    lead = "The solvers from best to worst."
    if failed := board["failed"].sum():
        warning = f" {count(failed, 'run')} failed: the last column says why."
        heading, lead = heading + warning, lead + warning
    return Table(heading, shown.assign(Notes=notes) if any(notes) else shown, data, lead)


def _note(line: dict[Any, Any]) -> str:
    def share(name: str) -> str:
        return name if line[name] == line["draws"] else f"{name} {line[name]} of {line['draws']}"

    failed = f"{share('failed')}: {line['failure']}" if line["failed"] else ""
    late = share("timed_out").replace("_", " ") if line.get("timed_out") else ""
    skipped = share("skipped") if line["skipped"] else ""
    reported = "self-reported time" * bool(line.get("time_is_reported"))
    return "; ".join(filter(None, [reported, skipped, late, failed]))


def choices(standing: Standing) -> Table:
    """The best choice on each problem, in words."""
    lines = [(name, *verdicts.verdict(standing, key)) for key, name in standing.titles.items()]
    shown = pd.DataFrame(lines, columns=["Problem", "Best choice", "Why"])
    caption = f"{standing.caption}{marks_note(standing.entries)}"
    data = pd.concat([shown.assign(standing=standing.name), _numbers(standing)], axis=1)
    return Table(f"The best choice on each problem\n{caption}", shown, data)


def _numbers(standing: Standing) -> pd.DataFrame:
    """For each problem: the figures of its first solver, and then every solver's score."""
    lines = every_line(standing)
    best = lines.drop_duplicates("problem").set_index("problem")
    best = best[["score", *["rel_err"] * ("rel_err" in best), "time", "solved", "draws"]]
    scores = lines[lines["rank"].notna()].pivot(
        index="problem", columns="solver_name", values="score"
    )
    return best.add_prefix("best_").join(scores.add_prefix("score of ")).reset_index(drop=True)


def failures(results: Results) -> dict[str, Table]:
    """Every run that failed, at any setting, by its reason."""
    failed = results.runs[results.runs["failure"] != ""]
    lines = [
        (solver, reason, len(runs), _some(runs["problem"].unique()))
        for (solver, reason), runs in failed.groupby(["solver_name", "failure"])
    ]
    data = pd.DataFrame(lines, columns=["solver_name", "Reason", "Runs", "Problems"])
    shown = data.astype(str).rename(columns={"solver_name": "Solver"})
    caption = "Failed runs\nEach counts as unsolved. Runs at every setting are listed."
    return {"failures": Table(caption, shown, data)} if lines else {}


def _some(problems: Sequence[str]) -> str:
    rest = (
        [f"and {len(problems) - _NAMED_PROBLEMS} more"] if len(problems) > _NAMED_PROBLEMS else []
    )
    return "; ".join([*map(title, problems[:_NAMED_PROBLEMS]), *rest])


def accuracy_tables(results: Results) -> dict[str, Table]:
    """For each family of problems recorded as curves: time and iterations to RelErr 1e-2."""
    runs = results.runs
    runs = runs[runs["p_obj_record"].isin(["log", "all"]) & runs["psnr"].isna()]
    runs = runs[runs["setting"] == 0]
    return {family: _accuracy_table(group) for family, group in runs.groupby("family", sort=False)}


def _accuracy_table(runs: pd.DataFrame) -> Table:
    data = summarise(runs, ["problem", "solver_name"])

    def spread(name: str, text: Callable[[float], str], unit: float = 1.0) -> pd.Series:
        low, median, high = ((unit * data[name + end]).map(text) for end in ("_q1", "", "_q3"))
        return median.where(low == high, median + " [" + low + ", " + high + "]")

    heading, labels = split_names(data["problem"].map(title))
    error = "RelErr" if runs["has_truth"].all() else "error"
    shown = pd.DataFrame(
        {
            "Problem": labels,
            "Solver": data["solver_name"].map(solver_labels(runs)),
            EVER_SOLVED: data["solved"].astype(str) + " of " + data["draws"].astype(str),
            "Time (ms)": spread("time_to_target", plain, 1e3),
            "Iterations": spread("iterations_to_target", plain),
            f"Best {error}": data["best_error"].map(scientific),
            f"Final {error}": spread("final_error", scientific),
        }
    )
    shown = shown if labels.any() else shown.drop(columns="Problem")
    figures = "One draw" if data["draws"].max() == 1 else "Median [quartiles]"
    level = "RelErr 1e-2" if runs["has_truth"].all() else "1e-2 (F_tar's excess, without a truth)"
    caption = f"{figures}. The paper's criterion: the first iterate under {level}."
    lead = f"Time and iterations to the first iterate with an error under 1%. {figures}."
    return Table(f"{heading}\n{caption}{marks_note(runs)}", shown, data, lead)
