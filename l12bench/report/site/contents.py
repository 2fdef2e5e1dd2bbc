"""What goes into a report, in the order of a reader's questions."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import cast

import pandas as pd

from l12bench.report.exhibits import (
    convergence,
    growth,
    method,
    phase,
    phase_diagram,
    pictures,
    tables,
    tradeoffs,
)
from l12bench.report.exhibits.base import Exhibit, Map, Table
from l12bench.report.exhibits.highlight import highlighted
from l12bench.report.exhibits.overview import solver_map
from l12bench.report.paper import ablation, claims
from l12bench.report.site.home import home
from l12bench.report.site.panels import (
    PROBLEMS,
    Focus,
    Panel,
    Section,
    Views,
    in_each_standing,
    pair_views,
)
from l12bench.report.site.problem_pages import problem_pages
from l12bench.report.site.solver_pages import solver_pages
from l12bench.report.site.track_page import track_page
from l12bench.scoring import official, protocols, verdicts
from l12bench.scoring.experiments import Experiment, experiments, repeats_the_paper
from l12bench.scoring.files import read_result_files
from l12bench.scoring.ranking import MEANINGS, Standing, first_standing
from l12bench.scoring.results import Results

__all__ = ["PROBLEMS", "Panel", "Section", "read_result_files", "sections"]

_PAPER_NOTE = (
    "Wu, Dong and Yin, “Iterative Thresholding Pursuit with Continuation for ℓ1-2-Regularized "
    "Sparse Recovery”, arXiv:2606.05657. The paper states no λ, λ₀, γ or step: the paper protocol "
    "is a fit to its tables, and a verdict speaks of those settings. Its experiments keep its "
    "criterion, which is to pass through RelErr 1e-2."
)


_Source = Callable[[Results], Mapping[str, Exhibit]]


def sections(
    frame: pd.DataFrame, highlight: Sequence[str] = (), against: Sequence[str] = ()
) -> list[Section]:
    """The pages. After the first come the tracks, the broadest experiment, and the paper's."""
    whole, focus = experiments(frame), Focus(highlight, against)
    found = _named_apart([part for each in whole for part in (each, *_lost_in(each))])
    papers = [each for each in found if repeats_the_paper(each.results)]
    tracks = [each for each in found if each.suite]
    others = [each for each in found if each not in papers + tracks]
    others.sort(key=lambda each: phase.is_sweep(each.results))
    papers.sort(key=lambda each: (_is_variation(each.results), each.name))
    every_run = pd.concat([_one_row_a_run(each.results) for each in whole], ignore_index=True)
    how = {"Settings": method.settings, "Hardware and versions": method.machines}
    evidence = [each.results for each in papers or others]
    judged = claims.views(Results.joined(evidence)) if evidence else {}
    listed = [home(tracks, others + papers, focus, list(judged.values()))]
    listed += [track_page(each, focus) for each in tracks]
    for each in others:  # the first keeps the plain names
        listed.append(_answer(each, each.name * (len(listed) > 1), focus))
    listed += [
        *map(_rankings, papers),
        *problem_pages(tracks + others + papers, with_files=others),
        Section("Growth with size", {"": _gathered(others, growth.views)}),
        Section(
            "Phase diagram",
            {"": _gathered(others, phase_diagram.views), "Sweeps": _gathered(others, phase.views)},
        ),
        Section("Ablation", {"": _gathered(others, ablation.views)}),
        Section(
            "The paper's claims",
            {"": {k: [Panel(t, stem="claims")] for k, t in judged.items()}},
            _PAPER_NOTE,
        ),
        _the_paper(papers, focus),
        *solver_pages(tracks + others + papers, focus),
        Section("Method", {k: {"": [Panel(table(every_run))]} for k, table in how.items()}),
        Section("How to read this", {}, kind="guide", listing=MEANINGS),
    ]
    mark = partial(_marked, highlight=highlight, is_development=official.is_development(frame))
    filled = [s._replace(topics={k: mark(v) for k, v in s.topics.items() if v}) for s in listed]
    return [section for section in filled if section.topics or section.listing]


def _named_apart(found: list[Experiment]) -> list[Experiment]:
    """A file may bear the name of a track."""
    named: dict[str, Experiment] = {}
    for name, results in found:
        while name in named:
            name += " (again)"
        named[name] = Experiment(name, results)
    return list(named.values())


def _lost_in(joined: Experiment) -> Iterator[Experiment]:
    """Those of its files that would get exhibits on their own which they do not get together."""
    frame = joined.results.frame
    if joined.suite or "source" not in frame or frame["source"].nunique() == 1:
        return
    together = _kinds_of_exhibit(joined.results)
    for name, own in frame.groupby("source", sort=False):
        if not _kinds_of_exhibit(alone := Results(own)) <= together:
            yield Experiment(str(name), alone)


