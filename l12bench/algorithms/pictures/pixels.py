"""A problem with a layout, restated on the image's pixels."""

import copy
import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import eigh_tridiagonal
from scipy.sparse.linalg import aslinearoperator

from l12bench.checks import InputError
from l12bench.iteration import Problem
from l12bench.layout import layout_of
from l12bench.linalg import Array, inner, is_complex, norm

_LANCZOS_STEPS = 24
_MOST_CG_STEPS = 30
_SMALL_CG_STEP = 0.1  # of the way gone so far: the next round goes on from there
_FIRST_WEIGHT = 1e-2  # over the mean eigenvalue: the first fit knows nothing of the noise
_UNEVEN_KURTOSIS = 6.0  # rows of one length give 3, and lengths over a decade 7
_ROW_PROBES = 32
_EXACT = 1e-7  # a relative residual that is rounding, also in a user's single precision


def require_layout(name: str, A: Any) -> None:
    """Refuse a problem that is not known to be an image."""
    if layout_of(A) is None:
        raise InputError(
            f"{name} needs an image's layout, which this problem lacks: use an image dataset, "
            "recover_image or solve --shape"
        )


def mean_square(values: Array) -> float:
    return norm(values) ** 2 / values.size


def variance_of(planes: Array) -> float:
    """The square of an image's contrast."""
    return float(planes.var(axis=(1, 2)).mean())


def mirrored(plane: Array, unit: float, margin: int) -> Array:
    """A plane with mirrored borders, centred and in this unit so that single precision will do."""
    return np.pad(((plane - plane.mean()) / unit).astype(np.float32), margin, "symmetric")


class Spectrum(NamedTuple):
    """A quadrature rule for the eigenvalues of ΦᵀΦ: the mean of f is `weights @ f(values)`."""

    values: Array
    weights: Array

    @property
    def mean(self) -> float:
        return float(self.weights @ self.values)

    @property
    def gain(self) -> float:
        """A typical eigenvalue among the directions that are measured: 1 for orthonormal rows."""
        return float(self.weights @ self.values**2) / self.mean

    @property
    def is_flat(self) -> bool:
        """Whether all eigenvalues but 0 are equal, as for orthonormal rows."""
        return self.is_exact and np.count_nonzero(self.values > _EXACT * self.gain) == 1

    @property
    def is_exact(self) -> bool:
        """Whether the eigenvalues are so few that conjugate gradients end exactly."""
        return len(self.values) < _LANCZOS_STEPS


