"""Find A, b and the truth among a file's variables, without guessing."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from l12bench.checks import InputError
from l12bench.io.names import (
    DOUBTFUL_TRUTH_NAMES,
    MATRIX_NAMES,
    MEASUREMENT_NAMES,
    TRUTH_NAMES,
    normalised,
)
from l12bench.io.variables import Variable, list_variables

NO_TRUTH = "none"
_LISTED = 12


class Loaded(NamedTuple):
    A: Any
    b: Any
    x_true: Any
    note: str  # a hint for the user, or empty


class _File:
    def __init__(self, path: object, vector_length: int | None = None) -> None:
        self.path = Path(str(path)).expanduser()
        self.variables = list_variables(self.path, vector_length)

    def error(self, problem: str, parameter: str) -> InputError:
        return InputError(
            f"{self.path}: {problem}. It holds {_listing(self.variables)}. "
            f"The parameter {_spelled(parameter)} decides."
        )

    def candidates(
        self, parameter: str, name: object, customary: tuple[str, ...]
    ) -> list[Variable]:
        """The variable that the user named, or else all those with a customary name."""
        if name is None:
            return [v for v in self.variables if normalised(v.name) in customary]
        named = [v for v in self.variables if v.name == str(name)] or [
            v for v in self.variables if v.name.casefold() == str(name).casefold()
        ]
        if len(named) != 1:
            raise self.error(f"there is no numeric variable {str(name)!r}", parameter)
        return named

    def only(self, parameter: str, candidates: list[Variable]) -> Variable:
        if len(candidates) > 1:
            raise self.error(f"{parameter} could be any of {_listing(candidates)}", parameter)
        if not candidates:
            raise self.error(f"found no {parameter}", parameter)
        return candidates[0]


def _spelled(parameter: str) -> str:
    return f"{parameter} (--{parameter.replace('_', '-')} for l12bench)"


def _listing(items: list[Any]) -> str:
    if len(items) > _LISTED:
        items = [*items[: _LISTED - 2], f"… {len(items) - _LISTED + 1} more …", items[-1]]
    return ", ".join(map(str, items))


def load_problem(
    path: object,
    b_path: object = None,
    x_path: object = None,
    A: object = None,
    b: object = None,
    x_true: object = None,
) -> Loaded:
    """Read `path`. b and the truth may have their own files; A, b and x_true name variables."""
    main = _File(path)
    if b_path is None and len(main.variables) == 1:
        matrix, measurements = _split_columns(main, b)
        used: list[Variable] = main.variables
    else:
        used = _find_pair(main, b_path, A, b)
        matrix, measurements = (variable.load() for variable in used)
    n = matrix.shape[1]
    if x_true == NO_TRUTH:
        return Loaded(matrix, measurements, None, "")
    source = main if x_path is None else _File(x_path, n)
    named = source.candidates("x_true", x_true, TRUTH_NAMES)
    fitting = [v for v in source.variables if v.is_vector and v.size == n and v not in used]
    if named or x_path is not None:
        candidates = [v for v in named if v in fitting] or named or fitting or source.variables
        truth = source.only("x_true", candidates)
        if not (truth.is_vector and truth.size == n):
            raise source.error(f"shapes disagree: A has {n} columns, but not {truth}", "x_true")
        return Loaded(matrix, measurements, truth.load(), "")
    doubtful = [v for v in fitting if normalised(v.name) in DOUBTFUL_TRUTH_NAMES]
    note = (
        f"{_listing(doubtful)} may be a starting point, so it is not taken as the truth. "
        f"If it is the truth, name it with the parameter {_spelled('x_true')}."
    )
    return Loaded(matrix, measurements, None, note if doubtful else "")


def _find_pair(main: _File, b_path: object, A: object, b: object) -> list[Variable]:
    named = [v for v in main.candidates("A", A, MATRIX_NAMES) if len(v.shape) == 2]
    proper = [v for v in main.variables if len(v.shape) == 2 and not v.is_vector]
    # A single row or column is A only by a name that no signal has, or for want of another.
    matrices = (
        [v for v in named if v in proper]
        or [v for v in named if A is not None or normalised(v.name) != "x"]
        or ([] if A is not None else proper or named)
        or [v for v in main.variables if len(main.variables) == 1 and len(v.shape) == 2]
    )
    if not matrices:
        raise main.error("found no matrix for A", "A")

    source = main if b_path is None else _File(b_path, matrices[0].shape[0])
    others = [v for v in source.variables if v not in matrices]
    vectors = [v for v in source.candidates("b", b, MEASUREMENT_NAMES) if v in others]
    if b_path is not None and len(others) == 1:
        vectors = others
    signals = TRUTH_NAMES + DOUBTFUL_TRUTH_NAMES
    vectors = vectors or [v for v in others if v.is_vector and normalised(v.name) not in signals]
    if not vectors:
        raise source.error(f"found no b, for which {_spelled('b_path')} can name a file", "b")

    def fit(matrix: Variable, vector: Variable) -> bool:
        return vector.is_vector and vector.size == matrix.shape[0]

    fitting = [matrix for matrix in matrices if any(fit(matrix, v) for v in vectors)]
    if not fitting:
        transposed = any(v.size == matrix.shape[1] for matrix in matrices for v in vectors)
        raise InputError(
            f"{main.path}: shapes disagree: b must be a vector with one entry for each row of A, "
            f"but A is {_listing(matrices)} and b is {_listing(vectors)}."
            + " Is A transposed?"
            * transposed
        )
    matrix = main.only("A", fitting)
    return [matrix, source.only("b", [v for v in vectors if fit(matrix, v)])]


def _split_columns(main: _File, b: object) -> tuple[Any, Any]:
    """A file that is one table: b is one of its columns, and A the rest."""
    (table,) = main.variables
    names = table.column_names
    if b is None:
        found = [j for j, name in enumerate(names) if normalised(name) in MEASUREMENT_NAMES]
    else:
        found = [j for j, name in enumerate(names) if name == str(b)]
        found = found or [j for j, name in enumerate(names) if name.casefold() == str(b).casefold()]
        found = found or {"first": [0], "last": [-1]}.get(str(b), [])
    if len(table.shape) != 2 or table.shape[1] < 2:
        raise main.error("found no matrix with a column for b", "b_path")
    if len(found) != 1:
        columns = [names[j] for j in found] or list(names)
        listing = f", with the columns {_listing(columns)}" if columns else ""
        raise InputError(
            f"{main.path}: cannot tell which column is b. It holds {table}{listing}. "
            f"The parameter {_spelled('b')} decides: a column's name, 'first' or 'last'. "
            f"If b has its own file, give {_spelled('b_path')}."
        )
    values = table.load()
    values = values.tocsc() if table.is_sparse else values
    return values[:, np.delete(np.arange(table.shape[1]), found)], values[:, found]
