"""Auto's choices: which methods to try, and which answer to keep. See docs/auto.md."""

from collections.abc import Iterator

import numpy as np

from l12bench.algorithms.auto.answers import from_fit, from_posterior, with_doubts
from l12bench.algorithms.auto.beliefs import EP, VAMP, Cleaned, Engine, Posterior, strongest
from l12bench.algorithms.auto.dictionary import Dictionary, Fit, mean_squares
from l12bench.algorithms.auto.neighbours import Neighbours
from l12bench.algorithms.auto.search import (
    QUIET,
    climb,
    interpolate,
    is_clear,
    search,
    shows_faults,
)
from l12bench.iteration import Iterate
from l12bench.linalg import Array, is_complex

_EP_WORK = 2**30  # m·n·min(m, n): a round of EP then takes some hundredths of a second
# Shares of b's variance. With more noise than the first, no fit is believed for being clear; with
# more than the second unpredictable, ridge is asked too.
_NOISY, _UNPREDICTABLE = 0.12, 0.15
# Ratios of held-out errors: what the compressible prior must gain for its many parameters,
# what ridge may lose, and what any posterior may lose to a fit, which flatters itself.
_COMPRESSIBLE_MARGIN, _RIDGE_MARGIN, _FIT_MARGIN = 0.95, 1.35, 3.0
_NEAR = 9.0  # three standard deviations, squared
_FEWEST_ROWS = 5  # so few cannot tell noise from signal, and are taken to have none
_HIDDEN_SIGNAL = 2.0  # held-out error over noise: beyond it, much of x is still unknown


class _Best:
    """The support with the most evidence so far."""

    def __init__(self, of: Dictionary, start: Array | None) -> None:
        self.of, self.method, self.confirmed = of, "search", False
        found = search(of) if start is None else of.fit(start) if start.size else None
        if found is None and shows_faults(of.fit(of.forced)):
            found = search(of, faults=True)
        self.neighbours = (
            climb(of.fit(found.support, found)) if found else Neighbours(of.fit(of.forced))
        )
        self._cleaned: Cleaned | None = None

    @property
    def fit(self) -> Fit:
        return self.neighbours.fit

    @property
    def cleaned(self) -> Cleaned:
        if self._cleaned is None or not np.array_equal(self._cleaned.fit.faults, self.fit.faults):
            self._cleaned = Cleaned(self.fit)
        return self._cleaned

    def offer(self, method: str, support: Array) -> None:
        """Climb from another method's support, and keep the better end."""
        rival = climb(self.of.fit(np.append(support, self.fit.faults), self.fit))
        if np.array_equal(rival.fit.support, self.fit.support):
            # A climb from next to nothing only repeats the search.
            shared = np.intersect1d(support, self.fit.support)
            self.confirmed |= len(shared) > self.fit.count / 2
        elif rival.fit.evidence > self.fit.evidence:
            self.method, self.neighbours, self.confirmed = method, rival, False

    def consult(self, engine: Engine) -> None:
        """Offer an engine's support, and once more if that shows up a fault in b."""
        for _ in range(2):
            cleaned = self.cleaned
            if cleaned.is_empty:
                return
            inclusion = cleaned.posterior(engine).belief.inclusion
            self.offer(engine.name, strongest(inclusion, 0.5, self.of.m))
            if self.is_proven or cleaned is self.cleaned:
                return

    @property
    def is_proven(self) -> bool:
        """Whether no other support needs to be looked for."""
        fit, neighbours = self.fit, self.neighbours
        if not is_clear(fit):
            return False
        has_no_rival = self.confirmed or not neighbours.is_crowded
        if fit.is_exact:
            # No other support of under half the rows fits, if A's columns are in general position.
            return has_no_rival or fit.reach > 2 * len(fit.support)
        return neighbours.is_white and has_no_rival


