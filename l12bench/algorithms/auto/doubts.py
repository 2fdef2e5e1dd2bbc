"""The final check's warnings. Each says what was seen, and names a cause only on evidence."""

import math
from collections.abc import Iterator

import numpy as np

from l12bench.algorithms.auto import diagnostics
from l12bench.algorithms.auto.diagnostics import DOUBTFUL_ERROR
from l12bench.algorithms.auto.fit import Fit
from l12bench.algorithms.auto.measurements import Measurements, Options
from l12bench.algorithms.auto.scorer import Outcome
from l12bench.algorithms.auto.search import stepwise
from l12bench.algorithms.auto.standard_form import StandardForm
from l12bench.linalg import NO_COLUMNS, Array, mean_squares, neighbour_correlation, norm
from l12bench.model.evidence import ODDS_AGAINST, slab_of
from l12bench.model.likelihoods.intervals import clipped_levels
from l12bench.model.patterns import shows_runs
from l12bench.operators import Sensing
from l12bench.operators.adjusted import centred
from l12bench.operators.ridge import dense_gain

_CHANCE = 10.0  # times the noise's variance: the most of b that a few columns explain by chance
_TIED_AT_ZERO = "If those zeros only bound the true values, give them as intervals"
_FILL_THE_GAP = "If there is a long gap in the samples, measure inside it"
_NEARLY_DEPENDENT = 0.1  # a singular value of unit columns: it magnifies the noise tenfold
_TWINS = 0.9  # the share of an unused column in the support's span, as under a blur of 2 samples


def doubts_of(outcome: Outcome, error: float, excess: float) -> Iterator[str]:
    """`error` is the estimate of RelErr, and `excess` what correlated noise has added to it."""
    fit, answer, form, objection = outcome.fit, outcome.answer, outcome.form, outcome.objection
    if objection:
        yield objection
    included = form.given.options.included
    if (apart := _independence_of_included(form) if included else 1.0) < 1e-12:
        cause = "the included columns, with any intercept, are dependent or use up all the rows"
        yield f"{cause}, so x may be off by more than estimated. Include fewer."
        return
    if not (fit.count or fit.x.any() or included) and error > DOUBTFUL_ERROR:
        explained = mean_squares(form.A.dot_each(answer.x)).sum()
        if explained <= answer.noise * (2 * answer.freedom + _CHANCE):
            yield (
                "no column of A explains b better than noise would, so x is close to 0. Check "
                "that b belongs to A and that x is sparse; if it is, take more measurements."
            )
            return
    if not fit.spare and answer.x is fit.x:
        cause = "the fit uses as many columns as b has independent entries, so any b would fit"
        yield f"{cause} and the noise cannot be judged. Take more measurements."
        return
    # An objection accounts for all that is odd in the residual.
    of_noise = () if objection or form.given.is_linearised else _faults_of_noise(outcome, excess)
    for cause, advice in (*of_noise, *_faults_of_columns(outcome, error)) if error else ():
        yield f"{cause}, so x may be off by more than estimated. {advice}."
    noise, has_law = "", form.given.options.likelihood and not objection
    if form.given.filter and form.given.filter.partial[0] > 0.5:
        noise = "the noise " + ("drifts" if _is_a_series(fit) else "is correlated from row to row")
    if error > DOUBTFUL_ERROR:
        share = math.sqrt(answer.noise * form.b.size) / (norm(form.b) or math.inf)
        is_coherent = diagnostics.is_coherent(fit) or apart < _NEARLY_DEPENDENT
        yield large_error(form, error, share, is_coherent, noise)
    elif noise and error and form.has_alike_columns:
        yield (
            f"{noise}. That is allowed for, but among columns so alike it can move an entry to a "
            "neighbour, so x may be off by more than estimated."
        )
    elif has_law and form.has_alike_columns and fit.overlap > _TWINS:
        yield (
            "some columns of A are nearly alike, and the estimated error does not allow for an "
            "entry that belongs to another of them, so x may be off by more than estimated."
        )


