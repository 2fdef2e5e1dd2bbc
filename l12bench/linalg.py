"""Dense linear algebra on one thread pool.

The NumPy and SciPy wheels each bring their own OpenBLAS. When a loop alternates between
them, the idle pool's threads spin and the busy one waits: a step can take 40 times as long.
Cholesky needs SciPy's, so every product here uses SciPy's too, and work that is not timed
uses no pool at all.
"""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas, lapack
from threadpoolctl import ThreadpoolController

Array = NDArray[Any]

EPS = float(np.finfo(float).eps)
ROUNDING = 16 * EPS  # of a sum, over the length of its terms
NO_COLUMNS = np.empty(0, np.intp)
# Below this reciprocal condition number, refining a Cholesky solve no longer converges fast.
SAFE_RCOND = 1e-11
_LANCZOS_STEPS = 300
_LANCZOS_RESIDUAL = 3e-4  # it bounds the eigenvalue's error, which is nearer its square
# OpenBLAS keeps a dot product of up to this length on the calling thread.
_UNTHREADED_LENGTH = 10_000


_POOLS = ThreadpoolController().select(user_api="blas").lib_controllers
_SUSPENDED: list[list[int]] = []  # the pools' sizes outside each open `single_thread`


@contextmanager
def single_thread() -> Iterator[None]:
    """Run small or untimed work without waking a pool that would then slow the solver.

    The pools belong to the whole process, so only its main thread resizes them: of two threads
    that overlap, the second would restore the first one's limit.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    _SUSPENDED.append(_pool_sizes())
    try:
        for pool in _POOLS:
            pool.set_num_threads(1)
        yield
    finally:
        for pool, size in zip(_POOLS, _SUSPENDED.pop(), strict=True):
            pool.set_num_threads(size)
        for pool in () if _SUSPENDED else _POOLS:  # or no other thread could set a limit
            getattr(pool, "clear_controlling_thread", lambda: None)()


def _pool_sizes() -> list[int]:
    return [pool.get_num_threads() or 1 for pool in _POOLS]


def blas_threads() -> int:
    """How many threads the user's settings allow for linear algebra."""
    return max([*_SUSPENDED, _pool_sizes()][0], default=1)


def as_columns(array: Array) -> Array:
    """A vector as a matrix of one column; a matrix as it is."""
    return array[:, None] if array.ndim == 1 else array


def is_complex(array: Any) -> bool:
    return bool(array.dtype.kind == "c")


def norm(vector: Array) -> float:
    """Euclidean norm, without overflow in the squares."""
    if not vector.size:
        return 0.0
    return (blas.dznrm2 if vector.dtype.kind == "c" else blas.dnrm2)(vector.ravel("K"))


def mean_squares(rows: Array) -> Array:
    """The mean of |·|² along each row."""
    if rows.shape[1] == 1:  # several times quicker
        return squared(rows[:, 0])
    return np.vecdot(rows, rows).real / rows.shape[1]


def squared(values: Array) -> Array:
    """|·|² of each entry."""
    return (values * values.conj()).real if is_complex(values) else values * values


def column_dots(left: Array, right: Array) -> Array:
    """The inner product of each column with its partner, the left one conjugated."""
    if len(left) <= _UNTHREADED_LENGTH:
        return np.vecdot(left.T, right.T)
    return np.einsum("ij,ij->j", left.conj(), right)


def neighbour_correlation(values: Array) -> float:
    """Between each row and the next, about zero and not about their mean."""
    length = norm(values) or 1.0
    return inner(values[1:].ravel(), values[:-1].ravel()) / length / length


def power_of_two(scale: float) -> float:
    """The next power of two: dividing by it changes no digit."""
    return math.ldexp(1.0, math.frexp(scale)[1])


def inner(left: Array, right: Array) -> float:
    """Real inner product."""
    if left.size <= _UNTHREADED_LENGTH:
        return float(np.vdot(left, right).real)
    return float(np.einsum("i,i", left.conj(), right).real)


