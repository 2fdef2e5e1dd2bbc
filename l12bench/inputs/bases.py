"""Signals that are sparse in a basis: b ≈ AΨx."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from l12bench.common.checks import InputError, require_dense_fits
from l12bench.inputs.arrays import as_matrix, require_finite
from l12bench.inputs.foreign_operators import Product, checked_operator
from l12bench.linalg import Array, is_complex, single_thread

NO_BASIS = "none"
BASIS_CHOICES = "'dct', 'fourier', an orthogonal wavelet such as 'haar', 'db4' or 'sym8', or 'none'"
_WAVELET_MODE = "periodization"


def in_basis(A: Any, basis: Any) -> tuple[Any, Callable[[Array], Array]]:
    """The problem of a signal's coefficients.

    Parameters
    ----------
    A : array, sparse matrix or linear operator
        m × n. It measures the signal.
    basis : str, array, sparse matrix, linear operator or None
        Ψ, which is n × p, or the name of an orthonormal basis; see `as_basis`.

    Returns
    -------
    product : array or LinearOperator
        AΨ: an array if A is one, and otherwise an operator, so that nothing fills in.
    synthesise : callable
        x ↦ Ψx, for a vector or for each column of a matrix.
    """
    if basis is None or (isinstance(basis, str) and basis.lower() == NO_BASIS):
        return A, lambda x: x
    A = as_matrix("A", A)
    with single_thread():
        synthesis = as_basis(basis, A.shape[1])
        if not isinstance(A, np.ndarray):
            return _as_operator("A", A) @ synthesis, synthesis.dot
        itemsize = 16 if is_complex(A) or is_complex(synthesis) else 8
        require_dense_fits((len(A), synthesis.shape[1]), itemsize=itemsize)
        require_finite("A", A)  # now, while a bad entry is still in its own column
        rows = np.asarray(A, complex if is_complex(A) else float).conj().T
        return synthesis.rmatmat(rows).conj().T, synthesis.dot


def as_basis(basis: Any, length: int) -> LinearOperator:
    """Ψ as an operator from coefficients to signals of this length.

    A name gives an orthonormal basis: 'dct' (type II), 'fourier' (complex, in the FFT's order),
    or an orthogonal wavelet of PyWavelets (periodised, coarsest level first).
    """
    if isinstance(basis, str):
        return _named_basis(basis.lower(), length)
    basis = as_matrix("basis", basis)
    rows, columns = basis.shape
    if rows != length:
        hint = " Is it transposed?" if columns == length else ""
        raise InputError(
            f"shapes disagree: A has {length} columns, so the basis needs {length} rows, "
            f"but it is {rows} x {columns}.{hint}"
        )
    return _as_operator("basis", basis)


def is_basis_name(name: str) -> bool:
    """Whether `as_basis` knows this name, if only to explain why it will not do."""
    if name.lower() in ("dct", "fourier"):
        return True
    import pywt

    return name.lower() in pywt.wavelist(kind="discrete")


def _as_operator(name: str, matrix: Any) -> LinearOperator:
    """Checked, and in double precision. A real one takes complex vectors too."""
    dtype = np.dtype(complex if is_complex(matrix) else float)
    if isinstance(matrix, LinearOperator):
        return checked_operator(matrix, dtype, name)
    matrix = sparse.csr_array(matrix) if sparse.issparse(matrix) else matrix
    require_finite(name, matrix)
    return aslinearoperator(matrix.astype(dtype, copy=False))


def _named_basis(name: str, length: int) -> LinearOperator:
    if not is_basis_name(name):
        raise InputError(f"basis must be a matrix, an operator, {BASIS_CHOICES}; got {name!r}")
    if name in ("dct", "fourier"):
        from scipy import fft

        pair = (fft.idct, fft.dct) if name == "dct" else (fft.ifft, fft.fft)
        synthesise, analyse = (partial(transform, axis=0, norm="ortho") for transform in pair)
        return _square(length, synthesise, analyse, complex if name == "fourier" else float)
    return _wavelet_basis(name, length)


def _square(length: int, synthesise: Product, analyse: Product, dtype: type) -> LinearOperator:
    """From transforms along the first axis, which serve vectors and matrices alike."""
    return LinearOperator(
        (length, length), synthesise, analyse, matmat=synthesise, rmatmat=analyse, dtype=dtype
    )


def _wavelet_basis(name: str, length: int) -> LinearOperator:
    import pywt

    wavelet = pywt.Wavelet(name)
    if not wavelet.orthogonal or name == "dmey":  # Meyer's filter is only nearly orthogonal
        raise InputError(f"the wavelet {name!r} is not orthogonal; basis takes {BASIS_CHOICES}")
    levels = max(pywt.dwt_max_level(length, wavelet.dec_len), 1)
    # PyWavelets would pad an odd length. Here the odd sample passes its level unchanged.
    halves = [length >> level for level in range(1, levels + 1) if length >> level]

    def analyse(signal: Array) -> Array:
        x = np.array(signal, np.result_type(signal, float))
        for half in halves:
            x[:half], x[half : 2 * half] = pywt.dwt(x[: 2 * half], wavelet, _WAVELET_MODE, axis=0)
        return x

    def synthesise(x: Array) -> Array:
        signal = np.array(x, np.result_type(x, float))
        for half in reversed(halves):
            coarse, fine = signal[:half], signal[half : 2 * half]
            signal[: 2 * half] = pywt.idwt(coarse, fine, wavelet, _WAVELET_MODE, axis=0)
        return signal

    return _square(length, synthesise, analyse, float)
