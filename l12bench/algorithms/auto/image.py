"""Auto's route for an image: fast rounds, an estimate of their error, then patch groups."""

import math
from collections import deque
from collections.abc import Generator, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from l12bench.algorithms.auto.findings import Findings
from l12bench.algorithms.auto.measurements import Options
from l12bench.algorithms.pictures.colour import measures_channels_alike
from l12bench.algorithms.pictures.faults import Attempt, attempts
from l12bench.algorithms.pictures.holdout import Holdout
from l12bench.algorithms.pictures.patch_rounds import PATCH_ROUNDS, patch_rounds
from l12bench.algorithms.pictures.patches import PatchDenoiser
from l12bench.algorithms.pictures.pixels import PixelProblem, mean_square
from l12bench.algorithms.pictures.rounds import Estimate, fast_rounds
from l12bench.algorithms.pictures.texture import towards_the_linear_estimate
from l12bench.common.checks import InputError
from l12bench.common.progress import count_iteration
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import Array, as_columns, is_complex, norm

# Medians on the tuning photographs, in squared error.
_STAND_IN_EXCESS = 2.0  # the stand-in has twice as many edges
_LEFT_BY_PATCHES = 0.65
# Of what a flat picture leaves unexplained, in energy. Checking takes three times as long, and on
# the tuning pictures a fainter estimate cost little where it was wrong.
_STRONG_NOISE = 0.05
_DOUBTFUL_ERROR = 1 / 3  # of the picture's contrast
_DOUBTFUL_MISFIT = 0.5  # of what a flat picture leaves unexplained
_FEWEST_MEASUREMENTS = 100
_NOTHING = 1e-9
_IMPOSSIBLE_NOISE = 100  # times ‖b‖, which holds the noise of every measurement
_UNEQUAL_CHANNELS = 30  # in length: channels share their errors, which would drown the weakest
_NEIGHBOURHOOD = 5  # coefficients a side, over which a revision is averaged
_EVEN_SHARE = 0.3  # of the error, spread evenly: the two passes also share mistakes


def warm_up() -> None:
    """Compile the patch denoiser."""
    denoise, planes = PatchDenoiser(), np.zeros((2, 1, 1))
    denoise.search(planes)
    denoise(planes, 1.0)


def recover_picture(problem: Problem, options: Options) -> Iterator[Iterate]:
    """Recover an image from A, b, the layout and any told noise. See docs/images.md."""
    if (noise := problem.told.noise) is not None and noise > _IMPOSSIBLE_NOISE * norm(problem.b):
        given = noise * problem.b_unit
        raise InputError(f"noise = {given:g} is far more than all of b: give it in b's units")
    attempt = Attempt(PixelProblem(problem).balanced())
    known = None if noise is None else (noise / _noise_unit(attempt.pixels)) ** 2
    rounds = partial(fast_rounds, later=PATCH_ROUNDS + 1, noise=known)
    for first in rounds(attempt.pixels):
        yield _iterate(attempt.pixels, first.image)
    attempt.estimate = first
    if len(attempt.pixels.b) >= _FEWEST_MEASUREMENTS:
        wishes = options.intercept, options.outliers
        for later in attempts(attempt, lambda rest: deque(rounds(rest), 1)[0], *wishes):
            yield _iterate((attempt := later).pixels, later.estimate.image)
    pixels = attempt.pixels
    for state in _refined(pixels, attempt.estimate):
        yield (best := _iterate(pixels, state.last.image))
    to_explain = mean_square(pixels.misfit(pixels.flat_fit).view(float))
    if known is None and state.last.noise > _STRONG_NOISE * to_explain:  # it may be detail
        state = yield from _cross_validated(pixels, state, best)
    if known is None and pixels.channels > 1 and not measures_channels_alike(pixels):
        image = towards_the_linear_estimate(pixels, state.last.image, state.last.noise)
        state = state._replace(last=state.last._replace(image=image))
    findings = _findings(attempt, *state)
    yield _iterate(pixels, state.last.image)._replace(final=True, findings=findings)


class _State(NamedTuple):
    first: Estimate  # of the fast rounds
    last: Estimate
    error: float  # the mean squared error of `first`


def _refined(pixels: PixelProblem, first: Estimate) -> Iterator[_State]:
    error = _rehearsed_error(pixels, first) if first.error is None else first.error
    for last in patch_rounds(pixels, first, error):
        yield _State(first, last, error)


def _cross_validated(
    pixels: PixelProblem, found: _State, best: Iterate
) -> Generator[Iterate, None, _State]:
    """Start again with no noise, if that predicts held-out rows better.

    Dense type has about as flat a spectrum as noise has. Only the patch groups can tell them
    apart, and only while they are not told to remove it.
    """

    def solved(problem: PixelProblem, noise: float) -> Generator[Iterate, None, _State]:
        for first in fast_rounds(problem, later=PATCH_ROUNDS + 1, noise=noise):  # noqa: B007
            yield best  # a time limit may end the run here
        for state in _refined(problem, first):  # noqa: B007
            yield best
        return state

    holdout = Holdout(pixels)
    if not holdout.is_large_enough:
        return found
    exact = (yield from solved(holdout.rest, 0.0)).last.image
    smooth = (yield from solved(holdout.rest, found.last.noise)).last.image
    if not holdout.prefers(exact, smooth):
        return found
    again = yield from solved(pixels, 0.0)
    # There may still be noise, but no more than the held-out rows left unpredicted.
    unpredicted = float(holdout.squares(exact).mean()) / (2 if is_complex(pixels.b) else 1)
    return again._replace(last=again.last._replace(noise=min(found.last.noise, unpredicted)))


