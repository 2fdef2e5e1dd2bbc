"""Check a problem's data once, and bring it to the one form that solvers see."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from l12bench.checks import InputError, require_dense_fits, require_number
from l12bench.layout import Layout, attach_layout
from l12bench.linalg import Array, is_complex, norm, single_thread
from l12bench.operators import as_sensing

# F is a sum of squares, so the square of each scale must be a normal double.
_SCALE_RANGE = (1e-152, 1e152)


class Data(NamedTuple):
    A: Any  # read-only column-major array, CSC array or LinearOperator
    b: Array
    x_true: Array | None
    lmbd_max: float

    def lmbd(self, reg: float, lmbd: float | None) -> float:
        """λ itself if given, otherwise reg·‖Aᴴb‖∞."""
        require_number("reg", reg)
        if lmbd is None:
            return reg * self.lmbd_max
        require_number("lmbd", lmbd)
        return float(lmbd)


def check_data(A: Any, b: Any, x_true: Any = None, layout: Layout | None = None) -> Data:
    """Return the data in double precision, all of it complex if any of it is."""
    if not (sparse.issparse(A) or hasattr(A, "matvec")):
        A = _numbers("A", A)
    b = _vector("b", b)
    x_true = None if x_true is None else _vector("x_true", x_true)
    if len(A.shape) != 2 or 0 in A.shape:
        raise InputError(f"A must be a matrix with at least one entry, got shape {A.shape}")
    m, n = A.shape
    if len(b) != m:
        hint = " Is A transposed?" if len(b) == n else ""
        raise InputError(f"shapes disagree: A is {m} x {n}, but b has {len(b)} entries.{hint}")
    if x_true is not None and len(x_true) != n:
        raise InputError(f"shapes disagree: A is {m} x {n}, but x_true has {len(x_true)} entries")

    if hasattr(A, "matvec"):
        A = aslinearoperator(A)
    any_complex = any(is_complex(part) for part in (A, b, x_true) if part is not None)
    dtype = np.dtype(complex if any_complex else float)
    b = _read_only(b, dtype)
    with single_thread():
        A = _convert_matrix(A, dtype)
        lmbd_max = _checked_lmbd_max(A, b)
    if layout is not None:
        attach_layout(A, layout)
    return Data(A, b, None if x_true is None else _read_only(x_true, dtype), lmbd_max)


def check_signal(result: Any, A: Any) -> Array:
    """A solver's x as a vector in the problem's precision."""
    x, n = np.asarray(result), A.shape[1]
    if x.shape not in ((n,), (n, 1), (1, n)) or x.dtype.kind not in "biufc":
        raise InputError(
            f"the solver returned x of shape {x.shape} and type {x.dtype}; "
            f"expected numbers of shape ({n},)"
        )
    if is_complex(x) and not is_complex(A):
        raise InputError("the solver returned a complex x for a real problem")
    return x.reshape(n).astype(A.dtype)


def _numbers(name: str, value: Any) -> Array:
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


def _vector(name: str, value: Any) -> Array:
    if sparse.issparse(value) and math.prod(value.shape) == max(value.shape):
        value = value.toarray()
    array = value if sparse.issparse(value) else _numbers(name, value)
    if sum(length != 1 for length in array.shape) > 1:
        raise InputError(f"{name} must be a vector, got shape {array.shape}")
    array = array.reshape(-1)
    _require_finite(name, array)
    return array


def _require_finite(name: str, values: Array) -> None:
    with np.errstate(all="ignore"):
        if np.isfinite(values.sum()):  # one pass and no mask, for the usual case
            return
    finite = np.isfinite(values)
    if not finite.all():
        position = np.unravel_index(np.argmin(finite), values.shape)
        raise _not_finite(name, values[position], position)


def _not_finite(name: str, value: complex, position: tuple[Any, ...]) -> InputError:
    labels = ("row", "column") if len(position) == 2 else ("entry",)
    where = ", ".join(f"{label} {i + 1}" for label, i in zip(labels, position, strict=True))
    kind = "NaN" if np.isnan(value) else "an infinite value"
    return InputError(f"{name} holds {kind} at {where} (counting from 1)")


def _read_only(array: Array, dtype: np.dtype[Any]) -> Array:
    view = np.asfortranarray(array, dtype).view()  # a view leaves the caller's flags alone
    view.flags.writeable = False
    return view


def _convert_matrix(A: Any, dtype: np.dtype[Any]) -> Any:
    if isinstance(A, LinearOperator):
        real = not is_complex(A)
        return LinearOperator(
            A.shape,
            _in_double(A.matvec, real, dtype),
            _in_double(A.rmatvec, real, dtype),
            dtype=dtype,
        )
    if sparse.issparse(A):
        A = sparse.csc_array(A, dtype=dtype, copy=True)
        A.sum_duplicates()
        if not np.isfinite(A.data).all():
            entries = A.tocoo()
            first = np.argmin(np.isfinite(entries.data))
            raise _not_finite("A", entries.data[first], (entries.row[first], entries.col[first]))
        return A
    require_dense_fits(A.shape, itemsize=dtype.itemsize)
    A = _read_only(A, dtype)
    _require_finite("A", A)
    return A


def _in_double(
    product: Callable[[Array], Array], real: bool, dtype: np.dtype[Any]
) -> Callable[[Array], Array]:
    def apply(vector: Array) -> Array:
        vector = vector.reshape(-1)
        if real and is_complex(vector):  # a real operator may drop an imaginary part
            return (apply(vector.real.copy()) + 1j * apply(vector.imag.copy())).astype(dtype)
        return np.asarray(product(vector), dtype).reshape(-1)

    return apply


def _checked_lmbd_max(A: Any, b: Array) -> float:
    length = norm(b)
    if length == 0:
        return 0.0
    try:
        correlation = as_sensing(A).adjoint(b / length)
    except NotImplementedError:
        raise InputError("A has no adjoint: give the LinearOperator an rmatvec") from None
    _require_finite("the product of A's adjoint with b", correlation)
    gain = float(np.abs(correlation).max())
    for name, scale in (("A", gain), ("b", length)):
        if scale and not _SCALE_RANGE[0] < scale < _SCALE_RANGE[1]:
            raise InputError(
                f"{name} is of the order of {scale:.0e}, whose square is beyond double "
                "precision: rescale it"
            )
    # Not gain·length: λ_max must be the very number that a solver gets from Aᴴb.
    return float(np.abs(as_sensing(A).adjoint(b)).max())
