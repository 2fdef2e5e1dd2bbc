"""What the stages share, all of it computed while the clock runs."""

from typing import NamedTuple

from l12bench.algorithms.adaptive.kernels import correlation_and_norms
from l12bench.algorithms.adaptive.refit import DenseColumns, ImplicitColumns
from l12bench.iteration import Problem
from l12bench.linalg import Array, is_complex
from l12bench.operators import DenseSensing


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


def point_at(workspace: Workspace, x: Array) -> Point:
    A, b, _, _ = workspace.problem
    residual = b - A.dot(x)
    return Point(x, residual, A.adjoint(residual))
