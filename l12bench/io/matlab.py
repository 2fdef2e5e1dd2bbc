"""MATLAB's .mat files."""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from scipy import io

from l12bench.io.variable import FunctionFault, Variable, in_memory, require_sparse_fits, unreadable

MATLAB_NUMBERS = {"double", "single", "logical", "sparse"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def matlab_variables(path: Path) -> Iterator[Variable]:
    """Of a file before version 7.3, which is HDF5."""

    def load(name: str) -> Any:
        return io.loadmat(str(path), variable_names=[name], spmatrix=False, appendmat=False)[name]

    for name, shape, kind in io.whosmat(str(path), appendmat=False):
        if kind == "struct" and math.prod(shape) == 1:
            yield from _fields(name, load(name))
        elif kind == "logical":  # which hides whether it is sparse
            require_sparse_fits(shape)
            yield in_memory(name, load(name))
        elif kind in MATLAB_NUMBERS:
            yield Variable(name, shape, partial(load, name), kind == "sparse")
        elif kind == "function":
            yield function_handle(path, name)


def function_handle(path: Path, name: str) -> Variable:
    """A variable that says how else to pass it."""
    fault = FunctionFault(
        f"{path}: {name} is a function handle, which only MATLAB can run. Save its matrix, or "
        "write it and its adjoint in Python, and pass l12bench.recover a LinearOperator of them"
    )
    return unreadable(name, fault)


def _fields(name: str, value: Any) -> Iterator[Variable]:
    if value.dtype.kind in "biufc":
        yield in_memory(name, value)
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _fields(f"{name}.{field}", value[field].item())
