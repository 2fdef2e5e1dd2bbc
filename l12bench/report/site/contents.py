"""What goes into a report, in the order of a reader's questions."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

import pandas as pd

from l12bench.report.exhibits import (
    convergence,
    growth,
    method,
    phase,
    phase_diagram,
    pictures,
    signals,
    tables,
    tradeoffs,
)
from l12bench.report.exhibits.base import Exhibit
from l12bench.report.exhibits.overview import solver_map
from l12bench.report.paper import ablation, claims
from l12bench.scoring import protocols, verdicts
from l12bench.scoring.experiments import Experiment, experiments, repeats_the_paper
from l12bench.scoring.files import read_result_files
from l12bench.scoring.ranking import UNTUNED, Standing, first_standing, standings
from l12bench.scoring.results import Results

__all__ = ["Panel", "Section", "read_result_files", "sections"]

PROBLEMS = "Problem by problem"
_PAPER_NOTE = (
    "Wu, Dong and Yin, “Iterative Thresholding Pursuit with Continuation for ℓ1-2-Regularized "
    "Sparse Recovery”, arXiv:2606.05657. The paper states no λ, λ₀, γ or step: the paper protocol "
    "is our fit to its tables, and a verdict speaks of those settings. Its experiments keep its "
    "criterion, which is to pass through RelErr 1e-2."
)


class Panel(NamedTuple):
    """An exhibit in its place."""

    exhibit: Exhibit
    standing: str = ""  # shown only in this standing
    lead: str = ""  # its message, in words
    formats: tuple[str, ...] = ("PDF", "PNG")  # of a figure; a table is always CSV and LaTeX
    stem: str = ""  # its files' name, where that must be short


Views = Mapping[str, list[Panel]]  # the entries of a menu
_Source = Callable[[Results], Mapping[str, Exhibit]]


class Section(NamedTuple):
    title: str
    topics: dict[str, Views]
    note: str = ""


def sections(frame: pd.DataFrame) -> list[Section]:
    """The broadest experiment answers "which solver?". The others follow, the paper's last."""
    found = experiments(frame)
    papers = [each for each in found if repeats_the_paper(each.results)]
    ours = [each for each in found if each not in papers]
    ours.sort(key=lambda each: phase.is_sweep(each.results))
    every_run = pd.concat([_one_row_a_run(each.results) for each in found], ignore_index=True)
    how = {"Settings": method.settings, "Hardware and versions": method.machines}
    listed = [
        *(_answer(ours[0].results) if ours else []),
        Section("Growth with size", {"": _gathered(ours, growth.views)}),
        Section(
            "Phase diagram",
            {"": _gathered(ours, phase_diagram.views), "Sweeps": _gathered(ours, phase.views)},
        ),
        Section(
            "More experiments",
            {
                "Leaderboards": {each.name: _rankings(each) for each in ours[1:]},
                "Ablation": _gathered(ours, ablation.views),
                "PSNR": _gathered(ours[1:], pictures.psnr_tables),
                "Reconstructions": _gathered(ours[1:], pictures.galleries, ()),
                "Convergence": _gathered(ours[1:], partial(_curves, axis="time"), ()),
                "Failures": _gathered(ours[1:], tables.failures),
            },
        ),
        *_the_paper(papers, papers or found),
        Section("Method", {k: {"": [Panel(table(every_run))]} for k, table in how.items()}),
    ]
    filled = [s._replace(topics={k: v for k, v in s.topics.items() if v}) for s in listed]
    return [section for section in filled if section.topics]


def _one_row_a_run(results: Results) -> pd.DataFrame:
    return results.rows.drop_duplicates("run")


def _in_each_standing(results: Results, panel: Callable[[Standing], Panel]) -> list[Panel]:
    both = standings(results)
    panels = []
    for name, standing in both.items():
        own = panel(standing)
        stem = own.stem if name == UNTUNED or not own.stem else f"{own.stem} {name}"
        panels.append(own._replace(standing=name if len(both) > 1 else "", stem=stem))
    return panels


