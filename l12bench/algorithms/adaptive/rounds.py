"""One round of the descent: lower F on a working set, by sweeps or else by pivots."""

import math

import numpy as np

from l12bench.algorithms.adaptive.model import Model
from l12bench.algorithms.adaptive.pool import Pool, spare_columns
from l12bench.algorithms.adaptive.survey import Survey
from l12bench.algorithms.adaptive.sweeps import sweeps_for
from l12bench.algorithms.adaptive.workspace import Point, Workspace
from l12bench.linalg import Array, is_complex, norm

# The time is not sensitive to these: the values tried for most were within a fifth of each other.
_REDUCTION, _STAGE_REDUCTION = 0.2, 0.12  # of the gap by a round: at λ, and on the way there
_NEW_COLUMNS, _NEW_PER_ENTRY = 20, 0.7  # in a working set, beside the support
_SPARE_COLUMNS, _SPARE_PER_ENTRY = 60, 0.3  # the same in the pool, where each costs more
_REACH = 2.0  # times gap/√m: about as far as a round moves a correlation
_LAG = 0.1  # of the tilt's last turn: finer sweeps would be undone by its next
_TURN_PRECISION = 0.01  # of the worst excess: the pool may lack columns that matter that much
_PATIENCE = 1.5  # times the work of a factorisation, which sweeps get first
_OUTGROWN = 8  # times the work of the sweeps: if a factorisation costs more, they go on

# Work, as in sweeps.py: that of Python for a new tilt, and for a round.
_TILT_WORK, _ROUND_WORK = 2e5, 8e5
_BLAS_GAIN = 6  # how many multiplications a matrix product does in the time of one in a sweep
_MOST_SWEEPS = 300  # in a round, so that a run sees iterates, and can mind its time
_DRIFTING_SWEEPS = 40  # after which a residual that was only updated is computed anew

Lower = tuple[Array, Array, Array]  # some columns, x on them, and the residual


class Rounds:
    """Sweeps until they have cost more than a factorisation would. From then on, pivots.

    Sweeps need no set-up and no memory, but crawl where the support's columns are nearly
    dependent. Pivots are exact whatever the angles. This rule needs to know neither in advance.
    """

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._sweeps, self.pool = workspace, sweeps_for(workspace), Pool(workspace)
        self._product_work = self._sweeps.column_work * len(workspace.norms)
        self._typical_norm = norm(workspace.norms) / math.sqrt(len(workspace.norms))
        self.start_afresh()

    def start_afresh(self) -> None:
        """Go back to sweeps, which are quicker where the support has far to go."""
        self._spent, self._is_pivoting = 0.0, False
        self._last = math.inf, 0.0  # the gap before the last round of sweeps, and their work

    def lower(self, point: Point, model: Model, found: Survey, finest: float) -> Lower:
        """Reduce the gap that was `found`, though not far below `finest`."""
        (A, _, target, _), size = self._workspace.problem, len(found.support)
        wanted = _SPARE_COLUMNS + int(_SPARE_PER_ENTRY * size)
        spare = 0 if is_complex(A) else spare_columns(A, size, wanted)
        cost = self._factorisation_work(size) if spare else math.inf
        self._is_pivoting |= self._spent > _PATIENCE * cost < self._work_left(found.gap, finest)
        self._is_pivoting &= cost < _OUTGROWN * self._spent
        if model.lmbd == target:
            enough, finest = _REDUCTION * found.gap, finest / 4
        else:
            enough = finest = _STAGE_REDUCTION * found.gap
        if self._is_pivoting:
            return self._pivot(point, model, found, finest, spare)
        return self._sweep(point, model, found, finest, max(enough, finest), cost)

    def _factorisation_work(self, size: int) -> float:
        """Of the Gram matrix, its factor, and the Python around them."""
        width = size + _SPARE_COLUMNS
        if self._sweeps.takes_all_columns:  # a product for each column
            gram = width * self._product_work
        else:
            gram = width * width * self._sweeps.column_work / _BLAS_GAIN
        return gram + size**3 / _BLAS_GAIN + 2 * _ROUND_WORK

    def _work_left(self, gap: float, finest: float) -> float:
        """For sweeps that go on at the rate of their last round."""
        before, work = self._last
        return work * math.log(gap / finest) / math.log(before / gap) if gap < before else math.inf

    def _pivot(self, point: Point, model: Model, found: Survey, finest: float, spare: int) -> Lower:
        margin = model.weight.max() / self._typical_norm
        self.pool.hold(point.x, found.nearest(self._workspace.norms, margin, spare))
        values = self.pool.descend(model, max(finest, _TURN_PRECISION * found.worst))
        columns = self.pool.columns
        return columns, values, self._workspace.columns.residual(columns, values)

    def _working_set(self, found: Survey) -> Array:
        m, n = self._workspace.problem.A.shape
        if self._sweeps.takes_all_columns:
            return np.arange(n)
        margin = _REACH * found.gap / math.sqrt(m) / self._typical_norm
        most = _NEW_COLUMNS + int(_NEW_PER_ENTRY * min(len(found.support), m))
        return np.sort(found.nearest(self._workspace.norms, margin, most))  # as they lie in memory

    def _sweep(
        self, point: Point, model: Model, found: Survey, finest: float, enough: float, cap: float
    ) -> Lower:
        """Until the gap is small `enough`, or finer while that is cheap, for work up to `cap`."""
        working, sweeps = self._working_set(found), self._sweeps
        sweeps.start(point, working, model.weights(working))
        # Beside the columns, a sweep goes through the residual four times.
        work = (len(working) + 4) * sweeps.column_work + sweeps.step_work
        cheap = 0.0 if sweeps.takes_all_columns else (self._product_work + _ROUND_WORK) / 2
        most = math.ceil(min(cap / work, _MOST_SWEEPS))
        batch = math.ceil((2 * _TILT_WORK if model.is_concave else cheap or work) / work)
        tilt, turned = model.tilt(working, sweeps.values), found.gap * model.is_concave
        count, spent, moved, goal = 0, 0.0, math.inf, finest
        while count < most and max(moved, turned) > goal:
            taken, moved = sweeps.take(tilt, max(goal, _LAG * turned), min(batch, most - count))
            count, spent = count + taken, spent + taken * work + _TILT_WORK * model.is_concave
            if model.is_concave:
                earlier, tilt = tilt, model.tilt(working, sweeps.ahead)
                turned = sweeps.turn(earlier, tilt)
            goal = finest if spent < cheap else enough
        self._spent, self._last = self._spent + spent, (found.gap, spent)
        if count > _DRIFTING_SWEEPS:
            return working, sweeps.values, self._workspace.columns.residual(working, sweeps.values)
        return working, sweeps.values, sweeps.residual