def _independence_of_included(form: StandardForm) -> float:
    """Their least singular value, at unit length and with the offsets. 0 if they fill the rows."""
    sizes = np.linalg.norm(form.constant, axis=0)
    is_used = (sizes > 0) | (np.arange(len(sizes)) >= form.given.observed.parts)
    block = (form.constant / (sizes + 1e-300))[:, is_used]
    return float(np.linalg.svdvals(block)[-1]) * (block.shape[1] < len(block))


def smoothness(fit: Fit, steps: int = 0) -> float:
    """The correlation of neighbouring rows in a typical chosen column, or in its differences."""
    columns = fit.support[:: fit.count // 8 + 1] if fit.count else np.arange(1)
    sample = fit.form.given.A.gather(columns)
    return np.median([*map(neighbour_correlation, centred(np.diff(sample, steps, axis=0)).T)])


def _is_a_series(fit: Fit) -> bool:
    """Whether the rows are samples along some axis. A sorted table has trends, but rough steps."""
    return len(fit.form.b) > 2 and bool(smoothness(fit, 1) > 0 or holds_tones(fit.form.given.A))


def more_columns(fit: Fit) -> str:
    such = ", such as a drift or the error of a numerical derivative" * _is_a_series(fit)
    return f"Add columns for what the model lacks{such}"


def large_error(
    form: StandardForm, error: float, share: float, is_coherent: bool = False, noise: str = ""
) -> str:
    """The warning for an `error` over `DOUBTFUL_ERROR`, when this share of b looks like noise.

    `noise` describes that, if it is correlated.
    """
    limit = (
        f"{form.rows} independent measurements are too few for this many large entries, though "
        "Ax may still predict well. Take more or, if x is sparse in a basis, give that"
    )
    if noise:
        limit = (
            f"{noise}, and can hide or mimic entries in the columns that look like it. "
            "The other entries are better known"
        )
    elif is_coherent:
        limit = (
            "some columns of A are too alike to tell apart at this noise, though Ax may still "
            "predict well. Merge or drop such columns, or measure with less noise"
        )
    elif share > min(error, 0.4) or form.rows >= form.n:
        limit = f"about {min(share, 1):.0%} of b looks like noise. More measurements, or less "
        limit += "noise, would help"
    return f"x may be off by about {error:.0%} of its length: {limit}."


def excess_of_correlated_noise(fit: Fit) -> float:
    """The variance of x over what white noise would give it, as in an autoregression."""
    noise, m = neighbour_correlation(fit.residual), len(fit.residual)
    is_untestable = fit.leaves_only_rounding or not fit.count or fit.form.given.is_linearised
    if is_untestable or noise + 1 / fit.free - 1 < (level := diagnostics.least_correlation(m)):
        return 1.0
    sample = fit.form.A.gather(fit.support[:: fit.count // 16 + 1]).T
    columns = np.array([neighbour_correlation(column) for column in sample])
    basis = np.linalg.qr(sample.T)[0].T  # of what fitting took out: a shared mean counts once
    noise += (1 / fit.free - 1) * np.mean([neighbour_correlation(vector) for vector in basis])
    # It matters only to columns that vary from row to row in a regular way too.
    both = min(noise * np.abs(columns).max(), 1 - 1 / m)
    return (1 + both) / (1 - both) if noise > level and both > diagnostics.HARMFUL else 1.0


def _faults_of_noise(outcome: Outcome, excess: float) -> Iterator[tuple[str, str]]:
    """Whether the residual is what white noise of one size would leave."""
    fit, given = outcome.fit, outcome.form.given
    if given.has_ties and not fit.leaves_only_rounding:
        b = given.b[fit.form.kept, 0]
        if ties := np.count_nonzero(np.isin(b, clipped_levels(b))):
            cause = f"{ties} entries of b equal its largest or its least value"
            advice = "If b was clipped there, pass clipping=True"
            yield cause, advice if b.real.min() or np.sum(b == b.max()) > 1 else _TIED_AT_ZERO
    if diagnostics.exceeds_known_noise(fit) and outcome.answer.noise > fit.form.least_noise:
        cause = "the residual is larger than the noise that was given"
        cause += f", {math.sqrt(fit.scatter / given.noise):.2g} times" if given.noise else ""
        yield cause, "Check noise, or leave it out"
    elif fit.spare >= 32 and 4 * fit.scatter < fit.form.least_noise:
        cause = "the residual is under half the noise that was given, which may have hidden entries"
        yield cause, "Check noise, or leave it out"
    if excess > 1:
        yield "the residual is correlated from row to row, and not white", more_columns(fit)
    is_testable = fit.spare >= 32 and not fit.leaves_only_rounding
    if is_testable and diagnostics.unevenness(mean_squares(fit.residual)[:, None], fit.spare) > 1:
        cause = "the noise is not of one size: its level differs between stretches of rows"
        yield cause, "Give each row's inverse variance as weights"


def _faults_of_columns(outcome: Outcome, error: float) -> Iterator[tuple[str, str]]:
    """Whether A determines x at all."""
    fit, form, is_accepted = outcome.fit, outcome.fit.form, outcome.answer is outcome.posterior
    is_said = error > DOUBTFUL_ERROR or form.given.is_linearised
    if unseen := _count_unseen_columns(fit):
        yield (
            f"{unseen} columns of A have so few entries, or such small ones, that a usual "
            "coefficient would not show above the noise",
            _FILL_THE_GAP if _is_a_series(fit) else "Measure those columns in more rows",
        )
    elif blank := len(blank_columns(form)):
        yield f"A is zero in {blank} of its columns, of which b says nothing", "Drop those columns"
    x, may_have_dummies = fit.x / form.norms[:, None], form.faults.offset or _has_a_mean(fit)
    dummies = dummy_columns(form.given) if may_have_dummies else NO_COLUMNS
    # The check gives the dummies of a category that is a group a mean of zero.
    is_centred = not form.bounds and len(form.supports.members(dummies)) == 1 < len(dummies)
    if dummies.size and not is_centred and norm(x[dummies]) > error * norm(x):
        yield (
            f"columns {', '.join(map(str, dummies[:9] + 1))}{', …' * (len(dummies) > 9)} of A "
            "(from 1) are collinear with the intercept, as a full set of dummy columns is",
            "Only their differences are determined: drop one, or pass intercept=False",
        )
    elif not is_accepted and diagnostics.has_blind_spot(fit):
        yield (
            "A does not determine x: it barely measures some combinations of the chosen columns",
            _FILL_THE_GAP if _is_a_series(fit) else "Drop columns that nearly depend on others",
        )
    elif leaks_between_tones(fit, is_accepted):
        yield (
            "x spreads over runs of neighbouring columns that oscillate, which samples with a gap "
            "do not determine",
            "If a tone lies off the grid, use a finer one. Remove any drift, and fill any long gap",
        )
    elif is_accepted or is_said or diagnostics.is_plainly_sparse(fit):
        return
    elif _has_rival_columns(fit):
        cause = "some columns of A are too alike to tell apart: others span what the chosen ones do"
        yield cause, "Drop such columns, or take more independent measurements"
    elif form.compressed.rank < form.n:  # uneven singular values favour a dense x over none, too
        gain = form.weight * dense_gain(form.compressed, form.rows)
        odds = ODDS_AGAINST if fit.count else -ODDS_AGAINST  # included columns may explain all
        if fit.evidence < Fit(form, NO_COLUMNS).evidence + gain + odds:
            cause = "a dense x explains b as well as these columns, which may fit it by chance"
            yield cause, "Take more measurements"


def _has_rival_columns(fit: Fit) -> bool:
    """Whether other columns could take the place of some chosen ones, and fit exactly as well."""
    form, needed = fit.form, 2 * fit.count
    # What its own group makes needless is no rival.
    is_whole = len(form.supports.whole(fit.support)) == fit.count
    if not form.supports.has_single_columns or shows_runs(fit.support, form.n):
        needed = fit.count + 1  # few other supports have that pattern
    is_spanned = is_whole and fit.overlap > 1 - 1e-9
    return is_spanned or form.compressed.rank < min(needed, form.n) - (not is_whole)


def blank_columns(form: StandardForm) -> Array:
    """Those that are zero in every row. Their norm counts as 1."""
    if not (form.norms == 1).any():
        return NO_COLUMNS
    probe = np.random.default_rng(0).standard_normal(len(form.given.b)).astype(form.b.dtype)
    return form.given.A.shared("blank", lambda: np.flatnonzero(form.given.A.adjoint(probe) == 0))


def _count_unseen_columns(fit: Fit) -> int:
    """Those in which a nonzero like the ones found would not show, if one is likely to be there."""
    form = fit.form
    if not fit.count and fit.x.any():
        return 0
    typical = slab_of(np.sqrt(fit.squares) / form.norms[fit.support], 0.0)
    is_unseen = form.norms * typical < math.sqrt(fit.noise)
    is_unseen[form.A.faint_columns] = is_unseen[blank_columns(form)] = True
    is_likely = fit.count * (unseen := np.count_nonzero(is_unseen)) > 0.7 * (form.n - unseen)
    # A nonzero among them shows that coefficients scale with their columns, and would be seen.
    return int(unseen) if is_likely and not is_unseen[fit.support].any() else 0


def leaks_between_tones(fit: Fit, is_accepted: bool) -> bool:
    """Whether the support is mostly runs, in a dictionary of sines or exponentials on a grid."""
    n, close = fit.form.n, (fit.support[1:] - fit.support[:-1] <= 2).nonzero()[0]
    is_scattered = fit.count - len(close) > 0.8 * fit.count * (1 - fit.count / n) ** 2
    if fit.form.supports.is_told or len(close) < 2 or is_scattered:
        return False
    sizes = np.log(fit.squares)  # in a clear fit, leakage shows by sizes that fall off smoothly
    if is_accepted and np.mean((sizes[close + 1] - sizes[close]) ** 2) > sizes.var():
        return False
    return holds_tones(fit.form.given.A)


def holds_tones(A: Sensing) -> bool:
    """For tones, the sum of a column's two neighbours is the column times one fixed vector."""
    if (n := A.shape[1]) < 8:
        return False
    one, two = (A.gather(np.arange(j, j + 3)).T for j in (n // 5, n // 3 + 1))
    left, right = (one[0] + one[2]) * two[1], (two[0] + two[2]) * one[1]
    # For a tone that vector is twice a cosine. For powers it is larger, and steps keep their sign.
    excess = np.maximum(np.abs(one[0] + one[2]) - 2 * np.abs(one[1]), 0)
    is_cosine = norm(excess) < 0.01 * norm(one[1]) and one[1].real.min() < 0
    return bool(is_cosine and norm(left - right) < 0.3 * norm(left))


def _has_a_mean(fit: Fit) -> bool:
    """Whether a chosen column has a clear one, and only one sign, as a dummy has."""
    form = fit.form
    ones = form.level[:, 0].astype(form.b.dtype) * math.sqrt(len(form.b))
    sums = abs(form.A.adjoint(ones)[fit.support] if form.A.holds_gram else fit.block.adjoint(ones))
    # Where each column costs a product, those with the largest sums stand for the rest.
    likely = np.argsort(-sums[: fit.count])[: min(np.sum(sums > 2.8), form.A.gram_limit // 16 + 1)]
    return any(c.min() * c.max() >= 0 for c in form.A.gather(fit.support[likely]).real.T)


def dummy_columns(given: Measurements) -> Array:
    """Those that sum to a constant, if the model has another one. A search finds them."""
    ones = StandardForm(given).constant[:, :1].astype(given.b.dtype)
    plain = Measurements(given.A, ones, Options(False, False), given.constant)
    form = StandardForm(plain._replace(dependent=given.dependent))
    form.barred = form.constant_columns()
    if given.options.intercept is False and not form.barred.size:
        return NO_COLUMNS
    return given.A.shared("sum to a constant", lambda: _exact_support(form))


def _exact_support(form: StandardForm) -> Array:
    return fit.support if (fit := stepwise(Fit(form, NO_COLUMNS))).is_determined else NO_COLUMNS
