"""`l12bench solve`: from a problem's file to a solution's file."""

import os
import sys
import tempfile
import warnings
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import IO

import numpy as np
from scipy.io import savemat

from l12bench.checks import InputError
from l12bench.data import check_data
from l12bench.io.problem import load_problem
from l12bench.linalg import Array, is_complex, norm
from l12bench.recovery import ConvergenceWarning, recover


def _write_csv(stream: IO[bytes], x: Array) -> None:
    np.savetxt(stream, x, fmt="%.17g%+.17gj" if is_complex(x) else "%.17g")


_WRITERS: dict[str, Callable[[IO[bytes], Array], None]] = {
    ".npy": np.save,
    ".mat": lambda stream, x: savemat(stream, {"x": x}, oned_as="column"),
    ".csv": _write_csv,
}


def _check_output(output: Path, inputs: list[Path | None]) -> None:
    if output.suffix.lower() not in _WRITERS:
        raise InputError(f"--output must end in {', '.join(_WRITERS)}, got {output}")
    if output.is_dir() or not output.parent.is_dir() or not os.access(output.parent, os.W_OK):
        raise InputError(f"--output must be a file in a folder that can be written, got {output}")
    if output.exists() and any(path and path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"--output would overwrite the input {output}")


def write_signal(output: Path, x: Array) -> None:
    """Write the whole file, or leave what was there."""
    target = output.resolve()
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".l12bench-") as folder:
        draft = Path(folder) / target.name
        with draft.open("wb") as stream:
            _WRITERS[output.suffix.lower()](stream, x)
        draft.replace(target)


def solve(options: Namespace) -> None:
    paths = options.file, options.b_path, options.x_path
    if options.output:
        _check_output(options.output, list(paths))
    *problem, note = load_problem(*paths, options.A, options.b, options.x_true)
    if note:
        print(f"note: {note}", file=sys.stderr)
    A, b, x_true, _ = check_data(*problem)
    settings = {key: getattr(options, key) for key in ("reg", "lmbd", "max_iter", "tol")}
    given = {key: value for key, value in settings.items() if value is not None}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # reworded below
        result = recover(A, b, solver=options.solver, **given)
    if not np.isfinite(result.x).all():
        raise InputError(f"{options.solver} diverged; nothing was written")

    print(f"problem       {A.shape[0]} x {A.shape[1]}, lmbd = {result.lmbd:.4g}")
    print(f"support size  {len(result.support)}")
    print(f"residual      {result.residual:.4g} ({result.residual / (norm(b) or 1):.3g} of |b|)")
    if x_true is not None and x_true.any():
        print(f"RelErr        {norm(result.x - x_true) / norm(x_true):.3g}")
    print(f"time          {result.seconds:.3g} s")
    if options.output:
        write_signal(options.output, result.x)
        print(f"written to    {options.output}")
    if result.converged is not None and not result.converged:
        print(
            f"warning: {options.solver} stopped before converging; try a larger --max-iter",
            file=sys.stderr,
        )
