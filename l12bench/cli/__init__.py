"""The `l12bench` command."""

import shlex
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from l12bench.checks import InputError
from l12bench.cli import solve
from l12bench.plugins import solver_files
from l12bench.recovery import DEFAULT_SOLVER
from l12bench.scaffold import init


def _init(options: Namespace) -> None:
    init(options.folder)
    print(f"Wrote the benchmark. Run it with: benchopt run {shlex.quote(str(options.folder))}")


def _report(options: Namespace) -> None:
    from l12bench.report.folder import write_report  # the plotting libraries load slowly

    write_report(options.results, options.output)
    print(f"Wrote {options.output / 'index.html'}")


def _add_solve_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, help=".npz, .npy, .mat, .mtx, .csv or .tsv")
    add("-o", "--output", type=Path, help="where to write x: .npy, .mat or .csv")
    add(
        "--solver",
        default=DEFAULT_SOLVER,
        help=f"{', '.join(solver_files())}, or a plugin's file; parameters follow in brackets, "
        "as in 'ITP-Adaptive[debias=True]' (default: %(default)s)",
    )
    add("--reg", type=float, help="the penalty's weight over max|A'b| (default: 1e-3)")
    add("--lmbd", type=float, help="the weight itself; wins over --reg")
    add("--max-iter", type=int, help="the most iterations (default: 800)")
    add("--tol", type=float, help="the relative step at which to stop (default: 1e-5)")
    add("--b-path", type=Path, metavar="FILE", help="b, if it has its own file")
    add("--x-path", type=Path, metavar="FILE", help="the truth, if it has its own file")
    add("--A", metavar="NAME", help="the variable that is A")
    add("--b", metavar="NAME", help="the variable or column that is b; or 'first' or 'last'")
    add("--x-true", metavar="NAME", help="the variable that is the truth, or 'none'")


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="l12bench", description="The sparse recovery benchmark's tools.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    command = commands.add_parser("init", help="write a benchmark folder for `benchopt run`")
    command.add_argument("folder", type=Path, metavar="DIR", help="a new or empty folder")
    command.set_defaults(run=_init)

    command = commands.add_parser("solve", help="recover the signal of a problem file")
    _add_solve_options(command)
    command.set_defaults(run=solve.solve)

    command = commands.add_parser("report", help="write a static report from result files")
    command.add_argument("results", type=Path, nargs="+", metavar="RESULT.parquet")
    command.add_argument("-o", "--output", type=Path, required=True, metavar="DIR")
    command.set_defaults(run=_report)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        options.run(options)
    except (InputError, OSError, MemoryError) as error:
        print(f"l12bench: error: {str(error) or 'out of memory'}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