def matvec(matrix: Array, vector: Array) -> Array:
    if not matrix.size:
        return np.zeros(matrix.shape[0], matrix.dtype)
    return (blas.zgemv if is_complex(matrix) else blas.dgemv)(1.0, matrix, vector)


def rmatvec(matrix: Array, vector: Array) -> Array:
    """matrixᴴ vector."""
    if not matrix.size:
        return np.zeros(matrix.shape[1], matrix.dtype)
    return (blas.zgemv if is_complex(matrix) else blas.dgemv)(1.0, matrix, vector, trans=2)


def matmul(left: Array, right: Array, *, adjoint: bool = False) -> Array:
    """left right, or leftᴴ right."""
    gemm = blas.zgemm if is_complex(left) else blas.dgemm
    return gemm(1.0, left, right, trans_a=2 * adjoint)


def triangular_product(upper: Array, right: Array, *, adjoint: bool = False) -> Array:
    """upper right, or upperᴴ right, at half the cost of `matmul`."""
    trmm = blas.ztrmm if is_complex(upper) else blas.dtrmm
    return trmm(1.0, upper, right, trans_a=2 * adjoint)


def upper_gram(matrix: Array, *, of_rows: bool = False) -> Array:
    """The upper triangle of matrixᴴ matrix, or of matrix matrixᴴ."""
    rank_update = blas.zherk if is_complex(matrix) else blas.dsyrk
    return rank_update(1.0, matrix, trans=0 if of_rows else 2)


def cholesky(gram: Array) -> Array | None:
    """Upper factor from the upper triangle, or None if not positive definite."""
    factor, info = (lapack.zpotrf if is_complex(gram) else lapack.dpotrf)(gram)
    return None if info else factor


def inverse_cholesky(gram: Array) -> tuple[Array, float]:
    """R⁻¹ for gram = RᴴR, and the least pivot: 0 if it is not positive definite."""
    if (factor := cholesky(gram)) is None:
        return gram, 0.0
    least = float(factor.diagonal().real.min()) ** 2
    return lapack.get_lapack_funcs("trtri", [factor])(factor, overwrite_c=True)[0], least


def safe_cholesky(gram: Array, min_rcond: float = SAFE_RCOND) -> Array | None:
    """As `cholesky`, but also None when the matrix is too badly conditioned to trust."""
    factor = cholesky(gram)
    if factor is None:
        return None
    upper = np.abs(np.triu(gram))
    one_norm = (upper.sum(axis=0) + upper.sum(axis=1) - upper.diagonal()).max()
    rcond, _ = (lapack.zpocon if is_complex(gram) else lapack.dpocon)(factor, one_norm)
    return factor if rcond > min_rcond else None


def cholesky_solve(factor: Array, right_side: Array) -> Array:
    # Two vector solves: LAPACK's potrs goes through the much slower matrix routine.
    trsv = blas.ztrsv if is_complex(factor) else blas.dtrsv
    return trsv(factor, trsv(factor, right_side, trans=2), overwrite_x=True)


def largest_eigenvalue(product: Callable[[Array], Array], vector: Array) -> float:
    """Of a positive semidefinite matrix, by Lanczos from a unit vector.

    ARPACK takes 20 steps before its first test. This loop ends after one on a subsampled
    orthonormal transform, and keeps three vectors.
    """
    previous, beta = np.zeros_like(vector), 0.0
    diagonal, off_diagonal = np.zeros(_LANCZOS_STEPS), np.zeros(_LANCZOS_STEPS)
    for step in range(_LANCZOS_STEPS):
        image = product(vector) - beta * previous
        diagonal[step] = inner(vector, image)
        image -= diagonal[step] * vector
        beta = off_diagonal[step] = norm(image)
        if step % (2 + step // 16) == 0 or beta <= _LANCZOS_RESIDUAL * diagonal[0]:
            values, vectors, _ = lapack.dstev(diagonal[: step + 1], off_diagonal[: max(step, 1)])
            if beta * abs(vectors[-1, -1]) <= _LANCZOS_RESIDUAL * values[-1]:
                break
        previous, vector = vector, image / beta
    return float(values[-1])
