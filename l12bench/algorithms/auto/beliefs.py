"""Message passing and ℓ1-2, on what is left of a problem once its faults are taken out."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from l12bench.algorithms.admm import ADMM
from l12bench.algorithms.auto.dictionary import ROUNDING, Fit, mean_squares
from l12bench.algorithms.ep import ep
from l12bench.algorithms.vamp import orthogonal_rows, vamp
from l12bench.iteration import Problem, small_step
from l12bench.linalg import Array, matmul, norm
from l12bench.model.priors import FIRST_SNR, Belief, Prior
from l12bench.operators import DenseSensing, as_sensing
from l12bench.operators.unit_columns import scale_to_unit

_SETTLED = 5e-4  # the relative step; a climb or a refit supplies the remaining digits
_DIVERGED = 100.0  # times b's power, in held-out error
_ADMM_STEPS, _ADMM_REG = 600, (1e-5, 5e-2)
_RIDGE_WEIGHTS = np.geomspace(1e-6, 1e2, 25)  # over ‖A‖²


class Engine(NamedTuple):
    """A method of message passing, and the most rounds that it is given."""

    name: str
    run: Callable[..., Iterator[Belief]]
    rounds: int


VAMP, EP = Engine("VAMP", vamp, 150), Engine("EP", ep, 80)


class Posterior(NamedTuple):
    """Where an engine ended, in the units of the dictionary's columns."""

    method: str
    belief: Belief
    around: Fit  # whose faults were taken out
    settled: bool = True
    compressible: bool = True

    def averaged_with(self, other: "Posterior") -> "Posterior":
        """The mixture of the two in equal parts."""
        one, two = self.belief, other.belief
        mixed = Belief(*map(_midpoint, one, two))
        mixed = mixed._replace(variance=mixed.variance + mean_squares(one.mean - two.mean) / 4)
        return self._replace(method=f"{self.method}, averaged with {other.method}", belief=mixed)


def _midpoint(first: Any, second: Any) -> Any:
    return (first + second) / 2


class Cleaned:
    """A and b without the offset and the outliers of a fit."""

    def __init__(self, fit: Fit) -> None:
        of, self.fit = fit.of, fit
        self.A, self.b, self.scales = of.A, of.b, np.ones(of.n)
        if fit.faults.size and of.is_dense:
            both = np.delete(np.hstack((of.A.matrix, of.b)), fit.outliers, axis=0)
            if len(fit.faults) > len(fit.outliers):
                # A reflection puts the constant in the first row. Centring would leave a
                # direction without noise, which looks like a perfect prediction.
                both = both[1:] - (both.sum(axis=0) / len(both) ** 0.5 + both[0]) / (
                    len(both) ** 0.5 + 1
                )
            both = np.asfortranarray(both)
            entries, self.b = both[:, : of.n], both[:, of.n :]
            entries[:, np.linalg.norm(entries, axis=0) < 1e-12] = 0  # all of it was a fault
            self.A, self.scales = DenseSensing(entries), scale_to_unit(entries)
            self.A.start_sharing()
        elif fit.faults.size:
            self.b = of.b - as_sensing(of.operator(fit.faults)).dot_each(fit.values[fit.count :])
        self.power = norm(self.b) ** 2 / max(self.b.size, 1)
        self.variation = float(self.b.var(axis=0).mean()) if self.b.size else 0.0
        self._posteriors: dict[tuple[str, bool], Posterior] = {}

    @cached_property
    def is_empty(self) -> bool:
        """Whether nothing is left for A to explain."""
        is_rounding = norm(self.b) <= ROUNDING * norm(self.fit.of.b)
        return is_rounding or not self.A.adjoint_each(self.b).any()

    def _in_dictionary_units(self, belief: Belief) -> Belief:
        mean, variance = belief.mean / self.scales[:, None], belief.variance / self.scales**2
        return belief._replace(mean=mean, variance=variance)

    def posterior(self, engine: Engine, compressible: bool = False) -> Posterior:
        """The last belief if the engine settles, and otherwise the one that predicts best."""
        key = engine.name, compressible
        if key not in self._posteriors:
            belief, settled = self._settle(engine, compressible, self.fit.of.options.positive)
            method = f"{engine.name} with a compressible prior" if compressible else engine.name
            belief = self._in_dictionary_units(belief)
            self._posteriors[key] = Posterior(method, belief, self.fit, settled, compressible)
        return self._posteriors[key]

    def _settle(self, engine: Engine, compressible: bool, positive: bool) -> tuple[Belief, bool]:
        kind = Prior.compressible if compressible else Prior.sparse
        prior = kind(*self.A.shape, self.power * len(self.b), positive)
        # EP learns the noise slowly, so it starts from what VAMP has found, if that is more.
        known = self._posteriors.get((VAMP.name, False)) if engine is EP else None
        snr = min(self.power / known.belief.noise, FIRST_SNR) if known else FIRST_SNR
        beliefs = engine.run(self.A, self.b, prior, snr=snr)
        best = latest = next(beliefs)
        settled = False
        for belief in islice(beliefs, engine.rounds):
            if not belief.held_out < _DIVERGED * self.power:
                break
            settled = bool(belief.mean.any()) and small_step(belief.mean, latest.mean, _SETTLED)
            latest = belief
            if settled or belief.held_out < best.held_out:
                best = belief
            if settled:
                break
        return best, settled

    def positive_support(self) -> Array:
        """VAMP's support on the guess that x ≥ 0, which needs fewer rows where it is right."""
        return strongest(self._settle(VAMP, False, True)[0].inclusion, 0.5, len(self.b))

    def ridge(self) -> Posterior:
        """Ridge regression, at the weight with the least leave-one-out error. A is dense."""
        assert isinstance(self.A, DenseSensing)
        left, rows, values = orthogonal_rows(self.A)
        inside, squares = matmul(left, self.b, adjoint=True), np.abs(left) ** 2

        def errors(weight: float) -> tuple[float, float, float]:
            kept = values / (values + weight)
            residual = self.b - matmul(left, kept[:, None] * inside)
            room = 1 - (squares * kept).sum(axis=1)
            noise = mean_squares(residual).sum() / room.sum()
            return (mean_squares(residual) / room**2).mean(), noise, weight

        held_out, noise, weight = min(map(errors, values[-1] * _RIDGE_WEIGHTS))
        mean = rows.adjoint_each(inside / (values + weight)[:, None])
        known = (np.abs(rows.matrix) ** 2 / (values + weight)[:, None]).sum(axis=0)
        variance = noise / weight * np.maximum(1 - known, 0)
        belief = Belief(mean, variance, np.ones(len(mean)), noise, held_out)
        return Posterior("ridge", self._in_dictionary_units(belief), self.fit)

    def l12_support(self, noise: float) -> Array:
        """The support that ADMM finds for ℓ1-2, which suits the most coherent columns."""
        found = []
        for b in self.b.T:
            b = np.ascontiguousarray(b)
            largest = float(np.abs(self.A.adjoint(b)).max())
            lmbd = largest * float(np.clip(noise**0.5 / (largest or 1.0), *_ADMM_REG))
            found.append(np.abs(ADMM().result(Problem(self.A, b, lmbd, 1e-5), _ADMM_STEPS)["x"]))
        return strongest(np.sum(found, axis=0), 0.0, len(self.b))


def strongest(scores: Array, threshold: float, m: int) -> Array:
    """The columns that score over the threshold; no more than leave some rows to spare."""
    count = min(np.count_nonzero(scores > threshold), int(0.9 * m))
    return np.argsort(-scores, kind="stable")[:count]
