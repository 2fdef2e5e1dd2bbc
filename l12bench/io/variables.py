"""The numeric variables of a file, listed by shape before any is loaded. Nothing is unpickled."""

import math
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

import h5py
import numpy as np
from numpy.lib import format as npy_format
from scipy import io, sparse

from l12bench.checks import InputError, require_dense_fits, require_nonempty_file
from l12bench.io.text_table import read_table

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat")
_MATLAB_NUMBERS = {"double", "single", "logical", "sparse"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


class Variable(NamedTuple):
    name: str
    shape: tuple[int, ...]
    load: Callable[[], Any]
    is_sparse: bool = False
    column_names: tuple[str, ...] = ()

    @property
    def is_vector(self) -> bool:
        return sum(length != 1 for length in self.shape) <= 1

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def __str__(self) -> str:
        return f"{self.name} ({' x '.join(map(str, self.shape)) or 'scalar'})"


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    # The readers raise a dozen unrelated types on a damaged file.
    try:
        yield
    except InputError:
        raise
    except PermissionError:
        raise InputError(f"{path}: permission denied") from None
    except Exception as error:
        raise InputError(
            f"{path} is truncated, damaged or not a {path.suffix} file: {error}"
        ) from None


def list_variables(path: Path, vector_length: int | None = None) -> list[Variable]:
    """`vector_length` says that one vector is expected, which settles some text layouts."""
    suffix = ".mtx" if path.name.lower().endswith(".mtx.gz") else path.suffix.lower()
    readers = {".npz": _npz, ".npy": _npy, ".mat": _matlab, ".mtx": _market, ".mm": _market}
    readers |= dict.fromkeys(TEXT_SUFFIXES, partial(_text, vector_length=vector_length))
    if suffix not in readers and path.is_file():
        raise InputError(f"{path}: unknown format; the name must end in {', '.join(readers)}")
    require_nonempty_file(path)
    with _reading(path):
        variables = [variable for variable in readers[suffix](path) if variable.size]
    if not variables:
        raise InputError(f"{path} holds no array of numbers (pickled objects are never loaded)")
    return [variable._replace(load=partial(_load, path, variable)) for variable in variables]


def _load(path: Path, variable: Variable) -> Any:
    if not variable.is_sparse:
        require_dense_fits(variable.shape)
    with _reading(path):
        value = variable.load()
        if hasattr(value, "check_format"):  # bad indices would crash the first product
            value.check_format(full_check=True)
        return value


def _in_memory(name: str, value: Any) -> Variable:
    return Variable(name, value.shape, lambda: value, sparse.issparse(value))


def _numeric_shape(stream: IO[bytes]) -> tuple[int, ...]:
    """From a .npy header. (0,) unless the array holds numbers."""
    first_version = npy_format.read_magic(stream) == (1, 0)
    read = npy_format.read_array_header_1_0 if first_version else npy_format.read_array_header_2_0
    shape, _, dtype = read(stream)
    return shape if dtype.kind in "biufc" else (0,)


def _npy(path: Path) -> Iterator[Variable]:
    with path.open("rb") as stream:
        shape = _numeric_shape(stream)
    yield Variable(path.stem, shape, lambda: np.load(path, allow_pickle=False))


def _npz(path: Path) -> Iterator[Variable]:
    def load(name: str) -> Any:
        with np.load(path, allow_pickle=False) as arrays:
            return arrays[name]

    with zipfile.ZipFile(path) as archive:
        names = [name[:-4] for name in archive.namelist() if name.endswith(".npy")]
        if {"format", "shape", "data"} <= set(names):  # written by scipy.sparse.save_npz
            yield _in_memory(path.stem, sparse.load_npz(path))
            return
        for name in names:
            with archive.open(f"{name}.npy") as stream:
                yield Variable(name, _numeric_shape(stream), partial(load, name))


def _market(path: Path) -> Iterator[Variable]:
    m, n, _, layout, _, _ = io.mminfo(path)
    yield Variable(
        path.stem, (m, n), lambda: io.mmread(path, spmatrix=False), layout == "coordinate"
    )


def _text(path: Path, vector_length: int | None) -> Iterator[Variable]:
    values, names = read_table(path, vector_length)
    yield _in_memory(path.stem, values)._replace(column_names=names)


def _matlab(path: Path) -> Iterator[Variable]:
    if io.matlab.matfile_version(str(path))[0] == 2:
        yield from _matlab_hdf5(path)
        return

    def load(name: str) -> Any:
        return io.loadmat(str(path), variable_names=[name], spmatrix=False)[name]

    for name, shape, kind in io.whosmat(str(path)):
        if kind == "struct":
            yield from _fields(name, load(name))
        elif kind == "logical":  # which hides whether it is sparse
            yield _in_memory(name, load(name))
        elif kind in _MATLAB_NUMBERS:
            yield Variable(name, shape, partial(load, name), kind == "sparse")


def _fields(name: str, value: Any) -> Iterator[Variable]:
    if value.dtype.kind in "biufc":
        yield _in_memory(name, value)
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _fields(f"{name}.{field}", value[field].item())


def _matlab_hdf5(path: Path) -> list[Variable]:
    variables = []

    def visit(key: str, node: Any) -> None:
        kind = np.asarray(node.attrs.get("MATLAB_class", ""), "U").item()
        if key.startswith("#") or kind not in _MATLAB_NUMBERS or "MATLAB_empty" in node.attrs:
            return
        is_sparse = "MATLAB_sparse" in node.attrs
        # MATLAB is column-major, so HDF5 sees each array transposed.
        shape = (
            (node.attrs["MATLAB_sparse"], len(node["jc"]) - 1) if is_sparse else node.shape[::-1]
        )
        shape = tuple(map(int, shape))
        load = partial(_load_hdf5, path, key, shape)
        variables.append(Variable(key.replace("/", "."), shape, load, is_sparse))

    with h5py.File(path, "r") as file:
        file.visititems(visit)
    return variables


def _load_hdf5(path: Path, key: str, shape: tuple[int, ...]) -> Any:
    def numbers(dataset: Any) -> Any:
        values = dataset[()]
        return values["real"] + 1j * values["imag"] if values.dtype.names else values

    with h5py.File(path, "r") as file:
        node = file[key]
        if "MATLAB_sparse" not in node.attrs:
            return numbers(node).T
        if "data" not in node:  # all zeros
            return sparse.csc_array(shape)
        indices = (node[part][()].astype(np.int64).reshape(-1) for part in ("ir", "jc"))
        return sparse.csc_array((numbers(node["data"]).reshape(-1), *indices), shape)
