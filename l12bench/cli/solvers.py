"""`l12bench solvers`: what can be run. It reads the plugins' files, and runs none."""

import ast
import textwrap
from pathlib import Path

from l12bench.running.catalog import SOLVERS, built_in_name
from l12bench.running.functions.signature import holds_function, read_signature
from l12bench.running.location import BENCHMARK, enclosing_benchmark
from l12bench.running.plugins import solver_files

_WIDTH = 100


def solvers_text() -> str:
    """The built-in solvers by family, then the current benchmark folder's own."""
    folder = enclosing_benchmark(Path.cwd()) or BENCHMARK
    files = solver_files() | solver_files(folder)
    families: dict[str, list[tuple[str, str, str]]] = {}
    for name, entry in SOLVERS.items():
        parameters = _described(files[name])[1] if name in files else ""
        families.setdefault(entry.family, []).append((name, entry.summary, parameters))
    for name, path in files.items():
        if built_in_name(name) is None:
            families.setdefault(f"in {folder / 'solvers'}", []).append((name, *_described(path)))

    indent = " " * (max(len(row[0]) for rows in families.values() for row in rows) + 4)
    lines = []
    for family, rows in families.items():
        lines.append(f"{family}:")
        for name, summary, parameters in rows:
            lines.append(f"  {name}".ljust(len(indent)) + summary)
            lines += textwrap.wrap(
                parameters, _WIDTH, initial_indent=indent, subsequent_indent=indent
            )
        lines.append("")
    return "\n".join([*lines, "Use one as in: l12bench solve FILE --solver 'ITP-C[gamma=0.9]'"])


def _described(path: Path) -> tuple[str, str]:
    """The first line of a plugin's docstring, and its parameters with their defaults."""
    if holds_function(path):
        function = read_signature(path)
        given = ", ".join(f"{key}={value!r}" for key, value in function.defaults.items())
        return (function.summary or path.name).partition("\n")[0], f"[{given}]" if given else ""
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError) as error:
        return f"cannot be read: {error}", ""
    solver = next(n for n in tree.body if isinstance(n, ast.ClassDef) and n.name == "Solver")
    defaults = []
    for node in solver.body:
        match node:
            case ast.Assign([ast.Name("parameters")], ast.Dict(keys, grids)) | ast.AnnAssign(
                ast.Name("parameters"), _, ast.Dict(keys, grids)
            ):
                for key, grid in zip(keys, grids, strict=True):
                    if isinstance(key, ast.Constant):
                        first = grid.elts[0] if isinstance(grid, ast.List) and grid.elts else grid
                        defaults.append(f"{key.value!s}={ast.unparse(first)}")
    summary = (ast.get_docstring(solver) or path.name).partition("\n")[0]
    return summary, f"[{', '.join(defaults)}]" if defaults else ""
