"""Users' linear operators, made safe for the solvers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from l12bench.common.checks import InputError, require_number
from l12bench.inputs.arrays import as_matrix, require_finite
from l12bench.linalg import Array, is_complex, norm, single_thread

# Far above rounding in single precision, which an operator may use whatever type it declares.
ADJOINT_TOLERANCE = 1e-3
# One probe misses a wrong adjoint once in a thousand times.
_PROBES = 2

Product = Callable[[Array], Array]


def check_adjoint(A: Any, tol: float = ADJOINT_TOLERANCE) -> float:
    """Test that an operator's `rmatvec` is the adjoint of its `matvec`.

    It compares ⟨Ax, y⟩ with ⟨x, Aᴴy⟩ for fixed random x and y, at two products each way.
    `recover` and the benchmark run this test on every operator that they are given.

    Parameters
    ----------
    A : linear operator
        SciPy's, PyLops's, or any object with `shape`, `dtype`, `matvec` and `rmatvec`.
    tol : float
        The largest mismatch that passes. The default admits single precision.

    Returns
    -------
    float
        The mismatch: an estimate of the adjoint's relative error in the Frobenius norm.

    Raises
    ------
    InputError
        If the adjoint is missing or wrong, with the likely cause.

    Examples
    --------
    >>> running_sum = LinearOperator((9, 9), np.cumsum, lambda y: np.cumsum(y[::-1])[::-1])
    >>> check_adjoint(running_sum) < 1e-12
    True
    """
    require_number("tol", tol)
    with single_thread():
        return _tested_mismatch(aslinearoperator(as_matrix("A", A)), "A", tol)


def checked_operator(A: LinearOperator, dtype: np.dtype[Any], name: str = "A") -> LinearOperator:
    """A new operator whose products are vectors of this type, once its adjoint has passed."""
    real = not is_complex(A)
    _tested_mismatch(A, name, ADJOINT_TOLERANCE, must_be_real=dtype.kind != "c")
    products = (_in_double(product, real, dtype) for product in (A.matvec, A.rmatvec))
    return LinearOperator(A.shape, *products, dtype=dtype)


def _in_double(product: Product, real: bool, dtype: np.dtype[Any]) -> Product:
    def apply(vector: Array) -> Array:
        vector = vector.reshape(-1)
        if real and is_complex(vector):  # a real operator may drop an imaginary part
            return apply(vector.real) + 1j * apply(vector.imag)
        # Copies both ways: an operator may work in place, or reuse its output buffer.
        image = np.asarray(product(vector.copy()))
        # A convolution by FFT leaves an imaginary part of the size of rounding.
        return np.array(image if dtype.kind == "c" else image.real, dtype).reshape(-1)

    return apply


def _tested_mismatch(A: LinearOperator, name: str, tol: float, must_be_real: bool = False) -> float:
    try:
        left, right = _inner_products(A, name, is_complex(A), is_complex(A), must_be_real)
    except InputError:
        _refuse_real_linear(A, name, tol)
        raise
    mismatch = _mismatch(left, right)
    if mismatch <= tol:
        return mismatch
    _refuse_real_linear(A, name, tol)
    raise InputError(
        f"{name}'s rmatvec is not the adjoint of its matvec: <{name}x, y> and <x, {name}'y> "
        f"differ by {mismatch:.2g} of their size. {_likely_cause(A, name, left, right, tol)}"
    )


def _inner_products(
    A: LinearOperator, name: str, complex_x: bool, complex_y: bool, must_be_real: bool = False
) -> tuple[Array, Array]:
    """⟨Ax, y⟩ and ⟨x, Aᴴy⟩ for each probe, in units of their usual size."""
    rng = np.random.default_rng(0)

    def draw(length: int, imaginary: bool) -> Array:
        vector = rng.standard_normal(length)
        return vector + 1j * rng.standard_normal(length) if imaginary else vector

    pairs, size = [], 0.0
    for _ in range(_PROBES):
        x, y = draw(A.shape[1], complex_x), draw(A.shape[0], complex_y)
        image = _product(A.matvec, x, name, must_be_real)
        back = _product(A.rmatvec, y, f"{name}'s adjoint", must_be_real)
        pairs.append((np.vdot(y, image), np.vdot(back, x)))
        size = max(size, norm(image), norm(back))
    left, right = np.array(pairs).T / (size or 1.0)
    return left, right


def _product(product: Product, vector: Array, name: str, must_be_real: bool) -> Array:
    try:
        image = np.array(product(vector.copy()), complex).reshape(-1)
    except NotImplementedError:
        owner = name.removesuffix("'s adjoint")
        raise InputError(f"{owner} has no adjoint: give the LinearOperator an rmatvec") from None
    except (TypeError, ValueError, IndexError) as error:
        raise InputError(
            f"{name} fails on a vector of {len(vector)} {vector.dtype} entries: {error}"
        ) from error
    require_finite(f"the product of {name} with a random vector", image)
    if must_be_real and norm(image.imag) > ADJOINT_TOLERANCE * norm(image):
        raise InputError(f"{name} is declared real but returns complex values: set dtype=complex")
    return image


def _mismatch(left: Array, right: Array) -> float:
    return float(np.abs(left - right).max())


def _refuse_real_linear(A: LinearOperator, name: str, tol: float) -> None:
    """Raise if the adjoint is right, but only for the real inner product."""
    if not is_complex(A):
        return
    for complex_x, complex_y in ((True, False), (False, True), (True, True)):
        try:
            left, right = _inner_products(A, name, complex_x, complex_y)
        except InputError:
            continue
        if _mismatch(left.real, right.real) <= tol < _mismatch(left, right):
            raise InputError(
                f"{name} is linear over the reals only, as a real FFT or a real part is, and the "
                "solvers need it linear over the complex numbers. Build it with dtype=complex "
                "and the full FFT (real=False), or pass the sampling alone with basis='fourier'."
            ) from None


def _likely_cause(A: LinearOperator, name: str, left: Array, right: Array, tol: float) -> str:
    if left.all() and right.all():
        ratios = right / left
        if np.allclose(ratios, ratios[0].real, rtol=tol, atol=0):
            return f"It is {ratios[0].real:.4g} times the adjoint: check the normalisation."
    if is_complex(A):
        conjugated = LinearOperator(
            A.shape, A.matvec, lambda y: np.conj(A.rmatvec(y.conj())), dtype=A.dtype
        )
        if _mismatch(*_inner_products(conjugated, name, True, True)) <= tol:
            return "It is the transpose: take the complex conjugate too."
    return "An inverse, or a filtered back-projection, is not an adjoint."
