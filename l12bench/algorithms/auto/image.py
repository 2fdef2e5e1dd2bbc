"""Auto's route for an image: fast rounds, an estimate of their error, then patch groups."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import ndimage

from l12bench.algorithms.auto.findings import Findings
from l12bench.algorithms.pictures.coherence import unseen_share
from l12bench.algorithms.pictures.patches import PatchDenoiser
from l12bench.algorithms.pictures.pixels import PixelProblem, mean_square, variance_of
from l12bench.algorithms.pictures.rounds import Estimate, Splitting, fast_rounds, least_variance
from l12bench.common.progress import count_iteration, expect_iterations
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import Array, is_complex, norm

# The denoiser's variance in each round with patch groups, over the fast rounds' squared error.
SCHEDULE = np.geomspace(8, 0.35, 20)
_ROUNDS_A_SEARCH = 2
_NOISE_WEIGHT, _NOISE_POWER = 1.15, 0.8  # chosen on the tuning photographs, as the schedule was
# Medians on the tuning photographs, in squared error.
_STAND_IN_EXCESS = 2.0  # the stand-in has twice as many edges
_LEFT_BY_PATCHES = 0.65
_DOUBTFUL_ERROR = 1 / 3  # of the picture's contrast
_DOUBTFUL_MISFIT = 0.5  # of what a flat picture leaves unexplained
_FEWEST_MEASUREMENTS = 100
_NOTHING = 1e-9
_NEIGHBOURHOOD = 5  # coefficients a side, over which a revision is averaged
_EVEN_SHARE = 0.3  # of the error, spread evenly: the two passes also share mistakes


def warm_up() -> None:
    """Compile the patch denoiser."""
    denoise, planes = PatchDenoiser(), np.zeros((1, 1, 1))
    denoise.search(planes)
    denoise(planes, 1.0)


def recover_picture(problem: Problem) -> Iterator[Iterate]:
    """Recover an image from A, b and the layout alone. docs/images.md has the pseudocode."""
    pixels = PixelProblem(problem).balanced()
    for first in fast_rounds(pixels, later=len(SCHEDULE) + 1):
        yield Iterate(pixels.coefficients(first.image), at_target=False)
    error = _rehearsed_error(pixels, first) if first.error is None else first.error

    expect_iterations(len(SCHEDULE) + 1)
    splitting, denoise = Splitting(pixels, first.image), PatchDenoiser()
    for k, variance in enumerate(SCHEDULE * max(error, least_variance(first.image))):
        if k % _ROUNDS_A_SEARCH == 0:
            denoise.search(splitting.image)
        weight = _data_weight(pixels, first.noise / variance)
        image = splitting.step(weight, partial(denoise, variance=variance))
        yield Iterate(pixels.coefficients(image), at_target=False)

    image = image + pixels.move(image, weight)
    x, unseen = pixels.coefficients(image), unseen_share(pixels)
    # Two passes that differ by more than the estimate show it to be too low.
    revision = image - first.image
    error = max(_LEFT_BY_PATCHES * error, mean_square(revision)) + unseen * variance_of(image)
    total_error, parts = math.sqrt(error * image.size), 2 if is_complex(pixels.b) else 1
    findings = Findings(
        method="image: " + ("plug-and-play" if first.error is None else "turbo") + ", patch groups",
        noise=math.sqrt(parts * first.noise) / float(np.median(pixels.row_weights)),
        estimated_error=total_error / (norm(x) or 1.0),
        uncertainty=total_error * _error_shares(pixels, revision),
        doubts=_doubts(pixels, image, error, unseen),
    )
    yield Iterate(x, final=True, findings=findings)


def _data_weight(pixels: PixelProblem, ratio: float) -> float:
    """About σ²/t, and more where that is small: deblurring would magnify the faint noise."""
    gain = pixels.spectrum.gain
    return max(_NOISE_WEIGHT * ratio, gain * (ratio / gain) ** _NOISE_POWER, pixels.least_weight)


def _rehearsed_error(pixels: PixelProblem, first: Estimate) -> float:
    """The fast rounds' mean squared error on a stand-in, measured with the same Φ and noise.

    The estimate itself would be too easy, as it lacks just the detail that Φ misses. At half its
    size it has detail down to single pixels again, and mirrored copies fill the frame.
    """
    half = first.image[:, ::2, ::2]
    missing = [(0, whole - part) for whole, part in zip(pixels.shape, half.shape, strict=True)]
    stand_in = np.pad(half, missing, "symmetric")
    b = pixels.forward(stand_in) + math.sqrt(first.noise) * pixels.white_noise(3)
    for estimate in fast_rounds(pixels.measuring(b), later=len(SCHEDULE) + 1):
        error = mean_square(estimate.image - stand_in)
        count_iteration()
    return error / _STAND_IN_EXCESS


def _error_shares(pixels: PixelProblem, revision: Array) -> Array:
    """A unit vector over the coefficients: larger near those that the patch groups revised."""
    squares = np.abs(pixels.coefficients(revision)).reshape(pixels.shape[1:]) ** 2
    local = np.maximum(ndimage.uniform_filter(squares, _NEIGHBOURHOOD), 0).ravel()
    shares = np.sqrt((1 - _EVEN_SHARE) * local + _EVEN_SHARE * (local.mean() or 1.0))
    return shares / norm(shares)


def _doubts(pixels: PixelProblem, image: Array, error: float, unseen: float) -> tuple[str, ...]:
    to_explain = norm(pixels.misfit(pixels.flat_fit))
    varies = to_explain > _NOTHING * norm(pixels.b)  # or else a flat picture is exact
    reasons = {
        "A does not measure the picture's mean level, so that level is arbitrary": (
            pixels.mean_response is None
        ),
        f"A measures nothing of holes that cover {unseen:.2%} of the picture, so what fills them "
        "is a guess": unseen > 0,
        f"with under {_FEWEST_MEASUREMENTS} measurements, a picture's noise and error cannot be "
        "estimated: take more": len(pixels.b) < _FEWEST_MEASUREMENTS,
        "the picture's estimated error is over a third of its contrast: take more measurements "
        "or less noisy ones, and check the shape and the order of the pixels": (
            varies and error > _DOUBTFUL_ERROR**2 * variance_of(image)
        ),
        "the picture leaves much of b unexplained: b is very noisy, or is not of an image of "
        "this shape, or the image is complex and was declared real": (
            varies and norm(pixels.misfit(image)) > _DOUBTFUL_MISFIT * to_explain
        ),
    }
    return tuple(reason for reason, holds in reasons.items() if holds)
