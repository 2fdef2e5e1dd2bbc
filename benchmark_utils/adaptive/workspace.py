"""What the two stages share, all of it computed while the clock runs."""

from typing import NamedTuple

from benchmark_utils.adaptive.kernels import correlation_and_norms
from benchmark_utils.adaptive.refit import DenseColumns, ImplicitColumns
from benchmark_utils.linalg import Array, is_complex
from benchmark_utils.sensing import DenseSensing
from benchmark_utils.solver_base import Problem


class Workspace(NamedTuple):
    problem: Problem
    correlation: Array  # Aᴴb
    norms: Array
    columns: DenseColumns | ImplicitColumns


class Point(NamedTuple):
    x: Array
    residual: Array  # b − Ax
    correlation: Array  # Aᴴ(b − Ax)


def prepare(problem: Problem) -> Workspace:
    A, b, _, _ = problem
    if isinstance(A, DenseSensing) and not is_complex(A):
        correlation, norms = correlation_and_norms(A.matrix.T, b)
    else:
        correlation, norms = A.adjoint(b), A.column_norms()
        norms[norms == 0] = 1.0  # a zero column has no correlation, so it never enters
    if isinstance(A, DenseSensing):
        return Workspace(problem, correlation, norms, DenseColumns(A, b, correlation))
    return Workspace(problem, correlation, norms, ImplicitColumns(A, b))
