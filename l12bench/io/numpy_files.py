"""NumPy's .npy and .npz, and SciPy's sparse .npz. Nothing is unpickled."""

import math
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy_format
from scipy import sparse

from l12bench.io.compression import open_unpacked
from l12bench.io.variable import Variable, require_sparse_fits


def npy_variables(path: Path) -> Iterator[Variable]:
    def load() -> Any:
        with open_unpacked(path) as stream:
            return npy_format.read_array(stream, allow_pickle=False)

    with open_unpacked(path) as stream:
        yield Variable(path.stem, _numeric_shape(stream), load)


def npz_variables(path: Path) -> Iterator[Variable]:
    def load(name: str) -> Any:
        with np.load(path, allow_pickle=False) as arrays:
            return arrays[name]

    shapes = {}
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.endswith(".npy"):
                with archive.open(name) as stream:
                    shapes[name.removesuffix(".npy")] = _numeric_shape(stream)
    if {"format", "shape", "data"} <= shapes.keys():  # written by scipy.sparse.save_npz
        entries = max(map(math.prod, shapes.values()))
        require_sparse_fits((1,), entries)
        yield Variable(
            path.stem, tuple(load("shape").tolist()), partial(sparse.load_npz, path), True
        )
    else:
        yield from (Variable(name, shape, partial(load, name)) for name, shape in shapes.items())


def _numeric_shape(stream: IO[bytes]) -> tuple[int, ...]:
    """From a .npy header. (0,) unless the array holds numbers."""
    first_version = npy_format.read_magic(stream) == (1, 0)
    read = npy_format.read_array_header_1_0 if first_version else npy_format.read_array_header_2_0
    shape, _, dtype = read(stream)
    return shape if dtype.kind in "biufc" else (0,)
