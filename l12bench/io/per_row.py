"""Vectors beside b that have an entry for each row, from a variable, a column or a file."""

import os
from collections.abc import Mapping

from scipy import sparse

from l12bench.io.columns import find_columns
from l12bench.io.missing import Part
from l12bench.io.source import Source
from l12bench.io.system import System
from l12bench.io.variable import Variable


def parts_of(main: Source, system: System, wanted: Mapping[str, object]) -> dict[str, Part]:
    """A, b, and a vector for each parameter in `wanted`. A and b give up a column that is one."""
    parts = {
        "A": Part(system.A, system.used[0], system.A_columns),
        "b": Part(system.b, system.used[-1], system.b_columns),
    }
    sources = [main, *filter(None, [system.b_source])]
    for parameter, name in wanted.items():
        if name is None:
            continue
        named = (v for source in sources for v in source.named(name) if v not in system.used)
        variable = next(named, None)
        part = None if variable else _column(parts, name)
        if part is None:
            variable = variable or _in_own_file(main, parameter, name, system.A.shape[0])
            if not variable.is_vector or variable.size != system.A.shape[0]:
                problem = f"shapes disagree: A has {system.A.shape[0]} rows, but not {variable}"
                raise main.error(problem, parameter)
            part = Part(variable.load(), variable)
            system.used.append(variable)
        values = part.values.toarray() if sparse.issparse(part.values) else part.values
        parts[parameter] = part._replace(values=values.reshape(-1), may_be_infinite=True)
    return parts


def _column(parts: dict[str, Part], name: object) -> Part | None:
    """The one column of this name or number in A's table, or else in b's."""
    for table in (parts["A"].variable, parts["b"].variable):
        if table.columns is None:
            continue
        found = find_columns(name, table.column_names, table.columns.kept)
        if len(found) == 1 and len(found[0]) == 1:
            for key in ("A", "b"):
                if parts[key].variable is table:
                    parts[key] = _without(parts[key], found[0][0])
            return Part(table.load()[:, found[0]], table, found[0])
    return None


def _without(part: Part, column: int) -> Part:
    """A part's last column stays, so that b may be its own weight."""
    own = range(part.variable.shape[1]) if part.columns is None else part.columns
    rest = [k for k, j in enumerate(own) if j != column]
    if len(rest) in (0, len(own)):
        return part
    return part._replace(values=part.values[:, rest], columns=[own[k] for k in rest])


def _in_own_file(main: Source, parameter: str, name: object, length: int) -> Variable:
    if not os.path.exists(os.path.expanduser(str(name))):
        raise main.error(f"there is no variable, column or file {str(name)!r}", parameter)
    source = Source(name, length)
    return source.only(parameter, source.named(parameter) or source.variables)
