"""How an algorithm ends without claiming to have converged."""

from collections.abc import Iterator
from itertools import repeat

from l12bench.iteration import Iterate


def give_up(last: Iterate) -> Iterator[Iterate]:
    """Hold this iterate until the budget is spent: an algorithm that ends has converged."""
    return repeat(last._replace(at_target=False, final=False))
