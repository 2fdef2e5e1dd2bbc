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
