"""From what users pass as an array to one of finite numbers."""

from typing import Any

import numpy as np
from scipy import sparse

from l12bench.checks import InputError, require_dense_fits
from l12bench.linalg import Array


def as_numbers(name: str, value: Any) -> Array:
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked entries: fill or drop them")
    try:
        array = np.asarray(value)
        if array.dtype == object and array.ndim:
            array = np.array(array.tolist())
    except ValueError:
        raise InputError(f"{name} must be an array of numbers, with rows of one length") from None
    if array.dtype.kind not in "biufc":
        raise InputError(f"{name} must hold numbers, got {type(value).__name__} of {array.dtype}")
    return array


def as_vectors(name: str, value: Any) -> Array:
    """A finite vector, or a matrix with a column for each of several."""
    if sparse.issparse(value):
        require_dense_fits(value.shape, way_out=f"Check the shape of {name}")
        value = value.toarray()
    array = as_numbers(name, value)
    if sum(length != 1 for length in array.shape) <= 1:
        array = array.reshape(-1)
    elif array.ndim != 2:
        raise InputError(f"{name} must be a vector or a matrix, got shape {array.shape}")
    require_finite(name, array)
    return array


def require_finite(name: str, values: Array) -> None:
    with np.errstate(all="ignore"):
        if np.isfinite(values.sum()):  # one pass and no mask, for the usual case
            return
    finite = np.isfinite(values)
    if not finite.all():
        position = np.unravel_index(np.argmin(finite), values.shape)
        raise not_finite(name, values[position], position)


def not_finite(name: str, value: complex, position: tuple[Any, ...]) -> InputError:
    labels = ("row", "column") if len(position) == 2 else ("entry",)
    where = ", ".join(f"{label} {i + 1}" for label, i in zip(labels, position, strict=True))
    kind = "NaN" if np.isnan(value) else "an infinite value"
    return InputError(f"{name} holds {kind} at {where} (counting from 1)")
