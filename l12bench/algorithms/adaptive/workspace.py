"""What the stages share, all of it computed while the clock runs."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from l12bench.algorithms.adaptive.kernels import correlation_and_norms
from l12bench.algorithms.adaptive.model import Model
from l12bench.algorithms.adaptive.refit import DenseColumns, ImplicitColumns
from l12bench.iteration import Problem
from l12bench.linalg import Array, is_complex
from l12bench.operators import DenseSensing


class Point(NamedTuple):
    x: Array
    residual: Array  # b − Ax
    correlation: Array  # Aᴴ(b − Ax)


class _Prepared(NamedTuple):
    problem: Problem
    correlation: Array  # Aᴴb
    norms: Array
    columns: DenseColumns | ImplicitColumns


class Workspace(_Prepared):
    @cached_property
    def model(self) -> Model:
        return Model.of(self.problem.penalty, self.problem.lmbd, len(self.norms))

    @cached_property
    def unit(self) -> float:
        """The size of a correlation that balances the penalty."""
        return float(self.model.weight.max()) or self.problem.lmbd

    @cached_property
    def largest(self) -> float:
        """‖Aᴴb‖∞."""
        return float(np.abs(self.correlation).max())

    @property
    def origin(self) -> Point:
        return Point(self.problem.A.zeros(), self.problem.b, self.correlation)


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
    support = x.nonzero()[0]
    residual = workspace.columns.residual(support, x[support])
    return Point(x, residual, workspace.problem.A.adjoint(residual))