def _answer(results: Results) -> Iterator[Section]:
    def each(stem: str, exhibit: Callable[[Standing], Exhibit]) -> Views:
        return {"": _in_each_standing(results, lambda s: Panel(exhibit(s), stem=stem))}

    def opening(standing: Standing) -> Panel:
        return Panel(solver_map(standing), lead=verdicts.headline(standing), stem="map")

    failures = {name: [Panel(t, stem=name)] for name, t in tables.failures(results).items()}
    ranks = {"": each("leaderboard", tables.overall_board), "Failures": failures}
    if phase.is_sweep(results):
        yield Section("Leaderboard", ranks)
        return
    yield Section("Which solver?", {"": {"": _in_each_standing(results, opening)}})
    yield Section("Leaderboard", ranks)
    yield Section(PROBLEMS, {"": _problems(results)})
    trade = {"": each("profile", tradeoffs.profile)}
    if len(first_standing(results).titles) > 1:
        trade["The frontier of time against accuracy"] = each("frontier", tradeoffs.frontier)
    yield Section("Time and accuracy", trade)


def _problems(results: Results) -> Views:
    first, galleries = first_standing(results), pictures.galleries(results)
    with_curves = convergence.problems(results)
    views = {}
    for problem, name in first.titles.items():
        shown = [Panel(galleries[name], formats=("PNG",), stem=name)] if name in galleries else []
        for axis in convergence.AXES if problem in with_curves else ():
            curves = convergence.figure(results, problem, "error", axis)
            shown.append(Panel(curves, formats=("PDF",) if axis == "time" else (), stem=name))
        signal = None if name in galleries else signals.figure(first, problem)
        if signal:
            shown.insert(min(1, len(shown)), Panel(signal, formats=()))
        views[name] = shown + _ranks_on(results, problem)
    return views


def _ranks_on(results: Results, problem: str) -> list[Panel]:
    def frontier(standing: Standing) -> Panel:
        return Panel(tradeoffs.problem_frontier(standing, problem), formats=())

    def board(standing: Standing) -> Panel:
        words = "Best choice: {}. {}".format(*verdicts.verdict(standing, problem))
        table = tables.problem_board(standing, problem)
        return Panel(table, lead=words, stem=standing.titles[problem])

    return _in_each_standing(results, frontier) + _in_each_standing(results, board)


def _rankings(experiment: Experiment) -> list[Panel]:
    """A lesser experiment's leaderboard and best choices."""
    name, results = experiment
    standing = first_standing(results)
    board = tables.overall_board(standing)
    board = board._replace(title=f"{name}: {board.title}")
    panels = [Panel(board, lead=verdicts.headline(standing))]
    if len(standing.titles) > 1 and not phase.is_sweep(results):
        panels.append(Panel(tables.choices(standing)))
    return panels


def _curves(results: Results, axis: str) -> dict[str, Exhibit]:
    names = first_standing(results).titles
    return {
        names[problem]: convergence.figure(results, problem, "error", axis)
        for problem in convergence.problems(results)
    }


def _gathered(
    among: list[Experiment], source: _Source, formats: tuple[str, ...] = ("PDF", "PNG")
) -> Views:
    """One menu for several experiments."""
    found = {name: views for name, results in among if (views := source(results))}
    return {
        view if len(found) == 1 else f"{name}: {view}": [Panel(exhibit, formats=formats)]
        for name, views in found.items()
        for view, exhibit in views.items()
    }


def _the_paper(papers: list[Experiment], evidence: list[Experiment]) -> Iterator[Section]:
    judged = claims.views(Results.joined([each.results for each in evidence]))
    views = {name: [Panel(table, stem="claims")] for name, table in judged.items()}
    yield Section("The paper's claims", {"": views}, _PAPER_NOTE)
    # Runs at another λ only feed the claims' sensitivity.
    main = [each for each in papers if not _is_variation(each.results)] or papers
    main.sort(key=lambda each: each.name)
    table_1 = [each for each in main if not ablation.applies(each.results)]
    yield Section(
        "The paper's experiments",
        {
            "Ablation": _gathered(main, ablation.views, ("PDF",)),
            "Table 1": _gathered(table_1, tables.accuracy_tables),
            "Convergence": _gathered(table_1, partial(_curves, axis="iteration"), ()),
            "Phase transitions": _gathered(main, phase.views, ("PDF",)),
            "PSNR": _gathered(main, pictures.psnr_tables),
            "Reconstructions": _gathered(main, pictures.galleries, ()),
            "Leaderboards": {each.name: _rankings(each) for each in main},
            "Failures": _gathered(papers, tables.failures),
        },
    )


def _is_variation(results: Results) -> bool:
    return bool(protocols.classify(results.runs)["variation"].ne("").mean() > 0.5)
