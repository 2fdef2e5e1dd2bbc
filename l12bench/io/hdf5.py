"""HDF5 files: plain ones, and MATLAB's version 7.3."""

from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy import sparse

from l12bench.io.matlab import MATLAB_NUMBERS
from l12bench.io.variable import Variable, require_sparse_fits

_SPARSE_PARTS = ("data", "indices", "indptr")
_SPARSE_FORMATS = {"csr": sparse.csr_array, "csc": sparse.csc_array}


def hdf5_variables(path: Path) -> list[Variable]:
    """Each array of numbers, named by its groups: run.A for /run/A."""
    with path.open("rb") as stream:
        describe = _matlab_array if stream.read(6) == b"MATLAB" else _plain_array
    variables: list[Variable] = []

    def load(key: str, read: Any) -> Any:
        with h5py.File(path, "r") as file:
            return read(file[key])

    def visit(key: str, node: Any) -> None:
        if not key.startswith("#") and (found := describe(node)):
            shape, read = tuple(map(int, found[0])), found[1]
            is_sparse = isinstance(node, h5py.Group)
            variables.append(
                Variable(key.replace("/", "."), shape, partial(load, key, read), is_sparse)
            )

    with h5py.File(path, "r") as file:
        file.visititems(visit)
    return variables


def _text(node: Any, attribute: str) -> str:
    return str(np.asarray(node.attrs.get(attribute, ""), "U").item())


def _numbers(dataset: Any) -> Any:
    values = dataset[()]
    return values["real"] + 1j * values["imag"] if values.dtype.names else values


def _sparse(kind: Any, parts: tuple[str, ...], shape: tuple[int, ...], group: Any) -> Any:
    if parts[0] not in group:  # all zeros
        return kind(shape)
    require_sparse_fits(shape, max(group[part].size for part in parts))
    indices = (group[part][()].astype(np.int64).reshape(-1) for part in parts[1:])
    return kind((_numbers(group[parts[0]]).reshape(-1), *indices), shape)


def _matlab_array(node: Any) -> tuple[Any, Any] | None:
    """The shape and the reader. MATLAB is column-major, so HDF5 sees each array transposed."""
    if _text(node, "MATLAB_class") not in MATLAB_NUMBERS or "MATLAB_empty" in node.attrs:
        return None
    if "MATLAB_sparse" not in node.attrs:
        return node.shape[::-1], lambda dataset: _numbers(dataset).T
    shape = int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1
    return shape, partial(_sparse, sparse.csc_array, ("data", "ir", "jc"), shape)


def _sparse_kind(group: Any) -> Any:
    """The class of a group that holds a sparse matrix as AnnData writes it, or None."""
    return _SPARSE_FORMATS.get(_text(group, "encoding-type").removesuffix("_matrix"))


def _plain_array(node: Any) -> tuple[Any, Any] | None:
    if isinstance(node, h5py.Group) and (kind := _sparse_kind(node)):
        shape = tuple(map(int, node.attrs["shape"]))
        return shape, partial(_sparse, kind, _SPARSE_PARTS, shape)
    if not isinstance(node, h5py.Dataset) or node.shape is None or _sparse_kind(node.parent):
        return None
    is_numeric = node.dtype.kind in "biufc" or node.dtype.names == ("real", "imag")
    return (node.shape, _numbers) if is_numeric else None
