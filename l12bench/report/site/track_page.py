"""The page of one of the suite's tracks."""

from collections.abc import Callable

from l12bench.report.exhibits import pictures, profiles, suite, tables, tradeoffs
from l12bench.report.exhibits.base import Exhibit
from l12bench.report.exhibits.overview import solver_map
from l12bench.report.site.panels import Focus, Panel, Section, Views, in_each_standing, pair_views
from l12bench.scoring import margins, verdicts
from l12bench.scoring.costs import SOLVED
from l12bench.scoring.experiments import Experiment
from l12bench.scoring.ranking import Standing, first_standing
from l12bench.scoring.tracks import COST


def track_page(track: Experiment, focus: Focus) -> Section:
    return Section(track.name.capitalize(), _topics(track, focus), kind="track", track=track.name)


def _topics(track: Experiment, focus: Focus) -> dict[str, Views]:
    name, results = track
    first = first_standing(results)

    def each(
        stem: str,
        exhibit: Callable[[Standing], Exhibit],
        lead: Callable[[Standing], str] = lambda _: "",
        is_main: bool = True,
    ) -> list[Panel]:
        def panel(standing: Standing) -> Panel:
            own = Panel(exhibit(standing), lead=lead(standing), stem=f"{name} {stem}")
            return own._replace(is_main=is_main and standing is first)

        return in_each_standing(results, panel)

    by_gap = _profiles(name, first) if first.measure == COST else {}
    opening = by_gap.pop(f"to a gap of {SOLVED}", None) or [
        *each("profile", tradeoffs.score_profile),
        *each("frontier", tradeoffs.frontier),
    ]
    if first.entries["is_record"].any():
        opening.insert(0, Panel(profiles.new_records(first), stem=f"{name} records", is_main=True))
    opening += each("leaderboard", tables.overall_board, _headline)

    def ends_of(solver: str) -> list[Panel]:
        def among(standing: Standing) -> Standing:  # a told solver is not in every standing
            return standing if solver in standing.labels else first

        return each(
            f"wins and losses {solver}",
            lambda standing: suite.wins_and_losses(among(standing), solver),
            lambda standing: suite.tally(among(standing), solver),
        )

    chosen = suite.focus(first, focus.highlight) if len(first.overall) > 1 else []
    galleries = {
        title: [Panel(gallery, formats=("PNG",), stem=f"{name} {title}")]
        for title, gallery in pictures.galleries(results).items()
    }
    failures = tables.failures(results)
    return {
        "": {"": opening},
        "Reconstructions": galleries,
        "Other tolerances": by_gap,
        "Wins and losses": {solver: ends_of(solver) for solver in chosen},
        "Two solvers": pair_views(first, focus, name),
        "Map": {"": each("map", solver_map, is_main=False)},
        "Failures": {key: [Panel(t, stem=f"{name} failures")] for key, t in failures.items()},
    }


def _headline(standing: Standing) -> str:
    oracle = margins.oracle_error(standing.entries)
    error = margins.error_text(standing.overall["score"].iloc[0] * oracle)
    return verdicts.headline(standing) + f" The leader's RelErr is {error}." * bool(error)


def _profiles(name: str, standing: Standing) -> dict[str, list[Panel]]:
    """The main one keeps the name that every track's profile has."""
    views: dict[str, list[Panel]] = {}
    for tolerance, figures in profiles.figures(standing).items():
        for kind, figure in figures.items():
            is_first = (kind, tolerance) == ("performance", SOLVED)
            stem = f"{name} profile" if is_first else f"{name} {kind} profile {tolerance}"
            panel = Panel(figure, stem=stem, is_main=tolerance == SOLVED and kind != "products")
            views.setdefault(f"to a gap of {tolerance}", []).append(panel)
    return views
