"""The `l12bench` command. Each command imports what it needs when it runs, to start quickly."""

import io
import os
import shlex
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from l12bench import __version__
from l12bench.cli import exhibit_options
from l12bench.cli.options import add_solve_options, user_path
from l12bench.cli.suite_options import (
    add_against_option,
    add_compare_options,
    add_export_options,
    add_manual_option,
    add_suite_options,
    add_track_option,
)
from l12bench.common.checks import InputError
from l12bench.running.selectors import listed_in


def _init(options: Namespace) -> None:
    from l12bench.running.scaffold import init

    init(options.folder)
    print(f"Wrote the benchmark. Run it with: benchopt run {shlex.quote(str(options.folder))}")


def _solve(options: Namespace) -> None:
    from l12bench.cli.solve import solve

    solve(options)


def _solvers(_: Namespace) -> None:
    from l12bench.cli.solvers import solvers_text

    print(solvers_text())


def _summary(options: Namespace) -> None:
    from l12bench.report.summary import brief_text, summary_text

    print((summary_text if options.all else brief_text)(options.results))


def _report(options: Namespace) -> None:
    from l12bench.report.site.folder import Heading, write_report

    against = listed_in(options.against or ())
    heading = Heading(options.title, options.highlight, against=against, manual=options.manual)
    write_report(options.results, options.output, heading)
    print(f"Wrote {options.output / 'index.html'}")


def _compare(options: Namespace) -> None:
    from l12bench.cli.compare import compare

    compare(options)


def _export(options: Namespace) -> None:
    from l12bench.cli.compare import export

    export(options)


def _experiment(options: Namespace) -> None:
    from l12bench.cli.experiment import experiment

    experiment(options)


def _plot(options: Namespace) -> None:
    from l12bench.report.publication import plot

    figure = plot(options.results, options.x, options.y, **exhibit_options.plot_keywords(options))
    print(f"{vars(figure)['caption']}\n\nWrote {options.output}, with a .csv and a .tex beside it")


def _table(options: Namespace) -> None:
    from l12bench.report.publication import table

    keywords = exhibit_options.selection_keywords(options)
    data = table(options.results, columns=listed_in(options.columns), **keywords)
    print(f"{data.attrs['text']}\n\n{data.attrs['caption']}")
    if options.output:
        print(f"\nWrote {options.output}")


def _suite(options: Namespace) -> None:
    from l12bench.cli.suite import suite

    suite(options)


def _leaderboard(options: Namespace) -> None:
    from l12bench.cli.suite import leaderboard

    leaderboard(options)


def _add(options: Namespace) -> None:
    from l12bench.cli.add import add

    add(options.file, options.to)


def _fetch(options: Namespace) -> None:
    from l12bench.cli.fetch import fetch_text

    print(fetch_text(options.names))


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="l12bench", description="The sparse recovery benchmark's tools.")
    parser.add_argument("--version", action="version", version=f"l12bench {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    command = commands.add_parser("solve", help="recover the signal of a problem file")
    add_solve_options(command)
    command.set_defaults(run=_solve)

    command = commands.add_parser("compare", help="rank your solver among all the others")
    add_compare_options(command)
    command.set_defaults(run=_compare)

    command = commands.add_parser("experiment", help="run one of the field's experiments")
    exhibit_options.add_experiment_options(command)
    command.set_defaults(run=_experiment)

    command = commands.add_parser("plot", help="draw any figure of a result, for a paper")
    exhibit_options.add_plot_options(command)
    command.set_defaults(run=_plot)

    command = commands.add_parser("table", help="tabulate a result's means and deviations")
    exhibit_options.add_table_options(command)
    command.set_defaults(run=_table)

    command = commands.add_parser("export", help="write the suite's draws as .mat files")
    add_export_options(command)
    command.set_defaults(run=_export)

    command = commands.add_parser("leaderboard", help="show the stored results of the suite")
    add_track_option(command, "all")
    command.add_argument("-o", "--output", type=user_path, metavar="DIR", help="write the report")
    add_manual_option(command)
    command.set_defaults(run=_leaderboard)

    command = commands.add_parser("suite", help="run the suite, or some of its tracks")
    add_suite_options(command)
    command.set_defaults(run=_suite)

    command = commands.add_parser("fetch", help="download the measured data, and print its credits")
    command.add_argument("names", nargs="*", metavar="NAME", help="data sets (default: all)")
    command.set_defaults(run=_fetch)

    command = commands.add_parser("add", help="let `benchopt run` find a plain function")
    command.add_argument("file", type=user_path, help="a function in a .py, .m or .R file")
    command.add_argument(
        "--to", type=user_path, metavar="DIR", help="the benchmark (default: this)"
    )
    command.set_defaults(run=_add)

    command = commands.add_parser("solvers", help="list the solvers and their parameters")
    command.set_defaults(run=_solvers)

    command = commands.add_parser("init", help="write a benchmark folder for `benchopt run`")
    command.add_argument("folder", type=user_path, metavar="DIR", help="a new or empty folder")
    command.set_defaults(run=_init)

    results = "result files of `benchopt run`"
    command = commands.add_parser("summary", help="print the rankings in result files")
    command.add_argument("results", type=user_path, nargs="+", metavar="RESULT", help=results)
    command.add_argument("--all", action="store_true", help="print all that one screen leaves out")
    command.set_defaults(run=_summary)

    command = commands.add_parser("report", help="write a static report from result files")
    command.add_argument("results", type=user_path, nargs="+", metavar="RESULT", help=results)
    command.add_argument("-o", "--output", type=user_path, required=True, metavar="DIR")
    command.add_argument("--title", default="", help="the report's title")
    starred = "a solver to mark in every figure and table; may be repeated"
    command.add_argument("--highlight", action="append", default=[], metavar="SOLVER", help=starred)
    add_against_option(command, "all")
    add_manual_option(command)
    command.set_defaults(run=_report)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may lack ± or a header's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(arguments)
    try:
        options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:  # as after `| head`; Python would complain again when it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, OSError, MemoryError) as error:
        print(f"l12bench: error: {str(error) or 'out of memory'}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