def answers(of: Dictionary, norms: Array, start: Array | None = None) -> Iterator[Iterate]:
    """Yield the best answer after each method.

    `norms` are those that A's columns had, and `start` the support of a search already made.
    """
    if of.m <= min(_FEWEST_ROWS, of.n) and of.is_dense:
        exact = interpolate(of)
        yield with_doubts(from_fit("search", exact, norms), exact, is_posterior=False)
        return
    best = _Best(of, start)
    can_factorise_often = of.is_dense and of.m * of.n * min(of.m, of.n) <= _EP_WORK
    if not best.is_proven:
        yield from_fit(best.method, best.neighbours, norms)
        best.consult(VAMP)
    if can_factorise_often and not best.is_proven and not _vamp_suffices(best):
        yield from_fit(best.method, best.neighbours, norms)
        _try_harder(best)
    posterior = _best_posterior(best, (VAMP, EP) if can_factorise_often else (VAMP,))
    if posterior is None:
        answer = from_fit(best.method, best.neighbours, norms)
    else:
        answer = from_posterior(posterior, norms)
    yield with_doubts(answer, best.neighbours, is_posterior=posterior is not None)


def _try_harder(best: _Best) -> None:
    of = best.of
    best.consult(EP)
    if not best.is_proven:
        best.offer("search", of.forced)  # one column at a time, where many at once went wrong
    if best.is_proven or best.cleaned.is_empty:
        return
    if best.neighbours.is_crowded:
        best.offer("ADMM", best.cleaned.l12_support(best.fit.noise))
    if not (is_clear(best.fit) or of.options.positive or is_complex(of.b)):
        best.offer("VAMP with a positive prior", best.cleaned.positive_support())


def _vamp_suffices(best: _Best) -> bool:
    """Whether noise, and not a poor search, is what keeps the fit from being clear."""
    if best.cleaned.is_empty or best.neighbours.is_coherent:
        return False
    posterior = best.cleaned.posterior(VAMP)
    belief = posterior.belief
    return posterior.settled and belief.held_out < _HIDDEN_SIGNAL * belief.noise


def _with_offset_if_it_predicts(cleaned: Cleaned) -> Cleaned:
    """Columns far from zero can stand in for an offset in a sparse fit, but predict worse."""
    fit, of = cleaned.fit, cleaned.fit.of
    if not of.allowed[of.n] or of.n in fit.faults or cleaned.power < 2 * cleaned.variation:
        return cleaned
    centred = Cleaned(of.fit(np.append(fit.support, of.n), fit))
    if centred.is_empty:
        return cleaned
    without, with_it = (one.posterior(VAMP, True).belief.held_out for one in (cleaned, centred))
    return centred if with_it < without else cleaned


def _best_posterior(best: _Best, engines: tuple[Engine, ...]) -> Posterior | None:
    """A posterior mean, where the data leave many coefficients in doubt; or None for the fit."""
    fit, cleaned = best.fit, best.cleaned
    if fit.is_exact or cleaned.is_empty:
        return None
    most_noise = _NOISY if best.neighbours.is_coherent else QUIET
    if is_clear(fit) and fit.noise < most_noise * cleaned.variation:
        return None
    cleaned = _with_offset_if_it_predicts(cleaned)

    def score(posterior: Posterior) -> float:
        return posterior.belief.held_out / (_COMPRESSIBLE_MARGIN if posterior.compressible else 1)

    if (
        fit.of.is_dense
        and not fit.of.options.positive
        and fit.noise > _UNPREDICTABLE * cleaned.variation
    ):
        # Real tables: no prior fits, and an average predicts better than either part.
        dense, ridge = cleaned.posterior(VAMP, compressible=True), cleaned.ridge()
        if ridge.belief.held_out < _RIDGE_MARGIN * dense.belief.held_out:
            return dense.averaged_with(ridge)
    limit = _FIT_MARGIN * fit.noise * fit.of.m / max(fit.spare, 1)
    # VAMP first: EP's sites adapt to the rows, which makes its held-out error too hopeful.
    for engine in engines:
        both = cleaned.posterior(engine), cleaned.posterior(engine, compressible=True)
        sound = [one for one in both if one.settled and one.belief.held_out < limit]
        # Without a factorisation VAMP is less sure-footed, and must stay near the fit.
        sound = [one for one in sound if fit.of.is_dense or _is_near(one, fit)]
        if sound:
            return min(sound, key=score)
    return None


def _is_near(posterior: Posterior, fit: Fit) -> bool:
    """Whether they differ by no more than the posterior's own uncertainty explains."""
    gap, belief = posterior.belief.mean.copy(), posterior.belief
    gap[fit.support[: fit.count]] -= fit.values[: fit.count]
    return not fit.count or mean_squares(gap).sum() < _NEAR * belief.variance.sum()
