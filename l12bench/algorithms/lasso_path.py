"""The Lasso's path, by FISTA from each solution to the next."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from l12bench.algorithms.fista import fista
from l12bench.common.progress import has_time
from l12bench.iteration import small_step
from l12bench.linalg import Array
from l12bench.operators import Sensing

_SHARES = np.geomspace(0.7, 1e-4, 20)  # λ over λ_max
_STEPS, _TOLERANCE = 75, 1e-4  # at each λ: the next one carries on from there


def lasso_path(A: Sensing, b: Array, positive: bool = False) -> Iterator[Array]:
    """Yield approximate minimisers of ½‖Ax − b‖² + λ‖x‖₁, for a falling λ.

    Parameters
    ----------
    A : Sensing
        The matrix.
    b : ndarray
        A column for each right-hand side. Each has a path of its own, from its own λ_max.
    positive : bool
        Whether to keep x ≥ 0.
    """
    step, sides = A.step_size(0.99), np.ascontiguousarray(b.T)
    peaks, points = np.abs(A.adjoint_each(b)).max(axis=0), [A.zeros() for _ in sides]
    for share in _SHARES:
        for k, side in enumerate(sides):
            iterates = fista(A, side, share * peaks[k], step, points[k], positive=positive)
            for done, x in enumerate(islice(iterates, _STEPS)):
                points[k], previous = x, points[k]
                # The first steps are short because they lack momentum.
                if (done > 4 and small_step(x, previous, _TOLERANCE)) or not has_time():
                    break
        yield np.array(points).T
        if not has_time():
            return
