"""What of b is no picture's: an offset, gross errors, and rows that wrongly wrap around."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from l12bench.algorithms.pictures.haar import shrink_haar
from l12bench.algorithms.pictures.pixels import PixelProblem, mean_square
from l12bench.algorithms.pictures.rounds import Estimate, least_variance
from l12bench.linalg import NO_COLUMNS, Array, is_complex, norm, squared
from l12bench.model.likelihoods.gross_errors import MOST_OUTLIERS, gross_errors

_MOST_PASSES = 12  # each takes the errors within a factor of 4, or most of an offset
# The largest square over the median one, from which a further solve is worth its time. Unless the
# rows are scrambled, a picture's own edges often reach half of this.
_MOST_PEAK = 300.0
_ECHO = 1 / 16  # of the largest square: a deblurred error spreads up to this to the rows beside it
_LOWER_NOISE = 0.7  # of its variance: leaving out rows of mere detail does not lower it so far
# In squares. The ratio of two normal errors is beyond 16 once in six. Less will do if the noise has
# fallen without the rows, since some of them then are wrong.
_MISPREDICTED = {False: 16.0, True: 3.0}
_SIMPLER = 0.8  # of the total variation: magnified errors add more to it than detail does
_TAME_WEIGHT = 0.05  # of the typical eigenvalue: nothing is then magnified over about twice
_SWING = 0.4  # of its range: sharpening an edge overshoots by less
_MANY_OUTLIERS = 0.05  # of the rows: a wrong model gives as many
_SHADING = 1 / 16  # of a side: what the rows told of coarser shapes may well be true
_BEYOND_DETAIL = 2.0  # in squares: the rows were chosen for being the worst
_CLEAR_OFFSET, _SETTLED_OFFSET = 5.0, 1.0  # z-scores; on the tuning pictures, chance gave 2.5
_LEAST_APART = 1e-3  # of a constant: if a flat picture gives all but this, it cannot be told apart
_WRAPS, _MOST_WRAPPING = 0.01, 0.5  # of a row's weight, on the far side; and of the rows
_WORSE_AT_BORDER = 2.0  # the mean square of the misfit there, over that elsewhere
_CLEAR_BORDER = 5.0  # a z-score: hot pixels that happened to lie there gave up to 3
_PROBE_WEIGHT, _PROBE_STEP = 0.01, 0.01  # of the typical eigenvalue; and as `SMALL_CG_STEP`


class PictureFaults(NamedTuple):
    """Rows are places in the flattened b."""

    offset: Array  # for each column of b
    outliers: Array = NO_COLUMNS
    border: Array = NO_COLUMNS

    @property
    def rows(self) -> Array:
        return np.append(self.outliers, self.border)


class Attempt:
    """An estimate from b without some faults, and the further faults that its misfit shows."""

    def __init__(self, whole: PixelProblem, faults: PictureFaults | None = None) -> None:
        self.faults = faults or PictureFaults(np.zeros(math.prod(whole.sides), whole.b.dtype))
        self.whole = self.pixels = whole
        if self.faults.offset.any():
            offsets = np.resize(self.faults.offset, len(whole.b)) * whole.row_weights
            self.pixels = whole.measuring(whole.b - offsets)
        self.shifted = self.pixels  # with all rows
        if self.faults.rows.size:
            self.pixels = self.pixels.without(self.faults.rows)
        self.estimate: Estimate

    @cached_property
    def is_pixelwise(self) -> bool:
        """Whether each row is one pixel. An error then looks like a star, and spreads no more."""
        whole, (probe, signs) = self.whole, map(self.whole.random_signs, (0, 1))
        return whole.spectrum.is_exact and np.allclose(
            whole.normal(signs[0] * probe), signs[0] * whole.normal(probe)
        )

    @property
    def is_a_blur(self) -> bool:
        return self.estimate.error is None and self.whole.is_a_blur

    @cached_property
    def tame(self) -> Array:
        """A picture in which errors are not magnified."""
        if not self.is_a_blur:
            return self.estimate.image
        flat, weight = self.pixels.flat_fit, _TAME_WEIGHT * self.pixels.spectrum.gain
        return flat + self.pixels.move(flat, weight, small_step=_PROBE_STEP)

    @cached_property
    def smooth(self) -> Array:
        """A picture takes in much of a fault, as speckle or as single pixels. This has neither."""
        return ndimage.median_filter(self.tame, 3, axes=(1, 2))

    @cached_property
    def squares(self) -> Array:
        """Of what a denoised picture leaves unexplained in each row."""
        if self.is_a_blur:
            return squared(_surprise(self.pixels, self.smooth))
        image = self.estimate.image
        detail = mean_square(image - ndimage.gaussian_filter(image, 1, axes=(1, 2)))
        return squared(_surprise(self.pixels, shrink_haar(image, detail + least_variance(image))))

    def doubts(self, image: Array) -> tuple[str, ...]:
        """Where the model does not fit. Magnified errors go far below and above a tame picture."""
        reach = _SWING * np.ptp(self.tame)
        swings = image.min() + reach < self.tame.min() < self.tame.max() < image.max() - reach
        is_many = len(self.faults.outliers) > _MANY_OUTLIERS * len(self.pixels.b)
        seen = {
            "A wraps around from each edge of the picture to the opposite one, and b does not. The "
            "rows at the border were left out, as outliers, so the outermost pixels are a guess: "
            "give A the borders that b has": self.faults.border.size,
            "the picture swings far beyond the range that b shows, and may be much further off "
            "than estimated. Check b for bad pixels, and A for the right blur and borders": (
                self.is_a_blur and swings
            ),
            "over a twentieth of the rows were left out as gross errors. If b has no such errors, "
            "A does not fit it, or the image is complex and was declared real": is_many,
        }
        return tuple(filter(seen.get, seen))

    def with_offset(self, is_expected: bool) -> PictureFaults | None:
        """With what is left of one, unless chance gives that."""
        pixels, sides = self.pixels, len(self.faults.offset)
        step, measured = 0 * self.faults.offset, pixels.row_weights * (pixels.response != 0)
        least = _SETTLED_OFFSET if is_expected or self.faults.offset.any() else _CLEAR_OFFSET
        surprise = None
        for unit in (1, 1j)[: 1 + is_complex(pixels.b)]:  # a real picture mimics only one
            # A flat picture explains part of a constant, and all of it under a blur or a mask.
            level = pixels.measuring((unit * measured).astype(pixels.b.dtype))
            if norm(apart := level.misfit(level.flat_fit)) < _LEAST_APART * norm(level.b):
                continue
            surprise = _surprise(pixels, self.smooth) if surprise is None else surprise
            along = (apart.conj() * surprise).real.reshape(-1, sides).sum(axis=0)
            if np.abs(along).max() > least * norm(apart) * math.sqrt(mean_square(surprise) / sides):
                response = _surprise(pixels.measuring(apart), 0 * self.smooth)
                step = step + unit * along * sides / np.vdot(apart, response).real
        return self.faults._replace(offset=self.faults.offset + step) if step.any() else None

    def with_border(self) -> PictureFaults | None:
        """With the rows that see two opposite edges of the picture, if those fit worse."""
        rows = NO_COLUMNS if self.faults.border.size else _wrapping_rows(self.whole)
        if not 0 < len(rows) < _MOST_WRAPPING * len(self.squares):
            return None
        border, rest = self.squares[rows].mean(), np.delete(self.squares, rows).mean()
        by_chance = self.squares.mean() + _CLEAR_BORDER * self.squares.std() / math.sqrt(len(rows))
        is_worse = border > max(_WORSE_AT_BORDER * rest, by_chance)
        return self.faults._replace(border=rows) if is_worse else None

    def with_outliers(self, wish: bool | None) -> PictureFaults | None:
        """With the worst of the rows that look like gross errors."""
        is_scrambled, squares = self.estimate.error is not None, self.squares
        is_gross = squares.max() > _MOST_PEAK * np.median(squares)
        is_likely = (
            wish
            or self.faults.outliers.size
            or is_scrambled
            or (is_gross and not self.is_pixelwise)
        )
        return self._with_worst(squares, wish) if is_likely else None

    def with_specks(self, wish: bool | None) -> PictureFaults | None:
        """The same for a row that sees one pixel, and so looks like a star: if errors are known."""
        is_likely = wish or self.faults.outliers.size
        return (
            self._with_worst(squared(self.pixels.misfit(self.smooth)), wish) if is_likely else None
        )

    def _with_worst(self, squares: Array, wish: bool | None) -> PictureFaults | None:
        pixels, known = self.pixels, self.faults.outliers
        rows = np.flatnonzero((pixels.response != 0) | (pixels.b != 0))
        if not (squares := squares[rows]).any():
            return None
        found = gross_errors(squares, len(rows), len(rows), 0.5 + is_complex(pixels.b) / 2, wish)
        found = rows[found[squares[found] > _ECHO * squares.max()]]
        is_few = 0 < len(found) <= MOST_OUTLIERS[wish] * len(pixels.b) - len(known)
        return self.faults._replace(outliers=np.append(known, found)) if is_few else None

    def left_out(self, rows: Array) -> Array:
        """The squared errors in predicting these rows."""
        return squared(self.shifted.misfit(self.estimate.image)[rows])

    def are_mispredicted(
        self, rows: Array, before: "Attempt", solve: Callable[[PixelProblem], Estimate]
    ) -> Array:
        """Whether each of these left-out rows errs by far more than it does in a rehearsal.

        A sound row can share the misfit of a wrong one, as its mirror image in k-space does. And no
        other row may tell what it measures, such as the mean level.
        """
        stand_in = np.roll(self.estimate.image[:, ::-1], self.pixels.shape[2] // 3, axis=2)
        lost, width = (
            before.estimate.image - self.estimate.image,
            _SHADING * min(stand_in.shape[1:]),
        )
        stand_in += ndimage.gaussian_filter(lost, width, mode="wrap", axes=(1, 2))
        b = self.pixels.forward(stand_in) + math.sqrt(
            self.estimate.noise
        ) * self.pixels.white_noise(3)
        rehearsed = self.whole.forward(stand_in - solve(self.pixels.measuring(b)).image)[rows]
        errors, times = self.left_out(rows), _MISPREDICTED[self._is_quieter_than(before)]
        return errors > np.maximum(times * squared(rehearsed), _ECHO**2 * errors.max())

    def _is_quieter_than(self, before: "Attempt") -> bool:
        return bool(self.estimate.noise < _LOWER_NOISE * before.estimate.noise)

    def bears_out(self, before: "Attempt") -> bool:
        """Whether the rows that it lacks beyond those of `before` were errors, and not detail."""
        rows = np.setdiff1d(self.faults.rows, before.faults.rows)
        is_simpler = _variation(self.estimate.image) < _SIMPLER * _variation(before.estimate.image)
        # Where each row is one pixel, leaving out the detail would do as much.
        if not rows.size or (
            (is_simpler or self._is_quieter_than(before)) and not self.is_pixelwise
        ):
            return True
        detail = squared(self.pixels.misfit(self.smooth)).max()
        return bool(np.median(self.left_out(rows)) > _BEYOND_DETAIL * detail)


def attempts(
    best: Attempt,
    solve: Callable[[PixelProblem], Estimate],
    intercept: bool | None,
    outliers: bool | None,
) -> Iterator[Attempt]:
    """Solve again each time that the misfit shows another fault, and yield the best so far.

    `intercept` and `outliers` are as for Auto. False for the second keeps the border's rows too.
    """

    def solved(faults: PictureFaults) -> Attempt:
        attempt = Attempt(best.whole, faults)
        attempt.estimate = solve(attempt.pixels)
        return attempt

    tests: list[Callable[[Attempt], PictureFaults | None]] = []
    if outliers is not False:
        tests += [Attempt.with_border]
        tests += [
            partial(test, wish=outliers) for test in (Attempt.with_outliers, Attempt.with_specks)
        ]
    if intercept is not False:
        tests += [partial(Attempt.with_offset, is_expected=bool(intercept))]
    for _ in range(_MOST_PASSES):
        test, faults = next(((t, found) for t in tests if (found := t(best))), (None, None))
        if not (test and faults):
            return
        tried, new = solved(faults), faults.outliers[len(best.faults.outliers) :]
        if (sound := new[~tried.are_mispredicted(new, best, solve)] if new.size else new).size:
            kept = faults.outliers[~np.isin(faults.outliers, sound)]
            tried = solved(faults._replace(outliers=kept)) if len(sound) < len(new) else best
        if tried is not best and tried.bears_out(best):
            best = tried
        else:
            tests.remove(test)
        yield best


def _variation(image: Array) -> float:
    return float(sum(np.abs(np.diff(image, axis=axis)).sum() for axis in (1, 2)))


def _wrapping_rows(pixels: PixelProblem) -> Array:
    """Those with weight on two opposite sides of the picture, and none in its middle."""
    wraps = np.zeros(len(pixels.b), bool)
    for axis in (1, 2):
        thirds = np.arange(size := pixels.shape[axis]) * 3 // size
        thirds = np.broadcast_to(np.expand_dims(thirds, 2 - axis), pixels.shape)
        first, middle, last = (np.abs(pixels.forward(1.0 * (thirds == k))) for k in range(3))
        least = _WRAPS * (first + last)
        wraps |= (np.minimum(first, last) > least) & (middle < least)
    return np.flatnonzero(wraps)


def _surprise(pixels: PixelProblem, pilot: Array) -> Array:
    """The misfit, less what a small change of the picture would explain."""
    weight = _PROBE_WEIGHT * pixels.spectrum.gain
    return pixels.misfit(pilot + pixels.move(pilot, weight, small_step=_PROBE_STEP))
