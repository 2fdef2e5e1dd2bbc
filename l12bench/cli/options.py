"""The options of `l12bench solve`."""

import os
import re
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from pathlib import Path


def user_path(text: str | Path) -> Path:
    """With ~ expanded, which a shell does not do in --output=~/x.npy."""
    return Path(os.path.expanduser(text))


def _image_shape(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"\s*[1-9]\d*(\s*[x×,]\s*[1-9]\d*){1,2}\s*", text.lower()):
        raise ArgumentTypeError(
            f"expected HEIGHTxWIDTH, such as 64x48, or 64x48x3 for colour, got {text!r}"
        )
    sides = tuple(map(int, re.findall(r"\d+", text)))
    return sides[:2] if sides[2:] == (1,) else sides


def add_solve_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=user_path,
        help="NumPy, MATLAB, HDF5, MatrixMarket or LIBSVM; or a table: text, .xlsx or .parquet",
    )
    add = parser.add_argument_group("reading").add_argument
    add("--b-path", type=user_path, metavar="FILE", help="b, if it has its own file")
    add("--x-path", type=user_path, metavar="FILE", help="the truth, if it has its own file")
    add("--A", metavar="NAME", help="the variable or sheet that is A")
    add("--b", metavar="NAME", help="the variable that is b; or columns, or 'first' or 'last'")
    add("--x-true", metavar="NAME", help="the variable that is the truth, or 'none'")
    add("--drop", action="append", metavar="COLUMNS", help="names or numbers, with commas")

    add = parser.add_argument_group("the model").add_argument
    add(
        "--basis",
        metavar="NAME",
        help="where the signal is sparse: a variable, a file, dct, fourier, a wavelet, or none "
        "(default: the file's Psi)",
    )
    add("--shape", type=_image_shape, metavar="HxW[xC]", help="A measures an image, row by row")
    add("--joint", action="store_true", help="the columns of b share one support")
    found = "(default: find out)"
    add("--intercept", action=BooleanOptionalAction, help=f"b has a constant offset {found}")
    add("--outliers", action=BooleanOptionalAction, help=f"b has a few gross errors {found}")
    add("--positive", action="store_true", help="x has no negative entry")

    add = parser.add_argument_group("the solver").add_argument
    add(
        "--solver",
        help="a name from `l12bench solvers` or your own .py, .m or .R file, with any "
        "parameters as in 'ITP-C[gamma=0.9]' (default: Auto, or ITP-Adaptive with --reg or --lmbd)",
    )
    add("--reg", type=float, help="the penalty's weight over max|A'b| (default: 1e-3)")
    add("--lmbd", type=float, help="the weight itself; wins over --reg")
    add("--max-iter", type=int, help="the most iterations (default: 800)")
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="stop after this long, with the best answer so far (default: no limit)",
    )
    add("--tol", type=float, help="the relative step at which to stop (default: 1e-5)")

    add = parser.add_argument_group("writing").add_argument
    add(
        "-o",
        "--output",
        type=user_path,
        metavar="FILE",
        help="write x: .npy, .mat or .csv; with --shape the image, also as .png",
    )
    add("--signal", type=user_path, metavar="FILE", help="write the signal: the basis times x")
    add("--plot", type=user_path, metavar="FILE", help="draw x, fit and residual: .png, .pdf, .svg")
    add("--json", action="store_true", help="print one JSON object, and nothing else")


def with_defaults(options: Namespace) -> Namespace:
    """Complete options that a program put together itself."""
    parser = ArgumentParser()
    add_solve_options(parser)
    return Namespace(**vars(parser.parse_args(["file"])) | vars(options))
