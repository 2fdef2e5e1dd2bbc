"""The first page: who leads each track, and where the paper's method and the user's own stand."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from l12bench.report.exhibits import one_solver, phase, pictures, suite, tables
from l12bench.report.exhibits.base import Gallery, Table
from l12bench.report.site.panels import Focus, Panel, Section, Views
from l12bench.running.catalog import built_in_name
from l12bench.scoring import margins, verdicts
from l12bench.scoring.experiments import Experiment
from l12bench.scoring.labels import HIGHLIGHT_MARK
from l12bench.scoring.ranking import LEADERS, first_standing
from l12bench.scoring.results import base_name
from l12bench.scoring.summaries import count
from l12bench.scoring.tracks import ORACLE_RATIO

PAPERS_METHOD = "ITP-C"
_MOST_TIED = 3  # leaders that a card names


class Place(NamedTuple):
    solver: str
    label: str
    place: str
    text: str


class Card(NamedTuple):
    """A track at a glance."""

    track: str
    about: str
    measure: str
    places: list[Place]
    words: str


def home(
    tracks: list[Experiment], others: list[Experiment], focus: Focus, claims: Sequence[Table]
) -> Section:
    """With no tracks, it also holds the first experiment's leaderboard and best choices."""
    listing: dict[str, Any] = {"cards": [_card(each, focus) for each in tracks + others]}
    judged = Counter(
        verdict.partition(" only ")[0].replace("holds", "conditional")
        for table in claims
        for verdict in table.shown["Verdict"]
    )
    listing["claims"] = "; ".join(f"{verdict}: {number}" for verdict, number in judged.items())
    topics: dict[str, Views] = {}
    title = "Overview"
    if tracks:
        table = suite.overview(tracks, focus.highlight)
        title = table.title.partition("\n")[0]
        topics[""] = {"": [Panel(table, stem="suite", is_main=True)]}
    else:
        name, results = others[0]
        standing = first_standing(results)
        topics["Leaderboard"] = {"": [Panel(tables.overall_board(standing), formats=())]}
        if not phase.is_sweep(results):
            choices = Panel(tables.choices(standing), formats=(), track=name)
            topics["Which solver?"] = {"": [choices]}
    galleries = (g for each in tracks + others for g in pictures.galleries(each.results).values())
    if gallery := next(galleries, None):
        topics["Recovered images"] = {"": [Panel(_first_few(gallery), formats=())]}
    return Section(title, topics, kind="home", listing=listing)


def _first_few(gallery: Gallery) -> Gallery:
    return gallery._replace(pictures=gallery.pictures[:4])


def _card(experiment: Experiment, focus: Focus) -> Card:
    standing = first_standing(experiment.results)
    board = one_solver.places(standing)
    names = list(board.index)
    own = [n for n in names if n in focus.highlight or not built_in_name(base_name(n))]
    own.sort(key=lambda name: name not in focus.highlight)
    papers = [name for name in names if base_name(name) == PAPERS_METHOD][:1]
    shown = {*board.index[board["rank"] == 1][:_MOST_TIED], *names[:2], *papers, *own[:LEADERS]}
    places = [
        Place(name, f"{HIGHLIGHT_MARK} " * (name in focus.highlight) + line.label, *line[-2:])
        for name, line in zip(names, board[["label", "place", "text"]].itertuples(), strict=True)
        if name in shown
    ]
    places += [Place("", PAPERS_METHOD, "", "did not run")] * (not papers)
    about = f"{count(len(standing.titles), 'problem')}, {standing.name}"
    if not standing.track:
        return Card(experiment.name, about, "", places, verdicts.headline(standing))
    _, lead, room = margins.track_line(standing)
    lost = sum(map(_is_lost, (verdicts.verdict(standing, key) for key in standing.titles)))
    words = f"{lead}. {room}." + f" No solver recovers {lost} of the problems." * bool(lost)
    measure = standing.rules.ranked_by + " (and RelErr)" * (standing.measure == ORACLE_RATIO)
    return Card(experiment.name, about, measure, places, words)


def _is_lost(verdict: verdicts.Verdict) -> bool:
    return verdict.choice == verdicts.NO_CHOICE or verdict.reason.startswith(verdicts.NOT_RECOVERED)
