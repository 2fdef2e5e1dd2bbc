"""What a problem's files say of its noise and of x, as keywords of `recover`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from l12bench.common.checks import InputError
from l12bench.io.names import listing, spelled
from l12bench.io.source import Source
from l12bench.io.text_cells import find_delimiter, read_lines, split_rows
from l12bench.io.variable import Variable

PER_ROW = ("weights", "errors", "low", "high")
_TEXT = (".csv", ".tsv", ".txt", ".dat")


def told_of_rows(vectors: Mapping[str, Any], file_rows: Any) -> dict[str, Any]:
    """`weights` and `intervals`, from the vectors named in `PER_ROW`."""
    told: dict[str, Any] = {}
    if "weights" in vectors and "errors" in vectors:
        raise InputError(f"give {spelled('weights')} or {spelled('errors')}, and not both")
    if "weights" in vectors:
        told["weights"] = vectors["weights"]
    if (errors := vectors.get("errors")) is not None:
        if (bad := np.flatnonzero(~(errors.real > 0) | (errors.imag != 0))).size:
            raise InputError(
                f"errors must be standard deviations over 0, but row {file_rows(bad[0]) + 1} "
                f"(counting from 1) has {errors[bad[0]]:g}"
            )
        told["weights"] = errors.real.astype(float) ** -2
    if ("low" in vectors) != ("high" in vectors):
        raise InputError(
            f"intervals need both {spelled('low')} and {spelled('high')}. Write an open end as "
            "-inf or inf"
        )
    return told | ({"intervals": (vectors["low"], vectors["high"])} if "low" in vectors else {})


def read_groups(
    main: Source, used: list[Variable], name: object, n: int, column_names: tuple[str, ...]
) -> Any:
    """A label for each of n columns: from a variable, which joins `used`, or from a file."""
    source, named = main, [v for v in main.named(name) if v not in used]
    if not named:
        if not (path := Path(os.path.expanduser(str(name)))).is_file():
            raise main.error(f"there is no variable or file {str(name)!r}", "groups")
        if path.suffix.lower() in _TEXT:
            return _labels_in_text(path, n, column_names)
        source = Source(path, n)
        named = source.named("groups") or source.variables
    variable = source.only("groups", named)
    if not variable.is_vector or variable.size != n:
        raise source.error(f"shapes disagree: x has {n} entries, but not {variable}", "groups")
    used.append(variable)
    labels = variable.load()
    return (labels.toarray() if sparse.issparse(labels) else labels).ravel()


def _labels_in_text(path: Path, n: int, column_names: tuple[str, ...]) -> list[Any]:
    """One row or one column of labels; or rows that each give a column's name and its label."""
    lines = [line for line in read_lines(path) if line.strip()]
    delimiter = next((mark for mark in "\t;," if any(mark in line for line in lines)), None)
    if delimiter is None and len(lines) > 1:  # a label may hold spaces
        rows = [[line.strip().strip('"')] for line in lines]
    else:
        cut = split_rows(lines, delimiter or find_delimiter(lines)) if lines else ()
        rows = [[cell.strip() for cell in row.cells] for row in cut]
    pairs = {row[0]: row[1] for row in rows if len(row) == 2}
    if len(rows) == len(pairs) and pairs.keys() & set(column_names):
        if unknown := [name for name in list(pairs)[1:] if name not in column_names]:
            raise InputError(f"{path}: A has no column {listing([repr(u) for u in unknown])}")
        # A column that is not listed is a group of its own.
        return [pairs.get(name) or f"\0{j}" for j, name in enumerate(column_names)]
    labels = rows[-1] if 0 < len(rows) <= 2 and len(rows[-1]) > 1 else [r[-1] for r in rows]
    has_one_each = len(rows) <= 2 or all(len(row) == 1 for row in rows)
    labels = labels[1:] if len(labels) == n + 1 and len(rows) > 2 else labels  # under a header
    if len(labels) != n or not has_one_each:
        raise InputError(
            f"{path} must hold a label for each of the {n} columns, in one row or one column, or "
            "else a column's name and its label on each line"
        )
    return [label or None for label in labels]
