"""The options of `l12bench compare`, `export`, `suite` and `leaderboard`."""

from argparse import Action, ArgumentError, ArgumentParser, Namespace
from typing import Any

from l12bench.cli.options import user_path
from l12bench.scoring.tracks import SUITE_VERSION, TRACKS

_AFRESH = "run everything again, in place of resuming"
_DEVELOPMENT = "use development draws, which are for tuning"


class _AddTracks(Action):
    """Gathers names, with commas or one by one, in the suite's order."""

    def __call__(self, _: ArgumentParser, options: Namespace, text: Any, flag: Any = None) -> None:
        names = {*options.tracks, *(name.strip() for name in text.split(","))}
        if unknown := names - {*TRACKS, "all"}:
            raise ArgumentError(self, f"{min(unknown)!r} is not all, or one of {', '.join(TRACKS)}")
        options.tracks = [name for name in TRACKS if name in names or "all" in names]


def add_track_option(parser: ArgumentParser, default: str) -> None:
    about = f"{', '.join(TRACKS)} or all; several with commas (default: {default})"
    flags = "-t", "--track", "--tracks"
    parser.add_argument(*flags, dest="tracks", action=_AddTracks, default=[], help=about)


def add_compare_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "solvers",
        nargs="+",
        metavar="SOLVER",
        help="a .py, .m or .R file, with any parameters as in 'mine.py[k=[5,10]]'; "
        "or a folder of answers to `l12bench export`",
    )
    add("-o", "--output", type=user_path, metavar="DIR", help="write the report there")
    add("--title", default="", help="the report's title")
    add_manual_option(parser)
    _add_draw_options(parser)
    add_against_option(parser, "all")
    add("--rerun", action="store_true", help="run the rivals here too, for exact times")
    add_running_options(parser)


def _add_draw_options(parser: ArgumentParser) -> None:
    add_track_option(parser, ", ".join(name for name, track in TRACKS.items() if track.is_quick))
    parser.add_argument("--full", action="store_true", help="with the minimise track's long parts")


def add_against_option(parser: ArgumentParser, default: str) -> None:
    about = f"the rivals, with commas between, or none (default: {default})"
    parser.add_argument("--against", action="append", metavar="NAMES", help=about)


def add_manual_option(parser: ArgumentParser) -> None:
    about = "where the manual is published, for the report's link to it"
    parser.add_argument("--manual", default="", metavar="URL", help=about)


def add_running_options(parser: ArgumentParser) -> None:
    """How a user's solvers are run."""
    parser.add_argument("--dev", action="store_true", help=_DEVELOPMENT)
    parser.add_argument("--no-cache", action="store_true", help=_AFRESH)
    parser.add_argument(
        "--no-checks", action="store_true", help="run a solver that fails the checks"
    )


def add_export_options(parser: ArgumentParser) -> None:
    _add_draw_options(parser)
    parser.add_argument("-o", "--output", type=user_path, required=True, metavar="DIR")
    parser.add_argument("--dev", action="store_true", help=_DEVELOPMENT)


def add_suite_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add_track_option(parser, "all")
    only = "run only this solver; may be repeated"
    add("-s", "--solver", action="append", default=[], metavar="NAME", help=only)
    folder = f"for the result files (default: outputs/suite-{SUITE_VERSION})"
    add("-o", "--output", type=user_path, metavar="DIR", help=folder)
    add("--tuned", action="store_true", help="also run each solver's other settings, which is slow")
    add("--report", type=user_path, metavar="DIR", help="also write their report there")
    add("--no-cache", action="store_true", help=_AFRESH)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--store", action="store_true", help="as --tuned, and renew the stored results")
    add("--check", action="store_true", help="only hold a sample of the stored results to new runs")
