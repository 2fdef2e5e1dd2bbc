"""R's .rda, .RData and .rds files, parsed by rdata. No R code is ever run.

Only numbers are taken from the parsed tree. rdata's own conversion would stop at the first
function or model in a workspace, and would hand over dates as numbers.
"""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from l12bench.common.checks import InputError
from l12bench.io.columns import Labels, find_columns
from l12bench.io.compression import read_unpacked
from l12bench.io.names import MATRIX_NAMES, MEASUREMENT_NAMES, listing, normalised
from l12bench.io.optional import reader_library
from l12bench.io.typed_tables import typed_table
from l12bench.io.variable import FunctionFault, Variable, in_memory, require_sparse_fits, unreadable
from l12bench.linalg import Array

_WORKSPACE_MARKS = tuple(b"RD%b%d\n" % (form, v) for form in (b"X", b"A", b"B") for v in (2, 3))
R_MARKS = (*_WORKSPACE_MARKS, b"X\n\0\0\0\2\0", b"X\n\0\0\0\3\0")
_NUMBERS = ("LGL", "INT", "REAL", "CPLX")
_DATE_CLASSES = {"Date", "POSIXct", "hms"}


def r_variables(path: Path, drop: object) -> list[Variable]:
    """Matrices, vectors and data frames. A list's members are named as in data.x."""
    parser = reader_library("rdata.parser", "rdata", "R's files")
    raw = read_unpacked(path, is_text=False)
    is_workspace = raw.startswith(_WORKSPACE_MARKS)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # on suffixes, and on parts that are not used here
        root = parser.parse_data(raw, extension=".rda" if is_workspace else ".rds").object
    del raw
    if is_workspace:
        objects = [(name, node) for name, node in _pairs(root).items() if name[0] != "."]
    else:
        objects = _members(root) or [(path.stem, root)]
    leaves = [leaf for name, node in objects for leaf in _leaves(name, node)]
    is_alone = sum(_is_table(node) for _, node in leaves) == 1
    found = (_variable(path, name, node, drop, is_alone) for name, node in leaves)
    return [variable for variable in found if variable is not None]


def _kind(node: Any) -> str:
    return "NILVALUE" if node is None else node.info.type.name


def _pairs(node: Any) -> dict[str, Any]:
    """A pairlist, which is how R keeps a workspace and an object's attributes."""
    pairs = {}
    while _kind(node) == "LIST":
        symbol = node.tag.referenced_object or node.tag
        pairs[_text(symbol.value) or "."], node = node.value
    return pairs


def _text(char: Any) -> str | None:
    try:
        return None if char.value is None else char.value.decode()
    except UnicodeDecodeError:
        return char.value.decode("cp1252", "replace")


def _attribute(node: Any, name: str) -> Any:
    return _pairs(node.attributes).get(name)


def _texts(node: Any) -> list[str]:
    return [_text(char) or "" for char in node.value] if _kind(node) == "STR" else []


def _classes(node: Any) -> set[str]:
    return set(_texts(_attribute(node, "class")))


def _shape(node: Any) -> tuple[int, ...]:
    dim = _attribute(node, "dim")
    return (len(node.value),) if dim is None else tuple(map(int, dim.value))


def _is_table(node: Any) -> bool:
    """A data frame of plain columns. One that holds a matrix, as spectra are kept, is a list."""
    return (
        "data.frame" in _classes(node)
        and bool(node.value)
        and all(_kind(c) in (*_NUMBERS, "STR") and _shape(c)[1:] in ((), (1,)) for c in node.value)
    )


def _members(node: Any) -> list[tuple[str, Any]]:
    if _kind(node) != "VEC" or _is_table(node):
        return []
    names = _texts(_attribute(node, "names")) or [""] * len(node.value)
    return [(name or str(k + 1), node.value[k]) for k, name in enumerate(names)]


def _leaves(name: str, node: Any) -> Iterator[tuple[str, Any]]:
    members = _members(node)
    if _classes(node) and "call" in dict(members):  # a fitted model, with copies of the data
        return
    for member, inner in members:
        yield from _leaves(f"{name}.{member}", inner)
    if not members:
        yield name, node


