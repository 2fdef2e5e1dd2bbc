"""SuSiE: the sum of single effects, by iterative Bayesian stepwise selection."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from l12bench.algorithms.base import Iterative, require_real_entries
from l12bench.algorithms.bayesian.single_effects import SumOfEffects
from l12bench.algorithms.regression import Regression
from l12bench.common.checks import require_choice, require_flag, require_integer
from l12bench.iteration import Iterate, Problem

# As in susieR: the nats gained in a sweep at which a fit ends, and a preparatory one; the most
# sweeps in a fit; and the share of b's variance that `susie_auto` first takes for noise.
_SETTLED, _ROUGHLY_SETTLED, _SWEEPS, _COLD = 1e-3, 1.0, 100, 0.01
_ROUGH_SWEEPS = 20  # so that several doublings fit the default budget
_IN_USE = 0.01  # log Bayes factor. Spare effects fit noise, with factors that only tend to 0
_STORED_ENTRIES = 2**27  # 1 GiB for all the effects


@dataclass(frozen=True)
class SuSiE(Iterative):
    """The posterior mean of a sum of effects, each on one unknown column.

    Parameters
    ----------
    effects : int
        L, the number of effects at first.
    grow : bool
        Whether to search for L as well. False makes one fit, as susieR's `susie` does.
    intercept : bool or None
        Whether to fit an offset. None does, unless A has a constant column of its own.

    Notes
    -----
    With the columns standardised, and x = Σ x_l, an iteration updates each effect in turn::

        r    = b − A(x − x_l)
        V_l  = the prior variance, perhaps 0, under which r has the greatest evidence
        α_lj ∝ exp(V_l/(V_l + σ²) · (a_jᵀr)²/2σ²)
        x_lj = α_lj · V_l/(V_l + σ²) · a_jᵀr

    Then σ² = E‖b − Ax‖²/m. A fit ends when the lower bound on the evidence gains under 0.001.

    With many effects, such a fit takes the weaker ones for noise. So `grow` starts again, as
    susieR's `susie_auto` does: it holds σ² low and each V_l high, frees σ², and then frees the
    V_l. While all effects are in use, it doubles L, up to min(m, n), and repeats those stages.
    The answer is the state with the highest bound. λ plays no part.

    References
    ----------
    G. Wang, A. Sarkar, P. Carbonetto and M. Stephens, "A simple new approach to variable
    selection in regression, with application to genetic fine mapping", J. R. Stat. Soc. B
    82(5), 2020.
    """

    effects: int = 10
    grow: bool = True
    intercept: bool | None = None

    tuning = None

    def check(self, A: Any) -> None:
        require_real_entries("SuSiE", A, takes_sparse=True)
        require_integer("effects", self.effects)
        require_flag("grow", self.grow)
        require_choice("intercept", self.intercept, (None, True, False))

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, _, _ = problem
        data = Regression(A, b, self.intercept)
        best, highest = data.answer("SuSiE", A.zeros(), A.zeros()), -math.inf
        for model in () if data.has_nothing_to_fit() else self._sweeps(data):
            if (bound := model.bound(model.noise)) > highest:
                best, highest = data.answer("SuSiE", *model.posterior()), bound
            yield best._replace(final=False, at_target=False)
        yield best

    def _sweeps(self, data: Regression) -> Iterator[SumOfEffects]:
        """The model after each sweep of each fit."""
        m, n = len(data.y), len(data.live)
        most, count = min(m, n, _STORED_ENTRIES // (m + 2 * n)), min(self.effects, n)
        model = SumOfEffects(data)
        variance, cold = model.misfit, _COLD * model.noise  # b's, for a unit column and a row
        model.grow_to(count)
        yield from _fit(model)
        model = SumOfEffects(data)
        while self.grow:
            model.grow_to(count)
            yield from _fit(model, cold, variance)
            yield from _fit(model, None, variance)
            yield from _fit(model)
            if count >= most or sum(effect.evidence > _IN_USE for effect in model.effects) < count:
                return
            count = min(2 * count, most)


def _fit(
    model: SumOfEffects, noise: float | None = None, prior: float | None = None
) -> Iterator[SumOfEffects]:
    """Sweep until the bound settles. Each of the two variances is learned unless it is given."""
    settled, sweeps = (_SETTLED, _SWEEPS) if prior is None else (_ROUGHLY_SETTLED, _ROUGH_SWEEPS)
    bound = -math.inf
    for _ in range(sweeps):
        assumed = noise or model.noise
        model.sweep(assumed, prior)
        yield model
        previous, bound = bound, model.bound(assumed)
        if bound - previous < settled:
            return
