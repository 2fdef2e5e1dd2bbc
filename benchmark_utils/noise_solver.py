"""The base class of plugins whose algorithm may be told the noise level."""

import math
from collections.abc import Iterator

from benchmark_utils.solver_base import LibrarySolver
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import as_columns, norm


class NoiseSolver(LibrarySolver):
    """Rescales `noise` with b."""

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        algorithm = self.configured()
        if algorithm.noise is None:
            return algorithm.iterate(problem)
        # b was divided by a power of two, so its norm's mantissa tells which column it is.
        length = norm(problem.b)
        given = min(
            map(norm, as_columns(self.given("b")).T),
            key=lambda other: abs(math.frexp(other)[0] - math.frexp(length)[0]),
        )
        return algorithm.in_units(given / length).iterate(problem)
