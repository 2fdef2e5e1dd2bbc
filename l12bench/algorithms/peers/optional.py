"""Libraries that l12bench does not require."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from l12bench.common.checks import InputError


class MissingPackage(InputError):
    """A solver's optional package is not installed, or does not load."""


def unavailable(solver: str, package: str, fault: object = None) -> InputError:
    """The error for a package that is missing, or that has this fault."""
    because = "" if fault is None else f", which fails to load ({fault})"
    return MissingPackage(
        f"{solver} needs the optional package {package}{because}: pip install {package}"
    )


def require_package(solver: str, package: str) -> None:
    """Raise InputError if the package is missing. It is not imported."""
    if find_spec(package) is None:
        raise unavailable(solver, package)


def optional_library(solver: str, package: str) -> Any:
    """The package, or an InputError that says how to get it.

    It is named as text and is no plugin's requirement, so `benchopt install` leaves it out.
    """
    require_package(solver, package)
    try:
        return import_module(package)
    except ImportError as error:
        raise unavailable(solver, package, error) from None