def _iterate(pixels: PixelProblem, image: Array) -> Iterate:
    """The rounds leave empty pixels free, so that the object's outline is no edge to the prior."""
    return Iterate(pixels.coefficients(image * ~pixels.coverage.empty), at_target=False)


def _noise_unit(pixels: PixelProblem) -> float:
    """The noise of one measurement, over that of each real number of the balanced b."""
    return math.sqrt(2 if is_complex(pixels.b) else 1) / float(np.median(pixels.row_weights))


def _findings(attempt: Attempt, first: Estimate, last: Estimate, rehearsed: float) -> Findings:
    pixels, faults, image = attempt.pixels, attempt.faults, last.image
    coverage = pixels.coverage
    judged, revision = coverage.judged, (image - first.image) * ~coverage.empty
    # Two passes that differ by more than the estimate show it to be too low.
    error = max(_LEFT_BY_PATCHES * rehearsed, mean_square(revision[:, judged]))
    contrast = float(image[:, judged].var(axis=1).mean())
    total, guessed = len(image) * error * judged.sum(), len(image) * contrast * coverage.holes.sum()
    shares = _error_shares(pixels, revision)
    values = as_columns(pixels.picture(image * judged).reshape(shares.shape))
    errors = [
        math.sqrt(total) * norm(share) / (norm(side) or 1.0)
        for share, side in zip(as_columns(shares).T, values.T, strict=True)
    ]
    noise = math.sqrt(last.noise) * _noise_unit(pixels)
    return Findings(
        method="image: " + ("plug-and-play" if first.error is None else "turbo") + ", patch groups",
        noise=np.full(pixels.sides, noise) if pixels.sides else noise,
        estimated_error=np.array(errors) if pixels.sides else errors[0],
        uncertainty=math.sqrt(total + guessed) * shares,
        intercept=faults.offset if pixels.sides else faults.offset.item(),
        outliers=np.unique(faults.rows // len(faults.offset)),
        doubts=_doubts(pixels, image, error > _DOUBTFUL_ERROR**2 * contrast)
        + attempt.doubts(image),
    )


def _rehearsed_error(pixels: PixelProblem, first: Estimate) -> float:
    """The fast rounds' mean squared error on a stand-in, measured with the same Φ and noise.

    The estimate itself would be too easy, as it lacks just the detail that Φ misses. At half its
    size it has detail down to single pixels again, and mirrored copies fill the frame.
    """
    judged = pixels.coverage.judged
    half = first.image[:, judged.any(axis=1)][..., judged.any(axis=0)][:, ::2, ::2]
    missing = [(0, whole - part) for whole, part in zip(pixels.shape, half.shape, strict=True)]
    stand_in = np.pad(half, missing, "symmetric")
    b = pixels.forward(stand_in) + math.sqrt(first.noise) * pixels.white_noise(3)
    for estimate in fast_rounds(pixels.measuring(b), later=PATCH_ROUNDS + 1, noise=first.noise):
        error = mean_square((estimate.image - stand_in)[:, judged])
        count_iteration()
    return error / _STAND_IN_EXCESS


def _error_shares(pixels: PixelProblem, revision: Array) -> Array:
    """A unit vector over the coefficients: larger near those that the patch groups revised."""
    changes = pixels.coefficients(revision)
    squares = np.abs(changes).reshape(*pixels.shape[1:], -1) ** 2
    local = ndimage.uniform_filter(squares, _NEIGHBOURHOOD, axes=(0, 1))
    local = np.maximum(local, 0).reshape(changes.shape)
    shares = np.sqrt((1 - _EVEN_SHARE) * local + _EVEN_SHARE * (local.mean() or 1.0))
    return shares / norm(shares)


def _doubts(pixels: PixelProblem, image: Array, is_poor: bool) -> tuple[str, ...]:
    to_explain = norm(pixels.misfit(pixels.flat_fit))
    varies = to_explain > _NOTHING * norm(pixels.b)  # or else a flat picture is exact
    is_missed = varies and norm(pixels.misfit(image)) > _DOUBTFUL_MISFIT * to_explain
    holes, background = pixels.coverage.holes.mean(), pixels.coverage.background.mean()
    lengths = np.linalg.norm(pixels.b.reshape(-1, *pixels.sides), axis=0)
    is_unequal, is_blind = lengths.max() > _UNEQUAL_CHANNELS * lengths.min(), not pixels.sees_mean
    reasons = {
        f"the columns of b differ in size by over {_UNEQUAL_CHANNELS} times, and joint=True gives "
        "them errors of one size: scale them alike, or recover them one by one": is_unequal,
        "A does not measure the picture's mean level, so that level is arbitrary": is_blind,
        f"A measures nothing of holes that cover {holes:.2%} of the picture, so what fills them "
        "is a guess, which the estimated error leaves out": holes > 0,
        f"A measures nothing of the {background:.2%} of the picture that lies around the object. "
        "It is returned as 0, and the estimated error leaves it out: if it is known to be empty, "
        "say so with mask=": background > 0,
        f"with under {_FEWEST_MEASUREMENTS} measurements, a picture's noise and error cannot be "
        "estimated: take more": len(pixels.b) < _FEWEST_MEASUREMENTS,
        "the picture's estimated error is over a third of its contrast: take more measurements "
        "or less noisy ones, and check the shape and the order of the pixels": (varies and is_poor),
        "the picture leaves much of b unexplained: b is very noisy, or is not of an image of "
        "this shape, or the image is complex and was declared real": is_missed,
    }
    return tuple(reason for reason, holds in reasons.items() if holds)
