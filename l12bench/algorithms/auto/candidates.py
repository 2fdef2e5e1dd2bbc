"""The proposals for one standard form. Each also starts a search, and then a chain."""

from collections.abc import Callable, Iterator

import numpy as np

from l12bench.algorithms.auto import diagnostics, proposers, scorer
from l12bench.algorithms.auto.fit import Fit
from l12bench.algorithms.auto.sampler import Chain, can_resolve, can_sample
from l12bench.algorithms.auto.scorer import Outcome, Proposal
from l12bench.algorithms.auto.search import crossed, stepwise
from l12bench.algorithms.auto.standard_form import StandardForm
from l12bench.common.progress import has_time
from l12bench.linalg import mean_squares, norm
from l12bench.model.patterns import shows_runs
from l12bench.operators.adjusted import centred

MOST_TRIES = 5  # sets of faults, and rounds of burn-in
_SAMPLED_NONZEROS = 2000  # the budget of all chains together: some seconds
_LOCAL_CHAINS = 3  # the budget where a chain costs in proportion to its nonzeros
_RIVAL = 8.0  # log evidence: supports of one chain differ by this much, and a tenth a column


class Candidates:
    """Keeps the best fit that any method has led to, and what each has proposed."""

    def __init__(self, start: Fit) -> None:
        self.best, self.form, self.rng = start, start.form, np.random.default_rng(0)
        self.proposals: dict[Callable[[StandardForm], Proposal | None], Proposal] = {}
        self.chains: list[tuple[float, Proposal]] = []  # with the evidence of where each ended
        self.is_over = diagnostics.is_accepted(start, rank_is_known=True)
        self.is_coherent = not self.is_over and diagnostics.is_coherent(start)
        # Whether the support falls into clusters, so that each chain mends places of the last one.
        self.is_local = self.is_coherent and bool(crossed(start, start))

    def run(self) -> Iterator[Outcome]:
        """Cheapest first, until a fit is accepted or two methods agree. None is the search."""
        first, form, sampled = self.best, self.form, 0
        # These only lead to a support: near interpolation they understate their degrees of freedom.
        leads = proposers.sparse_ep, proposers.noiseless_vamp
        general = [None, proposers.lasso, proposers.least_squares]
        bayesian = [proposers.amp, proposers.sparse_vamp, *leads, proposers.positive_vamp]
        is_hinted = shows_runs(first.support, self.form.n)
        bayesian.insert(1 if is_hinted else len(bayesian), proposers.vamp_in_runs)
        # Where message passing's theory holds it is the quickest. Elsewhere it seldom settles.
        is_hard = self.is_coherent or (form.is_slow_to_factorise and form.has_alike_columns)
        order = general + bayesian if is_hard else bayesian + general
        budget = _SAMPLED_NONZEROS
        if self.is_local:
            order = [None] * MOST_TRIES + order[1:]
            budget = max(budget, _LOCAL_CHAINS * first.count)
        for proposer in order:
            if self.is_over or sampled > budget or not has_time("proposing"):
                return
            start = first
            if proposer is not None:
                if (proposal := proposer(self.form)) is None:
                    continue
                self.proposals |= {} if proposer in leads else {proposer: proposal}
                start = self._offer(Fit(self.form, proposal.strongest(self.form), proposal.x))
                if 2 * proposal.freedom > self.form.rows and not self.is_coherent:
                    continue  # near the limit of recovery, a chain is slow and seldom helps
            if not self.is_over and has_time("sampling") and can_sample(start):
                self._sample(start)
                sampled += start.count
            yield Outcome.of(self.best)

    def _offer(self, start: Fit) -> Fit:
        """Search from here, keep the end if it is the best so far, and return it."""
        end = stepwise(start)
        for fit in (end, crossed(self.best, end)):
            if fit and fit.evidence > self.best.evidence + 1e-6:
                self.best, self.is_over = fit, diagnostics.is_accepted(fit, rank_is_known=True)
        return end

    def _is_rival(self, evidence: float) -> bool:
        return evidence > self.best.evidence - _RIVAL - 0.1 * self.best.count

    def _sample(self, fit: Fit) -> None:
        # The noise starts at no less than 1% of b. With less, no move leads from a poor support.
        heat = max(4 * fit.noise, 1e-4 * self.form.length**2 / self.form.b.size)
        for _ in range(MOST_TRIES):  # burn in until the evidence stops rising
            # Each round starts from a pruned fit, as nearly dependent columns spoil the updates.
            if not (chain := Chain(fit, self.rng)).run(fit, passes=6, heat=heat):
                return
            before, fit, heat = fit, self._offer(fit.on(chain.support)), 0.0
            if self.is_over or not (has_time() and can_sample(fit)):
                return
            if abs(fit.evidence - before.evidence) < _RIVAL:
                break
        fit = self.best if crossed(fit, fit) else fit
        if not self._is_rival(fit.evidence) or not (chain := Chain(fit, self.rng)).run(fit, 2):
            return
        if not (mean := chain.run(fit, passes=16)):
            return
        end = max(fit.evidence, self._offer(fit.on(chain.support)).evidence)
        for other in (*(one for _, one in self.chains), *self.proposals.values()):
            spread = min(other.variance.sum(), mean.variance.sum())
            agree = mean_squares(other.x - mean.x).sum() < spread / 2
            # Near the limit of recovery, two methods can agree on a poor answer.
            self.is_over |= bool(agree and mean.freedom < self.form.rows / 2)
        self.chains.append((end, mean))
        self.is_over |= self._needs_no_second_opinion()

    def _needs_no_second_opinion(self) -> bool:
        """On a large A, any other method would take several times as long as a chain has."""
        is_slow = bool(self.chains) and self.form.is_slow_to_factorise
        return is_slow and diagnostics.is_plainly_sparse(self.best)

    def outcome(self) -> Outcome:
        """The scorer's answer. Unless x is clearly sparse, dense priors take part as well."""
        fit, form, proposals, lasso = self.best, self.form, self.proposals, proposers.lasso
        # Among many clusters, two chains seldom agree on all.
        is_settled = self.is_over or (self.is_local and len(self.chains) > 1)
        is_close = 10 * norm(fit.residual) < norm(centred(form.b))  # a mean is soon fitted
        is_sparse = is_settled and fit.is_well_above_noise and is_close
        is_sparse |= self._needs_no_second_opinion()
        textbook = proposers.ridge, lasso, proposers.least_squares
        for proposer in textbook[2:] if is_sparse else (proposers.compressible, *textbook):
            if proposer not in proposals and has_time("proposing") and (proposal := proposer(form)):
                proposals[proposer] = proposal
        if proposals and form.has_alike_columns:
            doubted = [proposals.pop(p) for p in [*proposals] if p not in textbook]
            if lasso in proposals:
                proposals[lasso] = scorer.borne_out(form, proposals[lasso], doubted)[0]
        others = [proposers.zero(form), *proposals.values()]
        chains = [c for c in self.chains if self._is_rival(c[0]) and c[1].freedom < form.rows]
        if self.is_local:  # earlier ones still have the mistakes that were mended since
            chains = [chain for chain in chains if chain[0] > chains[-1][0] - _RIVAL]
        if chains and can_resolve(fit):
            posterior, is_sound = self._pooled(chains), True
        else:
            sparse = [scorer.of_fit(fit), *(one for one in others if one.probability is not None)]
            posterior = min(sparse, key=lambda one: scorer.score(form, one))
            # Least squares flatters itself once it fills half the rows.
            is_sound = 2 * fit.count < form.rows or fit.is_well_above_noise
            is_sound &= posterior is sparse[0]
        favoured = [posterior] * (is_sound and not diagnostics.has_blind_spot(fit))
        return Outcome(fit, scorer.best_answer(fit, favoured, others), posterior)

    def _pooled(self, chains: list[tuple[float, Proposal]]) -> Proposal:
        """By the evidence of where they ended, which is partly chance if columns are in doubt."""
        ends, means = zip(*chains, strict=True)
        in_doubt = means[0].probability @ (1 - means[0].probability)
        weights = np.exp((np.array(ends) - max(ends)) / (2 + in_doubt / 2))
        # A chain that strays into a rare mode stays there for far more than its share of a run.
        strays = [one.variance.sum() + mean_squares(one.x - self.best.x).sum() for one in means]
        x = scorer.averaged(means, weights / np.add(strays, 1e-300)).x
        probability = np.average([one.probability for one in means], 0, weights)
        pooled = scorer.averaged(means, weights)._replace(x=x, probability=probability)
        apart = [mean_squares(self.form.A.dot_each(one.x - x)).sum() for one in means]
        spent = weights @ apart / weights.sum() / pooled.noise  # on choosing between the chains
        return pooled._replace(freedom=pooled.freedom + spent)
