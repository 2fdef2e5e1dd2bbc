"""Rows under any likelihood as weighted measurements, by expectation propagation.

Each row is stood in for by the normal measurement that would move a belief about its entry of
Ax by as much. VAMP forms that belief, so the stand-ins and x are found together. This is
generalised VAMP (Schniter, Rangan and Fletcher, 2016) with a variance for each row.
"""

import math
from collections.abc import Iterator
from copy import copy
from typing import Any

import numpy as np

from l12bench.algorithms.auto.fit import Fit
from l12bench.algorithms.auto.scorer import Proposal
from l12bench.algorithms.auto.standard_form import StandardForm
from l12bench.algorithms.bayesian.vamp import settled_belief, vamp
from l12bench.common.checks import InputError
from l12bench.common.progress import has_time
from l12bench.iteration import small_step
from l12bench.linalg import EPS, NO_COLUMNS, Array, inner, norm
from l12bench.model.priors import Belief
from l12bench.operators import DenseSensing, Sensing
from l12bench.operators.adjusted import CentredSensing, centred, orthonormal
from l12bench.operators.ridge import Ridge, ridge_once
from l12bench.operators.rows import lazily_mixed_rows, picking, row_squares
from l12bench.operators.storage import SMALL_ENTRIES

_ROUNDS = 150
_DAMPING = 0.6  # the share of each new stand-in that is taken
_LEAST_NOISE = 1e-14  # of the power of Ax: with less, the weights would outrun double precision
_WEIGHTLESS = 1e-8  # of the largest precision: a row with less is left out of a solve
_DIRECT_WORK = 2**30  # m·k²: up to this, k columns are worth writing out and factorising
_SETTLED = 1e-4  # the relative step, on a fixed support


