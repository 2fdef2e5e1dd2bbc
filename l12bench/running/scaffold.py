"""`l12bench init`: a benchmark folder of one's own."""

import shutil
import tempfile
from pathlib import Path

from l12bench.common.checks import InputError
from l12bench.running.location import BENCHMARK, CONTENTS


def init(folder: Path) -> None:
    """Copy the benchmark into a new or empty folder."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists and is not an empty folder; nothing was written")
    if any(folder.resolve().is_relative_to(BENCHMARK / name) for name in CONTENTS):
        raise InputError(f"{folder} is inside the files that would be copied")
    folder.mkdir(parents=True, exist_ok=True)
    # Copy aside first, so that a full disk leaves no half of a benchmark.
    with tempfile.TemporaryDirectory(dir=folder, prefix=".l12bench-") as name:
        draft = Path(name)
        for entry in CONTENTS:
            source = BENCHMARK / entry
            if source.is_dir():
                ignore = shutil.ignore_patterns("__pycache__")
                shutil.copytree(source, draft / entry, ignore=ignore, copy_function=shutil.copyfile)
            else:
                shutil.copyfile(source, draft / entry)
        for entry in CONTENTS:
            (draft / entry).rename(folder / entry)