class PixelProblem:
    """b ≈ Φu, for a real array u of planes × height × width.

    A real image has one plane, and a complex one two. So Φ is linear over the reals, and Φᵀ of
    a real image is the real part of Φᴴ: that is all it takes to use the knowledge that it is real.
    """

    def __init__(self, problem: Problem) -> None:
        A, self.b = problem.A, problem.b
        if A.layout is None:
            raise InputError("this solver needs an image's layout, which the problem lacks")
        self._A, self._basis = A, A.layout.basis
        on_pixels = A.layout.on_pixels
        self._on_pixels = None if on_pixels is None else aslinearoperator(on_pixels)
        self.row_weights: Any = 1.0
        self.shape = (1 if A.layout.is_real or not is_complex(A) else 2, *A.layout.shape)

    def measuring(self, b: Array) -> "PixelProblem":
        """The same Φ with other measurements."""
        other = copy.copy(self)
        other.b = b
        vars(other).pop("flat_fit", None)
        return other

    def balanced(self) -> "PixelProblem":
        """With rows of about one length, if they differ widely: the short ones would be lost."""
        response = np.abs(self.response[self.response != 0])
        if (
            not response.size
            or mean_square(response**2) < _UNEVEN_KURTOSIS * mean_square(response) ** 2
        ):
            return self
        probes = (self.forward(self.random_signs(seed)) for seed in range(_ROW_PROBES))
        lengths = np.sqrt(sum(np.abs(probe) ** 2 for probe in probes))
        order = np.argsort(lengths)[np.count_nonzero(lengths == 0) :]
        short, long = order[: len(order) // 10 + 1], order[len(order) // 2 :]
        # Where b stops shrinking with the rows it is noise, which must not be magnified.
        floor = mean_square(self.b[short]) / (mean_square(self.b[long] / lengths[long]) or 1.0)
        weights = 1 / np.sqrt(lengths**2 + (floor or lengths[order[0]] ** 2))
        other = self.measuring(weights * self.b)
        other.row_weights, other.response = weights, weights * self.response
        vars(other).pop("spectrum", None)
        return other

    def forward(self, u: Array) -> Array:
        """Φu."""
        if self._on_pixels is None:
            return self.row_weights * self._A.dot(self.coefficients(u))
        measured = self._on_pixels.matvec(self.picture(u).reshape(-1))
        return self.row_weights * measured.astype(self.b.dtype, copy=False)

    def adjoint(self, y: Array) -> Array:
        """Φᵀy."""
        y = self.row_weights * y
        if self._on_pixels is None:
            image = self._basis.synthesise(self._A.adjoint(y))
        else:
            image = self._on_pixels.rmatvec(y)
        planes = (image.real,) if self.shape[0] == 1 else (image.real, image.imag)
        return np.array(planes, float).reshape(self.shape)

    def misfit(self, u: Array) -> Array:
        """b − Φu."""
        return self.b - self.forward(u)

    def normal(self, u: Array) -> Array:
        """ΦᵀΦu."""
        return self.adjoint(self.forward(u))

    def picture(self, u: Array) -> Array:
        return u[0] if len(u) == 1 else u[0] + 1j * u[1]

    def coefficients(self, u: Array) -> Array:
        """The x of this image."""
        return self._basis.analyse(self.picture(u)).astype(self._A.dtype, copy=False)

    def white_noise(self, seed: int) -> Array:
        """A draw like b, with variance 1 in each real and each imaginary part.

        Exact zeros stay: they are the gaps of a zero-filled grid, and were never measured.
        """
        measured = np.ascontiguousarray(self.b).view(float) != 0
        draw = np.random.default_rng(seed).standard_normal(len(measured))
        return (draw * measured).view(self.b.dtype)

    def random_signs(self, seed: int) -> Array:
        """An image of ±1."""
        return np.random.default_rng(seed).integers(0, 2, self.shape, np.int8) * 2.0 - 1

    @cached_property
    def response(self) -> Array:
        """Φ of white noise."""
        return self.forward(np.random.default_rng(4).standard_normal(self.shape))

    @cached_property
    def spectrum(self) -> Spectrum:
        """By Lanczos on a random image. Orthonormal rows take two steps, or three on k-space."""
        vector = self.random_signs(0)
        vector /= norm(vector)
        previous, beta = np.zeros_like(vector), 0.0
        diagonal: list[float] = []
        off_diagonal: list[float] = []
        for _ in range(min(_LANCZOS_STEPS, vector.size)):
            image = self.normal(vector)
            diagonal.append(inner(vector.ravel(), image.ravel()))
            image -= diagonal[-1] * vector + beta * previous
            beta = norm(image)
            off_diagonal.append(beta)
            if beta <= 10 * _EXACT * max(diagonal):
                break
            previous, vector = vector, image / beta
        values, vectors = eigh_tridiagonal(diagonal, off_diagonal[:-1])
        return Spectrum(np.maximum(values, 0), vectors[0] ** 2)

    @property
    def least_weight(self) -> float:
        """A weight for `move` that only keeps rounding out of the directions Φ does not see."""
        return _EXACT * self.spectrum.mean

    @property
    def first_weight(self) -> float:
        """A weight for `move` before anything is known. It spares the spectrum's products."""
        return _FIRST_WEIGHT * norm(self.response) ** 2 / math.prod(self.shape)

    def linear_fit(self) -> Array:
        """About the image nearest to a flat one that explains b."""
        return self.flat_fit + self.move(self.flat_fit, self.first_weight)

    @cached_property
    def flat_fit(self) -> Array:
        """The image of one grey level that fits best, or 0 if Φ does not see the mean."""
        ones = np.zeros(self.shape)
        ones[0] = 1
        measured = self.forward(ones)
        if norm(measured) <= _EXACT * norm(self.response):
            return np.zeros(self.shape)
        level = complex(np.sum(measured.conj() * self.b)) / norm(measured) ** 2
        return np.multiply.outer([level.real, level.imag][: len(ones)], ones[0])

    def move(self, centre: Array, weight: float, start: Array | None = None) -> Array:
        """The d that minimises ‖Φ(centre + d) − b‖² + weight·‖d‖², by conjugate gradients.

        One step is exact for orthonormal rows, and two on the k-space of a real image. Otherwise
        the steps end early, so pass the last round's d as `start`.
        """
        if start is None:
            residual = self.adjoint(self.misfit(centre))
        else:
            residual = self.adjoint(self.misfit(centre + start)) - weight * start
        if "spectrum" in vars(self) and self.spectrum.is_flat:  # known, so free to ask
            return residual / (self.spectrum.gain + weight) + (0 if start is None else start)
        change, direction, length = np.zeros(self.shape), residual.copy(), norm(residual)
        rounding = _EXACT * length
        for _ in range(_MOST_CG_STEPS):
            if length <= rounding:
                break
            measured, size = self.forward(direction), norm(direction)
            curvature = (norm(measured) / size) ** 2 + weight
            if not curvature:
                break
            step = (length / size) ** 2 / curvature
            change += step * direction
            if step * size <= _SMALL_CG_STEP * norm(change):
                break
            residual -= step * (self.adjoint(measured) + weight * direction)
            previous, length = length, norm(residual)
            direction *= (length / previous) ** 2
            direction += residual
        return change if start is None else start + change