class Linearised:
    """The stand-ins, and the belief about x at which they were formed.

    VAMP calls it as its ridge solver, and each call renews them. The `likelihood` is `Intervals`
    or a `Pointwise` law.
    """

    belief: Belief
    support = NO_COLUMNS
    is_settled = False
    is_refit = False  # whether only the support was free, and VAMP's prior had no part
    evidence = -math.inf  # of a refit: how well it predicts, less the cost of its support

    def __init__(self, form: StandardForm, likelihood: Any, is_scale_free: bool) -> None:
        self.form, self.likelihood, self.is_scale_free = form, likelihood, is_scale_free
        self.constant = form.constant if form.faults.offset else None
        self._free(form.A, 0.0, None)

    def _free(self, A: Sensing, fixed: Any, sites: Any) -> None:
        """Go on with these columns. The others add `fixed` to Ax."""
        self.A = DenseSensing(A.entries()) if A.can_factorise_often else A
        self.fixed, self.sites, self.sizes = fixed, sites, row_squares(self.A)
        self._left_out: Any = None  # each row's mean and variance, given the others

    def _least_noise(self, power: float) -> float:
        return max(self.form.least_noise * (not self.is_scale_free), _LEAST_NOISE * power)

    @property
    def faintest(self) -> float:
        """A precision that tells nothing, for where x meets every interval with room to spare."""
        return 1e-12 / (np.mean(self.image**2) + self.belief.noise)

    def proposal(self) -> Proposal:
        mean, variance, inclusion, _, _, freedom = self.belief
        noise = 1 / (self.update.sites[0].max() + self.faintest)
        return Proposal("VAMP", mean, freedom, noise, variance, inclusion)

    def by_vamp(self) -> "Linearised":
        """Under the form's sparse prior. Its b only sets the scale of the first round."""
        form, states = self.form, dict[float, Linearised]()  # the best, and the latest
        is_flat = form.energy <= (EPS * form.length) ** 2  # as where the rows are all alike
        b = form.b + is_flat * (form.length or 1.0) * EPS**0.5
        prior, least = form.prior(energy=norm(b) ** 2), self._least_noise(norm(b) ** 2 / form.rows)

        def beliefs() -> Iterator[Belief]:
            for belief in vamp(form.A, b, prior, ridge=self, least_noise=least):
                if len(states) > 1:
                    del states[max(states)]
                # Rounds are compared by how well they predict each row from the others.
                self.belief, rating = belief, -self.update.log_likelihood
                states[rating], length = copy(self), norm(belief.mean) * self.is_scale_free
                yield belief._replace(mean=belief.mean / (length or 1.0), held_out=rating)

        if (last := settled_belief(beliefs(), _ROUNDS, math.inf)) is None:
            raise InputError("b or the intervals are beyond double precision, and cannot be fitted")
        end = states.get(last.held_out, states[min(states)])
        end.support, end.is_settled = end.proposal().strongest(form), end.belief is self.belief
        return end

    def on(self, support: Array, x: Array | None = None, likelihood: Any = None) -> "Linearised":
        """If only these entries of x are free, each about as large as it is now."""
        form, refit, x = self.form, copy(self), self.belief.mean if x is None else x
        refit.is_refit, refit.is_settled, refit.evidence = True, False, -math.inf
        if not (values := x[support]).any():
            return refit
        block, fixed, noise = form.A.columns(support), x.copy(), self.belief.noise
        if block.factorisation_work <= _DIRECT_WORK and math.prod(block.shape) <= SMALL_ENTRIES:
            block = DenseSensing(form.A.gather(support))
        refit.support, refit.likelihood, fixed[support] = support, likelihood or self.likelihood, 0
        refit._free(block, form.A.dot(fixed[:, 0]), self.update.sites)
        slab, least = np.mean(values**2), self._least_noise(np.mean(self.image**2))
        for done in range(_ROUNDS):
            solved = refit(np.zeros_like(values), slab, noise)
            values, previous, before = slab * solved.pull, values, noise
            noise = max(noise * solved.misfit / solved.trace, least)
            is_still = done > 3 and small_step(values, previous, _SETTLED) and noise > 0.95 * before
            if is_still or not has_time():
                break
        fixed[support], refit.belief = values, self.belief._replace(mean=fixed, noise=noise)
        refit.evidence = refit.update.log_likelihood - Fit(form, support, x).cost_of_places()
        return refit

    def __call__(self, centre: Array, variance: float, noise: float) -> Ridge:
        if self.sites is None:
            typical, ones = self.likelihood.typical(), self.constant
            level = 0 * typical if ones is None else typical - centred(typical, orthonormal(ones))
            self.sites = self.likelihood.update(level, variance * self.sizes, noise)[0].sites
        elif self._left_out:
            latest, self.likelihood = self.likelihood.update(*self._left_out, noise)
            self.sites = self.sites + _DAMPING * (latest.sites - self.sites)
        solved, freedom = self._solve(centre, variance)
        precision, pull = self.sites
        spread = self.sizes * _leverage_unit(precision * self.sizes, freedom)
        self._left_out = self.image - spread * (pull - precision * self.image), spread
        self.update: Any = self.likelihood.update(*self._left_out, noise)[0]
        trace = max(self.update.trace, 1e-100)
        # The noise moves by their ratio, which is wild while the belief is still far off.
        misfit = min(max(self.update.misfit, trace / 4), trace * 4)
        return solved._replace(misfit=misfit, trace=trace)

    def _solve(self, centre: Array, variance: float) -> tuple[Ridge, float]:
        precision, pull = self.sites
        rows = np.flatnonzero(precision > _WEIGHTLESS * precision.max())
        rows = rows if rows.size else np.arange(len(pull))
        scales = np.sqrt(precision[rows] + 1e-300)[:, None]
        b = (pull - precision * self.fixed)[rows, None] / scales
        level = None if self.constant is None else orthonormal(scales * self.constant[rows])
        if isinstance(self.A, DenseSensing) and self.A.can_factorise_often:
            entries = scales * self.A.matrix[rows]
            entries = entries if level is None else centred(entries, level)
            A: Sensing = DenseSensing(np.asfortranarray(entries))
        else:
            A = lazily_mixed_rows(self.A, picking(rows, scales[:, 0], len(pull)))
            A = A if level is None else CentredSensing(A, level)
        solved = ridge_once(A, b if level is None else centred(b, level), centre, variance)
        self.image: Array = self.A.dot((centre + variance * solved.pull)[:, 0]) + self.fixed
        freedom = variance * solved.stiffness * len(centre)
        if self.constant is not None:
            misfit = (pull - precision * self.image)[rows] / scales[:, 0]
            offset = np.linalg.lstsq(scales * self.constant[rows], misfit)[0]
            self.image, freedom = self.image + self.constant @ offset, freedom + len(offset)
        return solved, freedom


def _leverage_unit(strengths: Array, freedom: float) -> float:
    """The τ at which the rows' leverages τs/(1 + τs) add up to the fit's degrees of freedom."""
    freedom = min(freedom, 0.999 * np.count_nonzero(strengths))
    unit = freedom / (strengths.sum() or 1.0)
    for _ in range(50):  # Newton's steps rise to the root of a concave function
        slack = 1 / (1 + unit * strengths)
        short = freedom - (1 - slack).sum()
        if short <= 1e-6 * freedom:
            break
        unit += short / inner(strengths, slack * slack)
    return unit
