"""An array in a file, known by its shape before it is loaded."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from scipy import sparse

from l12bench.common.checks import InputError, require_dense_fits, require_signal_fits
from l12bench.io.columns import Columns, Origin, Table

_BYTES_AN_ENTRY = 16  # of a sparse matrix: a value and two indices


class FunctionFault(InputError):
    """A variable is a function. It often wraps a matrix of the same file, which then serves."""


class Variable(NamedTuple):
    name: str
    shape: tuple[int, ...]
    load: Callable[[], Any]
    is_sparse: bool = False
    column_names: tuple[str, ...] = ()
    columns: Columns | None = None  # if it is a table
    fault: Exception | None = None  # why it cannot be read, which leaves its shape a guess
    origin: Origin | None = None  # if it is a table
    aliases: tuple[str, ...] = ()  # its other names, which links give it

    @property
    def is_vector(self) -> bool:
        return sum(length != 1 for length in self.shape) <= 1

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def __str__(self) -> str:
        return f"{self.name} ({' x '.join(map(str, self.shape)) or 'scalar'})"


def in_memory(name: str, value: Any) -> Variable:
    """A variable that has been read already."""
    if isinstance(value, Table):
        values, columns, origin = value
        plain = in_memory(name, values)
        return plain._replace(column_names=columns.names, columns=columns, origin=origin)
    return Variable(name, value.shape, lambda: value, sparse.issparse(value))


def unreadable(name: str, fault: InputError, shape: tuple[int, ...] = ()) -> Variable:
    """A variable whose fault matters only if it is used. Without a shape it is no array at all."""

    def load() -> Any:
        raise fault

    return Variable(name, shape, load, fault=fault)


def require_sparse_fits(shape: tuple[int, ...], entries: int = 0) -> None:
    """Refuse a sparse matrix on the sizes that its file declares, before they are allocated."""
    require_signal_fits(shape)
    way_out = "That is the list of entries that the file declares: check it"
    require_dense_fits((entries, 1), itemsize=_BYTES_AN_ENTRY, way_out=way_out)
