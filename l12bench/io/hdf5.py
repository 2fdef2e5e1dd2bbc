"""HDF5 files: plain ones, and MATLAB's version 7.3."""

from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from l12bench.common.checks import InputError
from l12bench.io.hdf5_links import BadLink, LinkedFiles, Place
from l12bench.io.matlab import MATLAB_NUMBERS, function_handle
from l12bench.io.names import most_telling_first
from l12bench.io.optional import h5py
from l12bench.io.variable import Variable, require_sparse_fits, unreadable

_SPARSE_PARTS = ("data", "indices", "indptr")
_SPARSE_FORMATS = {"csr": sparse.csr_array, "csc": sparse.csc_array}


def hdf5_variables(path: Path) -> list[Variable]:
    """Each array of numbers, named by its groups: run.A for /run/A. A link is one more name."""
    with path.open("rb") as stream:
        is_matlab = stream.read(6) == b"MATLAB"
    variables = []
    with LinkedFiles(path) as files:
        for place, keys in files.names().items():
            name, *aliases = most_telling_first([key.replace("/", ".") for key in keys])
            if variable := _variable(path, name, files, place, is_matlab):
                variables.append(variable._replace(aliases=tuple(aliases)))
    return variables


def linked_files(path: Path) -> tuple[Path, ...]:
    """The other files that a file takes data from. None unless it is HDF5 and can be read."""
    try:
        return _linked_files(path.resolve(), path.stat().st_ctime_ns)
    except (OSError, KeyError, ValueError, RuntimeError):  # reading it will say what is wrong
        return ()


@lru_cache(maxsize=64)
def _linked_files(path: Path, changed_at: int) -> tuple[Path, ...]:
    """`changed_at` is only there to key the memo."""
    with LinkedFiles(path) as files:
        files.names()
        return tuple(sorted(files.others))


def _variable(
    path: Path, name: str, files: LinkedFiles, place: Place | BadLink, is_matlab: bool
) -> Variable | None:
    if isinstance(place, BadLink):
        return unreadable(name, InputError(f"{path}: {name} {place}"))
    node = files.node(place)
    is_sparse = isinstance(node, h5py.Group)
    if is_matlab and _text(node, "MATLAB_class") == "function_handle":
        return function_handle(path, name)
    if is_sparse and (_sparse_kind(node) or "MATLAB_sparse" in node.attrs):
        try:
            for part in node:
                files.child(place, part)
        except BadLink as fault:
            return unreadable(name, InputError(f"{path}: {name}.{part} {fault}"))
    found = _matlab_array(node) if is_matlab else _plain_array(node)
    if found is None:
        return None
    return Variable(name, tuple(map(int, found[0])), partial(_load, place, found[1]), is_sparse)


def _load(place: Place, read: Any) -> Any:
    with h5py.File(place.file, "r") as file:
        return read(file[place.key])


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
