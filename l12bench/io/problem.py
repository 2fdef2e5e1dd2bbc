"""A problem from its files: A and b, a basis if there is one, and the truth."""

import math
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from l12bench.common.checks import InputError, require_flag
from l12bench.inputs.arrays import as_vectors
from l12bench.inputs.bases import BASIS_CHOICES, NO_BASIS, as_basis, in_basis, is_basis_name
from l12bench.io.missing import complete_rows, require_complete
from l12bench.io.names import (
    BASIS_NAMES,
    DOUBTFUL_TRUTH_NAMES,
    TRUTH_NAMES,
    listing,
    normalised,
    spelled,
)
from l12bench.io.per_row import parts_of
from l12bench.io.source import Source
from l12bench.io.system import System, find_system
from l12bench.io.told import read_groups, told_of_rows
from l12bench.io.variable import Variable
from l12bench.linalg import norm, single_thread

NO_TRUTH = "none"
_ORTHONORMAL_ERROR = 1e-5  # admits a basis that was saved in single precision
_ROUNDING = 1e-12  # of the largest coefficient: below it, a transform has blurred an exact zero


class Loaded(NamedTuple):
    A: Any
    b: Any
    x_true: Any
    note: str  # a hint for the user, or empty


class FileProblem(NamedTuple):
    """b ≈ AΨx, as its files give it.

    Attributes
    ----------
    A, b : array or sparse matrix
        A is still without the basis.
    x_true : array or None
        The true x: with a basis, the coefficients.
    basis : str, array, sparse matrix or None
        Ψ, as `recover` takes it.
    column_names, b_names : tuple of str
        The headers over the columns of A and of b. Empty if there are none.
    notes : tuple of str
        What the user should know about how the files were read.
    dropped_rows : tuple of int
        The rows that were left out for a missing value, counting the file's rows of data from 0.
    per_row : dict
        For each key of `read_problem`'s `per_row`, a vector with an entry for each row of A.
    groups : sequence or None
        A label for each entry of x.
    """

    A: Any
    b: Any
    x_true: Any
    basis: Any
    column_names: tuple[str, ...]
    b_names: tuple[str, ...]
    notes: tuple[str, ...]
    dropped_rows: tuple[int, ...] = ()
    per_row: Mapping[str, Any] = {}
    groups: Any = None

    def told(self) -> dict[str, Any]:
        """The keywords of `recover` that the files give: weights, intervals and groups."""
        labelled = {} if self.groups is None else {"groups": self.groups}
        return told_of_rows(self.per_row, self.file_rows) | labelled

    def file_rows(self, rows: Any) -> Any:
        """These rows of A as the file counts its rows of data, from 0."""
        every = np.arange(self.A.shape[0] + len(self.dropped_rows))
        return np.delete(every, list(self.dropped_rows))[rows]


def load_problem(
    path: object,
    b_path: object = None,
    x_path: object = None,
    A: object = None,
    b: object = None,
    x_true: object = None,
    **more: Any,
) -> Loaded:
    """As `read_problem`, with any basis multiplied into A, and the notes as one text."""
    found = read_problem(path, b_path, x_path, A, b, x_true, **more)
    return Loaded(in_basis(found.A, found.basis)[0], found.b, found.x_true, " ".join(found.notes))


def read_problem(
    path: object,
    b_path: object = None,
    x_path: object = None,
    A: object = None,
    b: object = None,
    x_true: object = None,
    *,
    basis: object = None,
    drop: object = None,
    image_shape: tuple[int, ...] | None = None,
    drop_missing: bool = False,
    per_row: Mapping[str, object] | None = None,
    groups: object = None,
) -> FileProblem:
    """Read a problem. Where the files leave a choice, the error names the parameter that decides.

    Parameters
    ----------
    path, b_path, x_path : path
        The file of A, and those of b and of the truth if they are separate.
    A, b, x_true : str, optional
        Names of variables, where customary names do not settle it. In a table, `b` names columns.
        `x_true` may be 'none'.
    basis : str, optional
        A variable, a file, 'dct', 'fourier', a wavelet or 'none'. By default a variable Psi.
    drop : str or sequence, optional
        Columns of a table to leave out, by name or by number from 1.
    image_shape : tuple of int, optional
        Says that x is a picture of this shape. The truth and b may then be stored as pictures.
    drop_missing : bool
        Whether to leave out the rows in which a value is missing, which are otherwise an error.
    per_row : dict, optional
        More vectors with an entry for each row, such as ``{"weights": "w"}``. A key is the
        parameter that messages name. Its value is a variable, a column of A's or b's table, or
        a file; None is passed over. A column of A's table is then no part of A.
    groups : str, optional
        The variable or the file that has a label for each entry of x.

    Returns
    -------
    FileProblem
    """
    require_flag("drop_missing", drop_missing)
    main = Source(path, drop=drop)
    system = find_system(main, b_path, A, b, drop, b_may_be_grid=image_shape is not None)
    notes, used = system.notes, system.used
    notes += main.notes() + (system.b_source.notes() if system.b_source else [])
    parts = parts_of(main, system, per_row or {})
    values, dropped = complete_rows(main.path, parts, drop_missing, notes)
    system = system._replace(
        A=values.pop("A"),
        b=values.pop("b"),
        column_names=parts["A"].column_names(),
        b_names=system.b_names and parts["b"].column_names(),
    )
    del parts  # and with them the rows that were dropped
    if image_shape and math.prod(image_shape) != system.A.shape[1]:
        raise InputError(
            f"{main.path}: shapes disagree: A has {system.A.shape[1]} columns, but a picture of "
            f"{' x '.join(map(str, image_shape))} has {math.prod(image_shape)} pixels"
        )
    synthesis = _find_basis(main, system, basis)
    n = system.A.shape[1] if synthesis is None else as_basis(synthesis, system.A.shape[1]).shape[1]
    names = system.column_names if synthesis is None else ()
    labels = None if groups is None else read_groups(main, used, groups, n, names)
    several = system.b.shape[1:] if system.b.shape[:-1] == system.A.shape[:1] else ()
    shapes = {(length, *several) for length in (n, system.A.shape[1])}
    if image_shape:
        shapes.add((*image_shape, *(k for k in several if k > 1)))
    truth = None
    if x_true != NO_TRUTH:
        source = main if x_path is None else Source(x_path, n)
        fitting = [v for v in source.variables if v not in used and _fits(v, shapes)]
        truth = _find_truth(source, x_true, x_path is not None, fitting, (n, *several), notes)
    if truth is not None and synthesis is not None:
        truth = _coefficients(as_vectors("x_true", truth), system, synthesis)
    rest = system.b_names, tuple(notes), tuple(dropped.tolist()), values, labels
    return FileProblem(system.A, system.b, truth, synthesis, names, *rest)


