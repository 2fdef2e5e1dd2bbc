"""Files that a command writes: checked before the work, and written whole or not at all."""

import os
import shutil
import stat
import tempfile
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO

import numpy as np

from l12bench.cli.options import user_path
from l12bench.common.checks import InputError
from l12bench.linalg import Array, is_complex

ARRAY_SUFFIXES = (".npy", ".mat", ".csv")
_ANY_WRITE_BIT = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
# A picture in [0, 1] or [0, 255] overshoots at its edges, but by less than this share.
_OVERSHOOT = 0.5


def check_outputs(
    outputs: dict[str, tuple[Path | None, Collection[str]]], inputs: Iterable[Path]
) -> None:
    """Refuse an output that could not be written, or would destroy something.

    `outputs` gives each flag's file and the suffixes that it may have.
    """
    taken = {path: f"the input {path}" for path in inputs if path.exists()}
    for flag, (output, suffixes) in outputs.items():
        if output is None:
            continue
        if output.suffix.lower() not in suffixes:
            raise InputError(f"{flag} must end in {', '.join(suffixes)}, got {output}")
        for other, role in taken.items():
            if _is_same(output, other):
                raise InputError(f"{flag} would overwrite {role}")
        _writable_target(output, flag)
        taken[output] = f"the file of {flag}"


def _is_same(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return os.path.realpath(first) == os.path.realpath(second)


def _writable_target(output: Path, flag: str) -> Path:
    """The file itself, behind any links."""
    target = Path(os.path.realpath(output))
    is_special = os.path.lexists(target) and not target.is_file()
    if is_special or not (target.parent.is_dir() and os.access(target.parent, os.W_OK | os.X_OK)):
        raise InputError(f"{flag} must be a file in a folder that can be written, got {output}")
    # Renaming over a file needs no right to write to it, and root has that right anyway.
    if target.exists() and not (
        os.access(target, os.W_OK) and target.stat().st_mode & _ANY_WRITE_BIT
    ):
        raise InputError(f"{flag} would replace {output}, which is read-only")
    return target


def write_whole(output: Path, write: Callable[[IO[bytes]], object]) -> None:
    """Write the whole file, or leave what was there. A replaced file keeps its permissions."""
    target = _writable_target(user_path(output), "the output")
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".l12bench-") as folder:
        draft = Path(folder) / target.name
        with draft.open("wb") as stream:
            write(stream)
        if target.exists():
            earlier = target.stat()
            for owner in ((-1, earlier.st_gid), (earlier.st_uid, -1)):
                with suppress(OSError, AttributeError):  # as far as this user and system may
                    os.chown(draft, *owner)
            shutil.copymode(target, draft)
        draft.replace(target)


def write_signal(output: Path, x: Array, name: str = "x") -> None:
    """Write an array in the format of the file's suffix. `name` is its variable in a .mat file."""

    def write(stream: IO[bytes]) -> None:
        if suffix == ".npy":
            np.save(stream, x)
        elif suffix == ".mat":
            from scipy.io import savemat

            savemat(stream, {name: x}, oned_as="column")
        elif suffix == ".png":
            _write_png(stream, x)
        else:
            number = "%.17g%+.17gj" if is_complex(x) else "%.17g"
            np.savetxt(stream, x, fmt=",".join([number] * (x.shape[1] if x.ndim > 1 else 1)))

    suffix = output.suffix.lower()
    write_whole(output, write)


def grey_range(picture: Array) -> tuple[float, float]:
    """The values of black and white: 0 and 1, or 0 and 255, or else the picture's extremes."""
    values = np.abs(picture) if is_complex(picture) else picture
    low, high = float(values.min()), float(values.max())
    for white in (1.0, 255.0):
        if -_OVERSHOOT * white <= low and white / 10 <= high <= (1 + _OVERSHOOT) * white:
            return 0.0, white
    return low, high if high > low else low + 1


def _write_png(stream: IO[bytes], picture: Array) -> None:
    from PIL import Image

    black, white = grey_range(picture)
    shares = ((np.abs(picture) if is_complex(picture) else picture) - black) / (white - black)
    Image.fromarray(np.round(255 * shares.clip(0, 1)).astype(np.uint8)).save(stream, "PNG")