def _variable(path: Path, name: str, node: Any, drop: object, is_alone: bool) -> Variable | None:
    if _is_table(node):
        return _frame(path, name, node, drop, is_alone)
    if _kind(node) == "S4" and any(kind.endswith("Matrix") for kind in _classes(node)):
        return _matrix_object(path, name, node)
    if _kind(node) not in _NUMBERS or _classes(node) & (_DATE_CLASSES | {"factor"}):
        return _no_numbers(path, name, node)
    variable = in_memory(name, _numbers(node).reshape(_shape(node), order="F"))
    return variable._replace(column_names=_column_names(_attribute(node, "dimnames")))


def _no_numbers(path: Path, name: str, node: Any) -> Variable | None:
    """A workspace holds all sorts of things, which matter only under the name of A or b."""
    if normalised(name) not in MATRIX_NAMES + MEASUREMENT_NAMES:
        return None
    if _kind(node) == "CLO":
        return unreadable(name, FunctionFault(f"{path}: {name} is a function: save its matrix"))
    what = "text" if _kind(node) == "STR" else f"of the class {listing(sorted(_classes(node)))}"
    fault = InputError(f"{path}: {name} is {what}: convert it to numbers")
    return unreadable(name, fault) if _kind(node) in ("STR", *_NUMBERS) else None


def _column_names(dimnames: Any) -> tuple[str, ...]:
    has_two = _kind(dimnames) == "VEC" and len(dimnames.value) == 2
    return tuple(_texts(dimnames.value[1])) if has_two else ()


def _numbers(node: Any) -> Array:
    """With NaN for NA."""
    if "integer64" in _classes(node):  # whose bits only pose as doubles
        whole = np.asarray(node.value).view(np.int64)
        return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
    values = np.ma.filled(node.value.astype(complex if _kind(node) == "CPLX" else float), np.nan)
    values[np.isnan(values)] = np.nan  # NA is a signalling NaN, on which NumPy warns
    return values


def _column(node: Any) -> Array:
    if _kind(node) == "STR":
        return np.array(list(map(_text, node.value)), object)
    if "factor" in _classes(node):
        levels = np.array([None, *_texts(_attribute(node, "levels"))], object)
        return levels[np.ma.filled(node.value, 0)]
    if _classes(node) & _DATE_CLASSES:
        seconds = np.nan_to_num(_numbers(node)) * (86400 if "Date" in _classes(node) else 1)
        return seconds.astype(np.int64).astype("datetime64[s]")
    return _numbers(node)


def _frame(path: Path, name: str, node: Any, drop: object, is_alone: bool) -> Variable | None:
    columns = [_column(column) for column in node.value]
    header = _texts(_attribute(node, "names")) or [""] * len(columns)
    if not len(columns[0]):
        return None
    # `drop` is for the frames that have such columns; a name in none is still an error.
    has_them = drop is not None and all(find_columns(drop, header, range(len(header))))
    row_names = _texts(_attribute(node, "row.names"))
    labels = Labels("the row names", row_names) if row_names else None
    try:
        own = drop if is_alone or has_them else None
        return in_memory(name, typed_table(f"{path}, {name}", header, columns, own, labels, "NA"))
    except InputError as fault:
        return unreadable(name, fault, (len(columns[0]), len(columns)))


def _matrix_object(path: Path, name: str, node: Any) -> Variable:
    """A general matrix of the package Matrix: dense, or sparse in any of its three layouts."""
    (kind,), slots = _classes(node), _pairs(node.attributes)
    if kind[1:3] not in ("ge", "gC", "gR", "gT"):
        advice = 'save as(…, "generalMatrix") or as.matrix(…) of it'
        return unreadable(name, InputError(f"{path}: {name} is a {kind}: {advice}"))
    shape = tuple(map(int, slots["Dim"].value))

    def load() -> Any:
        if kind[2] == "e":
            return _numbers(slots["x"]).reshape(shape, order="F")
        first, second = (
            np.asarray(slots[s].value) for s in {"C": "ip", "R": "jp", "T": "ij"}[kind[2]]
        )
        require_sparse_fits(shape, len(first))
        entries = _numbers(slots["x"]) if "x" in slots else np.ones(len(first))
        if kind[2] == "T":
            return sparse.coo_array((entries, (first, second)), shape)
        layout = sparse.csc_array if kind[2] == "C" else sparse.csr_array
        return layout((entries, first, second), shape)

    return Variable(name, shape, load, kind[2] != "e", _column_names(slots.get("Dimnames")))
