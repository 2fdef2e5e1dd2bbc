"""`recover_image`: a picture from measurements of its pixels."""

import math
from numbers import Integral
from typing import Any

import numpy as np

from l12bench.common.checks import InputError, require_flag
from l12bench.inputs.data import check_data
from l12bench.linalg import Array, as_columns
from l12bench.operators import as_sensing
from l12bench.operators.layout import Layout, attach_layout, require_image_fits
from l12bench.problems.image_sensing import on_coefficients
from l12bench.problems.wavelets import WaveletBasis
from l12bench.recovery import recover
from l12bench.result import Recovery


def recover_image(A: Any, b: Any, shape: Any, *, real: bool = True, **settings: Any) -> Array:
    """Recover a picture u from b ≈ A @ u.ravel().

    Parameters
    ----------
    A : array, sparse matrix or linear operator
        m × (height·width), on the pixels taken row after row. An operator, SciPy's or
        PyLops's, needs an adjoint.
    b : array
        m measurements, also as a grid of m entries such as a blurred picture; or m × k for k
        channels, each of which is recovered alone.
    shape : (int, int)
        The picture's height and width.
    real : bool
        Whether the picture is known to be real, even if A and b are complex.
    **settings
        Passed to `recover`. A solver that does not use the layout looks
        for sparse sym8 wavelet coefficients.

    Returns
    -------
    ndarray
        height × width, or height × width × k, in the units of the data and not clipped.

    Raises
    ------
    InputError
        A ValueError that names what is wrong with the input.

    Warns
    -----
    ReliabilityWarning
        If Auto finds that its answer cannot be trusted.

    Examples
    --------
    >>> picture = np.zeros((16, 16))
    >>> picture[4:12, 6:] = 1
    >>> A = np.random.default_rng(0).standard_normal((128, 256))
    >>> recovered = recover_image(A, A @ picture.ravel(), (16, 16))
    >>> bool(np.abs(recovered - picture).max() < 0.05)
    True
    """
    return image_recovery(A, b, shape, real=real, **settings).signal


def image_recovery(A: Any, b: Any, shape: Any, *, real: bool = True, **settings: Any) -> Recovery:
    """As `recover_image`, with all that was learned.

    The picture is `signal`; `x` and `uncertainty` are of its wavelet coefficients.
    """
    shape = _checked_shape(shape)
    require_flag("real", real)
    if settings.get("basis") is not None:
        raise InputError("a picture takes no basis: give A on its pixels")
    if np.ndim(b) > 1 and getattr(A, "shape", ())[:1] == (np.size(b),):
        b = np.ravel(b)
    data = check_data(A, b)
    if data.A.shape[1] != math.prod(shape):
        raise InputError(
            f"shapes disagree: A has {data.A.shape[1]} columns, but a {shape[0]} x {shape[1]} "
            f"picture has {math.prod(shape)} pixels"
        )
    basis, on_pixels = WaveletBasis(shape), as_sensing(data.A).as_operator()
    composed = on_coefficients(on_pixels, basis, shape)
    attach_layout(composed, Layout(shape, basis, real, on_pixels))
    result = recover(composed, data.b, **settings)
    channels = [basis.synthesise(x.real if real else x) for x in as_columns(result.x).T]
    result.signal = channels[0] if result.x.ndim == 1 else np.stack(channels, axis=-1)
    return result


def _checked_shape(shape: Any) -> tuple[int, int]:
    sides = tuple(shape) if np.iterable(shape) else ()
    if len(sides) != 2 or not all(isinstance(side, Integral) and int(side) > 0 for side in sides):
        raise InputError(f"shape must be (height, width), two positive integers, got {shape!r}")
    checked = int(sides[0]), int(sides[1])
    require_image_fits(checked)
    return checked