def _find_basis(main: Source, system: System, name: object) -> Any:
    """Ψ or its name. It adds to the system's notes, and to the variables that it has used."""
    matrix, n = system.used[0], system.A.shape[1]
    others = [v for v in main.variables if v not in system.used and len(v.shape) == 2]
    if name is None:
        customary = [v for v in main.candidates("basis", None, BASIS_NAMES) if v in others]
        fitting = [v for v in customary if v.shape[0] == n]
        # Beside Phi, a matrix of another name is usually the product already.
        if not fitting or any(normalised(v.name) == "phi" for v in others):
            if unused := [v for v in others if v in customary or v.shape[0] == n <= v.shape[1]]:
                system.notes.append(
                    f"{listing(unused)} is not used. If the signal is sparse in it, and it has "
                    f"{n} rows, name it with the parameter {spelled('basis')}."
                )
            return None
        variable = main.only("basis", fitting)
        system.notes.append(
            f"{variable} is taken as the basis: the matrix solved is {matrix.name} times "
            f"{variable.name}, and x holds the coefficients. To ignore it, set the parameter "
            f"{spelled('basis')} to 'none'."
        )
    elif str(name).lower() == NO_BASIS:
        return None
    elif named := [v for v in main.named(name) if v in others]:
        variable = main.only("basis", named)
    elif is_basis_name(str(name)):
        return str(name)
    elif os.path.exists(os.path.expanduser(str(name))):
        source = Source(name)
        customary = source.candidates("basis", None, BASIS_NAMES)
        variable = source.only("basis", customary or source.variables)
    else:
        problem = f"basis must be a variable, a file, {BASIS_CHOICES}; got {str(name)!r}"
        raise main.error(problem, "basis")
    system.used.append(variable)
    return require_complete(variable)


def _fits(variable: Variable, shapes: set[tuple[int, ...]]) -> bool:
    as_vector = {(variable.size,), (variable.size, 1)} if variable.is_vector else set()
    return bool(({variable.shape} | as_vector) & shapes)


def _find_truth(
    source: Source,
    name: object,
    has_own_file: bool,
    fitting: list[Variable],
    shape: tuple[int, ...],
    notes: list[str],
) -> Any:
    named = source.candidates("x_true", name, TRUTH_NAMES)
    if named or has_own_file:
        candidates = [v for v in named if v in fitting] or named or fitting or source.variables
        truth = source.only("x_true", candidates)
        if truth not in fitting:
            sides = f" and b has {shape[1]}" if shape[1:] > (1,) else ""
            problem = f"shapes disagree: A has {shape[0]} columns{sides}, but not {truth}"
            raise source.error(problem, "x_true")
        return require_complete(truth)
    if doubtful := [v for v in fitting if normalised(v.name) in DOUBTFUL_TRUTH_NAMES]:
        notes.append(
            f"{listing(doubtful)} may be a starting point, so it is not taken as the truth. "
            f"If it is the truth, name it with the parameter {spelled('x_true')}."
        )
    return None


def _coefficients(truth: Any, system: System, basis: Any) -> Any:
    """The true x. A file may hold it or the signal Ψx, and only one of them explains b."""
    synthesis, A, b = as_basis(basis, system.A.shape[1]), system.A, as_vectors("b", system.b)
    with single_thread():
        misfits = [
            norm((A @ signal()).reshape(b.shape) - b) if len(truth) == length else float("inf")
            for length, signal in zip(
                synthesis.shape, (lambda: truth, lambda: synthesis @ truth), strict=True
            )
        ]
        if not misfits[0] < misfits[1]:
            return truth
        x = synthesis.H @ truth
        is_square = len(x) == len(truth)
        if is_square and norm(synthesis @ x - truth) <= _ORTHONORMAL_ERROR * norm(truth):
            system.notes.append("The truth fits b as the signal, so its coefficients are x_true.")
            x[abs(x) <= _ROUNDING * abs(x).max()] = 0
            return x
    system.notes.append(
        "The truth fits b as the signal, whose coefficients only an orthonormal basis settles. "
        "It is not used: give the true coefficients."
    )
    return None
