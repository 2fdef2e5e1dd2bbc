"""F on a pool of columns, whose Gram matrix and factor last from round to round."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from l12bench.algorithms.adaptive.model import Model
from l12bench.algorithms.adaptive.pivoting import gather, pivot, scatter, seat
from l12bench.algorithms.adaptive.sweep_kernels import extrapolate, new_memory
from l12bench.algorithms.adaptive.workspace import Workspace
from l12bench.linalg import NO_COLUMNS, Array, inner, is_complex, matvec, norm
from l12bench.operators import Sensing

_WIDEST = 3000  # columns. Beyond, a factorisation would keep a run from minding its time
_FREE_ENTRIES = 2**20  # 8 MiB, which any problem may use
_FEWEST_SPARE = 20  # with fewer, a round could hardly change the support
_SPARE_SLOTS = 100  # and an eighth more, so that the Gram matrix is seldom copied
_LEAST_GROWTH = 30  # the factor has room for twice the support, and these many columns more
_STEPS_PER_COLUMN = 10  # several times what a solve takes: it only ends a cycle
_MOST_TURNS = 50  # of the tilt, before all columns are checked again
_ROWS_AT_ONCE = 256  # of the Gram matrix: enough for the speed of a matrix product
_LAPACK_ORDER = 100  # from which on it overtakes the compiled loops
# A trial is given up when a turn of the tilt gains under this share of what it has to make up.
_HOPELESS = 0.1


class Face(NamedTuple):
    """A point of the pool, with the factorisation from which pivots go on."""

    x: Array
    factor: Array
    active: Array
    size: int
    factored: int  # how many of the active columns the factor covers
    value: float = math.inf  # F − ½‖b‖², if it is known

    def copied(self) -> "Face":
        return Face(self.x.copy(), self.factor.copy(), self.active.copy(), *self[3:])


def spare_columns(A: Sensing, size: int, wanted: int) -> int:
    """How many of these a pool can hold beside a support of this size. 0 if it is too large.

    It may take the memory of A and of an m × m matrix. The Gram matrix gets half of what the factor
    leaves, since it is copied as it grows.
    """
    m = A.shape[0]
    entries = A.stored_entries + m * m - min(2 * size, m) ** 2 + _FREE_ENTRIES
    room = min(A.gram_limit, _WIDEST, math.isqrt(entries // 2)) - size
    return min(wanted, room) if room >= min(_FEWEST_SPARE, A.shape[1] - size + 1) else 0


class Pool:
    """The real problem on some columns of any A. A complex column keeps one phase.

    Each column has a slot, which it keeps for as long as it stays.
    """

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self.columns, self.steps = workspace, NO_COLUMNS, 0
        self._gram = np.empty((0, 0))
        self._phases: Array | None = None
        self.face = Face(np.empty(0), np.empty((0, 0)), NO_COLUMNS, 0, 0)

    @property
    def gram(self) -> Array:
        return self._gram[: len(self.columns), : len(self.columns)]

    def hold(self, x: Array, wanted: Array, directions: Array | None = None) -> None:
        """Start from x, on these columns, which hold its support.

        If A is complex, `directions` has the phases of those off the support.
        """
        A, face = self._workspace.problem.A, self.face
        held = NO_COLUMNS if is_complex(A) else self.columns
        self.columns, slots = seat(held, wanted, A.shape[1])
        if is_complex(A) and directions is not None:
            self._phases = np.exp(1j * np.angle(np.where(x != 0, x, directions)[self.columns]))
        if len(self.columns) > len(self._gram):
            room = min(len(self.columns) * 9 // 8 + _SPARE_SLOTS, A.shape[1])
            known, self._gram = self._gram[: len(held), : len(held)], np.empty((room, room))
            self._gram[: len(held), : len(held)] = known
        self._fill(slots)
        self._correlation, values = map(self._restricted, (self._workspace.correlation, x))
        # The factor stands if its columns have kept their slots, and are still the support.
        active = face.active[: face.size]
        is_kept = len(held) and np.count_nonzero(values) == face.size == face.factored
        if not (is_kept and (values[active] * (held[active] == self.columns[active])).all()):
            support = values.nonzero()[0]  # its small entries go last, where they leave cheaply
            active = support[np.argsort(-np.abs(values[support]))]
            face = face._replace(active=active, size=len(active), factored=0)
        self.face = self._with_room(face._replace(x=values, value=math.inf))

    def _fill(self, slots: Array) -> None:
        """The inner products of the columns in these slots. Each pair's is computed once."""
        A, is_known = self._workspace.problem.A, np.ones(len(self.columns), bool)
        is_known[slots] = False
        for first in range(0, len(slots), _ROWS_AT_ONCE):
            part = slots[first : first + _ROWS_AT_ONCE]
            is_known[part] = True
            others = is_known.nonzero()[0]
            cross = A.cross_gram(self.columns[part], self.columns[others])
            if self._phases is not None:
                cross = (cross * np.outer(self._phases[part].conj(), self._phases[others])).real
            scatter(self._gram, part, others, np.asfortranarray(cross).T)

    def _with_room(self, face: Face) -> Face:
        """The same, with a factor that can grow. A large one is computed here, by LAPACK."""
        x, factor, active, size, factored, _ = face
        rank = self._workspace.problem.A.shape[0] * (1 if self._phases is None else 2)
        room = min(len(x), 2 * size + _LEAST_GROWTH, max(size, rank) + 1)
        if room > len(factor):
            known, factor = factor[:factored, :factored], np.empty((room, room))
            factor[:factored, :factored] = known
        if len(active) != len(factor):
            active = np.concatenate((active[:size], np.zeros(len(factor) - size, np.intp)))
        if not factored and size > _LAPACK_ORDER:
            gather(self._gram, active[: min(size, rank)], factor)
            failed = lapack.dpotrf(factor.T, lower=True, clean=False, overwrite_a=True)[1]
            factored = 0 if failed else min(size, rank)
        return Face(x, factor, active, size, factored)

    def _restricted(self, vector: Array) -> Array:
        if self._phases is None:
            return vector[self.columns]
        return (vector[self.columns] * self._phases.conj()).real.copy()

    def _phased(self, x: Array) -> Array:
        return x if self._phases is None else x * self._phases

    def signal(self, face: Face) -> Array:
        return self._workspace.problem.A.embed(self.columns, self._phased(face.x))

    def correlation(self, face: Face) -> Array:
        support = face.active[: face.size]
        return self._correlation - matvec(self.gram[support].T, face.x[support])

    def tilt(self, model: Model, x: Array) -> Array:
        if self._phases is None:
            return model.tilt(self.columns, x)
        return (model.tilt(self.columns, x * self._phases) * self._phases.conj()).real.copy()

    def descend(self, model: Model, precision: float) -> Array:
        """Go to the local minimum below the present point, and return its values."""
        self.face = self.settle(model, self.face, self.tilt(model, self.face.x), precision)
        return self.face.x

    def settle(
        self, model: Model, face: Face, tilt: Array, precision: float, to_beat: float = math.inf
    ) -> Face:
        """The local minimum to which `tilt` leads, unless it proves to be above `to_beat`.

        The tilt follows x until it turns by under `precision`. The arrays of `face` are reused.
        """
        x, factor, active, size, factored, _ = face
        weights, most = model.weights(self.columns), _STEPS_PER_COLUMN * (len(x) + _LEAST_GROWTH)
        value, latest, memory = math.inf, tilt.copy(), new_memory()
        for _ in range(_MOST_TURNS):
            size, fit, steps = pivot(
                self._gram,
                self._correlation,
                weights,
                tilt,
                x,
                factor,
                active,
                size,
                factored,
                most,
            )
            factored, self.steps = size, self.steps + steps
            value = fit + model.value(self.columns, self._phased(x))
            if not model.is_concave or fit == math.inf:
                break
            earlier, tilt = tilt, self.tilt(model, x)
            turned = norm(turn := tilt - earlier)
            if turned <= precision or abs(inner(turn, x)) < _HOPELESS * (value - to_beat):
                break
            extrapolate(tilt, latest, memory, value, turned)
        return Face(x, factor, active, size, size, value)
