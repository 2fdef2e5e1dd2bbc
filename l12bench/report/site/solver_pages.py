"""A page for each solver, their list, and the figures from which pair.js compares any two."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from l12bench.report.exhibits import one_solver, pairs, phase
from l12bench.report.exhibits.base import OTHER_FAMILY, points, solver_family, solver_styles
from l12bench.report.exhibits.lines import every_line
from l12bench.report.site.panels import Focus, Panel, Section
from l12bench.running.catalog import SOLVERS
from l12bench.scoring import official, significance
from l12bench.scoring.experiments import Experiment
from l12bench.scoring.labels import HIGHLIGHT_MARK, marks_note
from l12bench.scoring.ranking import Standing, first_standing, standings
from l12bench.scoring.results import base_name

_DIGITS = 9  # so that rounding does not carry a score across a tie


class Entry(NamedTuple):
    """A line in the list of solvers."""

    name: str
    label: str
    summary: str
    leads: list[str]  # the tracks on which it is first


def solver_pages(experiments: Sequence[Experiment], focus: Focus) -> Iterator[Section]:
    ranks, views = one_solver.ranks(experiments), _problem_views(experiments)
    boards = {name: first_standing(results).overall for name, results in experiments}
    leaders = {name: set(b.loc[b["rank"] == 1, "solver_name"]) for name, b in boards.items()}
    families: dict[str, list[Entry]] = {OTHER_FAMILY: []}  # the user's own come first
    for name in solver_styles(ranks):
        known = SOLVERS.get(base_name(name))
        label = f"{HIGHLIGHT_MARK} " * (name in focus.highlight) + name
        leads = [track for track, first in leaders.items() if name in first]
        entry = Entry(name, label, known.summary if known else "", leads)
        families.setdefault(solver_family(name), []).append(entry)
        topics = {
            "": {"": [Panel(ranks[name], formats=())]},
            "On each problem": views.get(name, {}),
        }
        note = f"{name} ({known.family}): {known.summary}." if known else ""
        yield Section(name, topics, note, "solver")  # type: ignore[arg-type]
    yield Section("Solvers", {}, kind="solvers", listing={k: v for k, v in families.items() if v})
    if len(ranks) > 1:
        yield Section("Two solvers", {}, kind="pair", listing=_any_pair(experiments, focus))


def _problem_views(experiments: Sequence[Experiment]) -> dict[str, dict[str, list[Panel]]]:
    """By solver and track."""
    views: dict[str, dict[str, list[Panel]]] = {}
    for track, results in experiments:
        found = [] if phase.is_sweep(results) else list(standings(results).values())
        for standing in found:
            for solver, table in one_solver.on_each_problem(standing).items():
                panel = Panel(table, standing.name * (len(found) > 1), formats=(), track=track)
                views.setdefault(solver, {}).setdefault(track, []).append(panel)
    return views


def _any_pair(experiments: Sequence[Experiment], focus: Focus) -> dict[str, Any]:
    rankings = [
        {"track": track} | _ranking(standing)
        for track, results in experiments
        for standing in standings(results).values()
    ]
    by_rank = list(dict.fromkeys(name for each in rankings for name in each["solvers"]))
    return {
        "rankings": rankings,
        "solvers": sorted(by_rank, key=str.lower),
        "preferred": sorted(by_rank, key=lambda name: name not in focus.highlight),
        "styles": {name: style._asdict() for name, style in pairs.OUTCOMES.items()},
        "extreme": pairs.EXTREME,
    }


def _ranking(standing: Standing) -> dict[str, Any]:
    lines, titles = every_line(standing), list(standing.titles.values())
    figures = [name for name in ("rank", "score", "time", "rel_err") if name in lines]
    by_solver, solvers = lines.set_index("problem").groupby("solver_name"), {}
    clear = significance.clear_pairs(pairs.log_scores(standing.entries))
    for name, label in one_solver.places(standing)["label"].items():
        own = by_solver.get_group(name).reindex(titles)
        solvers[name] = {key: points(own[key], _DIGITS) for key in figures} | {
            "label": label,
            "text": own["text"].fillna("skipped").tolist(),
            "beats": [behind for ahead, behind in clear if ahead == name],
        }
    warning = f"{official.DEVELOPMENT_NOTE} " * official.is_development(standing.entries)
    return {
        "standing": standing.name,
        "caption": warning + pairs.rules_of_a_pair(standing) + marks_note(standing.entries),
        "tie": pairs.tie_of(standing),
        "problems": titles,
        "solvers": solvers,
    }
