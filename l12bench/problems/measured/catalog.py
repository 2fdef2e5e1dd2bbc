"""The measured problems by name."""

from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from l12bench.common.checks import require_choice
from l12bench.problems.measured import (
    co2,
    diffusion_mri,
    digits,
    infrared,
    monomials,
    radial_velocity,
    sources,
    unemployment,
    unmixing,
)
from l12bench.problems.measured.cache import cache_root
from l12bench.problems.measured.fetching import fetch


class MeasuredProblem(NamedTuple):
    """A source, how to parse and pose it, and the keys in datasets.bib of the design followed."""

    source: sources.Source
    read: Callable[[Mapping[str, bytes]], Any]
    pose: Callable[[Any, np.random.Generator], dict[str, Any]]
    design: tuple[str, ...] = ()


PROBLEMS = {
    "unmixing": MeasuredProblem(
        sources.REFLECTANCES, unmixing.read, unmixing.pose, ("iordache2011sparse",)
    ),
    "radial-velocity": MeasuredProblem(
        sources.VELOCITIES, radial_velocity.read, radial_velocity.pose, ("hara2017radial",)
    ),
    "diffusion-mri": MeasuredProblem(
        sources.BRAIN_SCAN, diffusion_mri.read, diffusion_mri.pose, ("rokem2015evaluating",)
    ),
    "infrared": MeasuredProblem(sources.INFRARED_SPECTRA, infrared.read, infrared.pose),
    "co2": MeasuredProblem(sources.MAUNA_LOA, co2.read, co2.pose),
    "unemployment": MeasuredProblem(sources.US_ECONOMY, unemployment.read, unemployment.pose),
    "digits": MeasuredProblem(sources.HANDWRITING, digits.read, digits.pose, ("wright2009robust",)),
}


def all_sources() -> dict[str, sources.Source]:
    """Those of the measured problems and of the tables of monomials, by name."""
    problems = {name: problem.source for name, problem in PROBLEMS.items()}
    return problems | {name: table.source for name, table in monomials.TABLES.items()}


def measured_problem(name: str, rng: np.random.Generator) -> dict[str, Any]:
    """Draw a problem from a measured data set, which is fetched if it is not in the cache.

    Parameters
    ----------
    name : str
        A key of `PROBLEMS`.
    rng : numpy.random.Generator
        It draws the held-out rows, and whatever else varies between repetitions.

    Returns
    -------
    dict
        `A`, `b`, and either `x_true` or `holdout`, which is the held-out rows of A and b.

    Raises
    ------
    InputError
        If the name is unknown, or the data is damaged or out of reach.
    """
    require_choice("data", name, tuple(PROBLEMS))
    return PROBLEMS[name].pose(_parsed(name, cache_root()), rng)


@cache
def _parsed(name: str, root: Path) -> Any:
    """Parsed once a process, since every solver asks again. `root` only keys the memo."""
    problem = PROBLEMS[name]
    return problem.read(fetch(problem.source.wheel))
