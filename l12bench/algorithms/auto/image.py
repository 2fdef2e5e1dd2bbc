"""Auto's route for an image: fast rounds, an estimate of their error, then patch groups."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import ndimage

from l12bench.algorithms.auto.findings import Findings
from l12bench.algorithms.pictures.patches import PatchDenoiser
from l12bench.algorithms.pictures.pixels import PixelProblem, mean_square
from l12bench.algorithms.pictures.rounds import (
    ROUNDS,
    Estimate,
    Splitting,
    fast_rounds,
    least_variance,
)
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import Array, norm
from l12bench.progress import count_iteration, expect_iterations

# The denoiser's variance in each round with patch groups, over the fast rounds' squared error.
SCHEDULE = np.geomspace(8, 0.35, 20)
_ROUNDS_A_SEARCH = 2
# Medians on the tuning photographs, in squared error.
_STAND_IN_EXCESS = 2.0  # the stand-in has twice as many edges
_LEFT_BY_PATCHES = 0.65
_DOUBTFUL_ERROR = 1 / 3  # of the picture's contrast
_DOUBTFUL_MISFIT = 0.5  # of what a flat picture leaves unexplained
_NEIGHBOURHOOD = 5
_EVEN_SHARE = 0.3  # of the error, spread evenly: the two passes also share mistakes


def warm_up() -> None:
    """Compile the patch denoiser."""
    denoise, planes = PatchDenoiser(), np.zeros((1, 1, 1))
    denoise.search(planes)
    denoise(planes, 1.0)


def recover_picture(problem: Problem) -> Iterator[Iterate]:
    """Recover an image from A, b and the layout alone. docs/images.md has the pseudocode."""
    pixels = PixelProblem(problem)
    expect_iterations(ROUNDS + len(SCHEDULE) + 2)
    for first in fast_rounds(pixels):
        yield Iterate(pixels.coefficients(first.image), at_target=False)
    error = _rehearsed_error(pixels, first) if first.error is None else first.error

    expect_iterations(len(SCHEDULE) + 1)
    splitting, denoise = Splitting(pixels, first.image), PatchDenoiser()
    for k, variance in enumerate(SCHEDULE * max(error, least_variance(first.image))):
        if k % _ROUNDS_A_SEARCH == 0:
            denoise.search(splitting.image)
        weight = max(first.noise / variance, pixels.least_weight)
        image = splitting.step(weight, partial(denoise, variance=variance))
        yield Iterate(pixels.coefficients(image), at_target=False)

    image = image + pixels.move(image, weight)
    x, error = pixels.coefficients(image), _LEFT_BY_PATCHES * error
    total_error = math.sqrt(error * image.size)
    findings = Findings(
        method="image: " + ("plug-and-play" if first.error is None else "turbo") + ", patch groups",
        noise=math.sqrt(first.noise * pixels.b.view(float).size / pixels.b.size),
        estimated_error=total_error / (norm(x) or 1.0),
        uncertainty=total_error * _error_shares(pixels, image - first.image),
        doubts=_doubts(pixels, image, error),
    )
    yield Iterate(x, final=True, findings=findings)


def _rehearsed_error(pixels: PixelProblem, first: Estimate) -> float:
    """The fast rounds' mean squared error on a stand-in, measured with the same Φ and noise.

    The estimate itself would be too easy, as it lacks just the detail that Φ misses. At half its
    size it has detail down to single pixels again, and mirrored copies fill the frame.
    """
    expect_iterations(ROUNDS + len(SCHEDULE) + 2)
    half = first.image[:, ::2, ::2]
    missing = [(0, whole - part) for whole, part in zip(pixels.shape, half.shape, strict=True)]
    stand_in = np.pad(half, missing, "symmetric")
    b = pixels.forward(stand_in) + math.sqrt(first.noise) * pixels.white_noise(3)
    for estimate in fast_rounds(pixels.measuring(b)):
        error = mean_square(estimate.image - stand_in)
        count_iteration()
    return error / _STAND_IN_EXCESS


def _error_shares(pixels: PixelProblem, revision: Array) -> Array:
    """A unit vector over the coefficients: larger near those that the patch groups revised."""
    squares = np.abs(pixels.coefficients(revision)).reshape(pixels.shape[1:]) ** 2
    local = np.maximum(ndimage.uniform_filter(squares, _NEIGHBOURHOOD), 0).ravel()
    shares = np.sqrt((1 - _EVEN_SHARE) * local + _EVEN_SHARE * (local.mean() or 1.0))
    return shares / norm(shares)


def _doubts(pixels: PixelProblem, image: Array, error: float) -> tuple[str, ...]:
    doubts, flat = [], pixels.flat_fit()
    contrast = float(image.var(axis=(1, 2)).mean())
    unexplained, to_explain = norm(pixels.misfit(image)), norm(pixels.misfit(flat))
    if not flat.any():
        doubts.append("A does not measure the picture's mean level, so that level is arbitrary")
    if to_explain <= 1e-9 * norm(pixels.b):  # a flat picture fits exactly
        return tuple(doubts)
    if error > _DOUBTFUL_ERROR**2 * contrast:
        doubts.append(
            "the picture's estimated error is over a third of its contrast: take more "
            "measurements or less noisy ones, and check the shape and the order of the pixels"
        )
    if unexplained > _DOUBTFUL_MISFIT * to_explain:
        doubts.append(
            "the picture leaves much of b unexplained: b is very noisy, or is not of an image "
            "of this shape, or the image is complex and was declared real"
        )
    return tuple(doubts)
