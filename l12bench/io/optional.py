"""Libraries that only some formats need."""

from importlib import import_module
from typing import Any

from l12bench.common.checks import InputError


def reader_library(module: str, package: str, files: str) -> Any:
    """The module, or an error that says what to install."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f"reading {files} needs one more package: pip install {package}") from None


class _OnFirstUse:
    """Stands for a library, so that its reader can be imported without it."""

    def __init__(self, module: str, files: str) -> None:
        self._about = module, module, files

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # tools that look through a module's names ask for these
            raise AttributeError(name)
        return getattr(reader_library(*self._about), name)


h5py = _OnFirstUse("h5py", "HDF5 files")  # a new Python gets its wheel months late
