"""Wide, ill-conditioned matrices from real tables: all monomials in their features."""

import gzip
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from sklearn.preprocessing import PolynomialFeatures, minmax_scale

from l12bench.common.checks import require_choice, require_dense_fits, require_integer
from l12bench.linalg import Array
from l12bench.problems.measured import sources
from l12bench.problems.measured.fetching import fetch


class Table(NamedTuple):
    """A source, and how to read its features with the response as the last column."""

    source: sources.Source
    read: Callable[[Mapping[str, bytes]], Array]


def _lines(packed: bytes) -> list[str]:
    return gzip.decompress(packed).decode().splitlines()


def _mpg(files: Mapping[str, bytes]) -> Array:
    """Fuel use, from all but the car's name."""
    return np.loadtxt(_lines(files["autompg.csv.gz"]), delimiter=",", usecols=(*range(7), -1))


def _diabetes(files: Mapping[str, bytes]) -> Array:
    """The disease's progress, from ten measurements."""
    names = "diabetes_data_raw.csv.gz", "diabetes_target.csv.gz"
    return np.column_stack([np.loadtxt(_lines(files[name])) for name in names])


def _wine(files: Mapping[str, bytes]) -> Array:
    """Alcohol, from the twelve other analyses. The cultivar is not used."""
    lines = files["wine_data.csv"].decode().splitlines()
    return np.loadtxt(lines, delimiter=",", skiprows=1, usecols=(*range(1, 13), 0))


TABLES = {
    "mpg": Table(sources.CARS, _mpg),
    "diabetes": Table(sources.DIABETES, _diabetes),
    "wine": Table(sources.WINES, _wine),
}


def monomial_problem(name: str, degree: int) -> dict[str, Any]:
    """Pose a table, which is fetched if it is not in the cache.

    Parameters
    ----------
    name : str
        A key of `TABLES`.
    degree : int
        The highest degree of a monomial.

    Returns
    -------
    dict
        `A`, with a column for each monomial in the scaled features, and the response `b`.
    """
    require_choice("data", name, tuple(TABLES))
    require_integer("degree", degree)
    table = TABLES[name].read(fetch(TABLES[name].source.wheel))
    features, b = minmax_scale(table[:, :-1], (-1, 1)), table[:, -1]
    shape = len(b), math.comb(features.shape[1] + degree, degree)
    require_dense_fits(shape, way_out="Choose a lower degree")
    return {"A": PolynomialFeatures(degree, order="F").fit_transform(features), "b": b}