def _kinds_of_exhibit(results: Results) -> set[object]:
    views = (growth.views, phase_diagram.views, phase.views)
    layout = repeats_the_paper(results), phase.is_sweep(results), ablation.applies(results)
    return {layout, *(name for source in views for name in source(results))}


def _marked(views: Views, highlight: Sequence[str], is_development: bool) -> Views:
    def marked(exhibit: Exhibit) -> Exhibit:
        exhibit = highlighted(exhibit, highlight)
        return _of_development(exhibit) if is_development else exhibit

    return {
        name: [panel._replace(exhibit=marked(panel.exhibit)) for panel in panels]
        for name, panels in views.items()
    }


def _of_development(exhibit: Exhibit) -> Exhibit:
    heading, _, caption = exhibit.title.partition("\n")
    exhibit = exhibit._replace(title=f"{heading}\n{official.DEVELOPMENT_NOTE} {caption}".rstrip())
    if isinstance(exhibit, Table):
        return exhibit._replace(data=exhibit.data.assign(development_draws=True))
    if isinstance(exhibit, Map):
        return exhibit._replace(choices=cast(Table, _of_development(exhibit.choices)))
    return exhibit


def _one_row_a_run(results: Results) -> pd.DataFrame:
    return results.rows.drop_duplicates("run")


def _answer(experiment: Experiment, name: str, focus: Focus) -> Section:
    """The page of an experiment outside the suite. Its files begin with `name`."""
    results, prefix = experiment.results, f"{name}: " * bool(name)
    first, is_sweep = first_standing(results), phase.is_sweep(results)

    def each(stem: str, exhibit: Callable[[Standing], Exhibit], lead: bool = False) -> Views:
        def panel(standing: Standing) -> Panel:
            words = verdicts.headline(standing) * lead
            return Panel(exhibit(standing), lead=words, stem=prefix + stem, is_main=stem != "map")

        return {"": in_each_standing(results, panel)}

    topics = {} if is_sweep else {"": each("map", solver_map, lead=True)}
    topics["Leaderboard"] = each("leaderboard", tables.overall_board)
    if not is_sweep:
        psnr = pictures.psnr_tables(results).values()
        topics["PSNR"] = {"": [Panel(t, stem=f"{prefix}psnr") for t in psnr]} if psnr else {}
        topics["Time and accuracy"] = each("profile", tradeoffs.profile)
    if not is_sweep and len(first.titles) > 1:
        topics["The frontier of time against accuracy"] = each("frontier", tradeoffs.frontier)
    topics["Two solvers"] = pair_views(first, focus, name)
    topics["Failures"] = {
        k: [Panel(t, stem=prefix + k)] for k, t in tables.failures(results).items()
    }
    return Section(experiment.name, topics, kind="track", track=experiment.name)


def _rankings(experiment: Experiment) -> Section:
    """The leaderboard and best choices of one of the paper's experiments."""
    name, results = experiment
    standing, stem = first_standing(results), f"Leaderboards {name}"
    board = tables.overall_board(standing)
    board = board._replace(title=f"{name}: {board.title}")
    panels = [Panel(board, lead=verdicts.headline(standing), stem=stem)]
    if len(standing.titles) > 1 and not phase.is_sweep(results):
        panels.append(Panel(tables.choices(standing), stem=stem))
    return Section(name, {"": {"": panels}}, kind="track", track=name)


def _curves(results: Results, axis: str) -> dict[str, Exhibit]:
    standing = first_standing(results)
    metric = convergence.ranked_metric(standing)
    return {
        standing.titles[problem]: convergence.figure(results, problem, metric, axis)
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


def _the_paper(papers: list[Experiment], focus: Focus) -> Section:
    pairs = {
        f"{name}: {pair}": panels
        for name, results in papers
        for pair, panels in pair_views(first_standing(results), focus, name).items()
    }
    table_1 = [each for each in papers if not ablation.applies(each.results)]
    return Section(
        "The paper's experiments",
        {
            "Ablation": _gathered(papers, ablation.views, ("PDF",)),
            "Table 1": _gathered(table_1, tables.accuracy_tables),
            "Convergence": _gathered(table_1, partial(_curves, axis="iteration"), ()),
            "Phase transitions": _gathered(papers, phase.views, ("PDF",)),
            "PSNR": _gathered(papers, pictures.psnr_tables),
            "Reconstructions": _gathered(papers, pictures.galleries, ()),
            "Two solvers": pairs,
            "Failures": _gathered(papers, tables.failures),
        },
    )


def _is_variation(results: Results) -> bool:
    return bool(protocols.classify(results.runs)["variation"].ne("").mean() > 0.5)
