"""Load one solver plugin by its name or path, without importing the others."""

import ast
import re
from functools import cache
from pathlib import Path
from typing import Any

from l12bench.checks import InputError
from l12bench.location import BENCHMARK, expose_shared_code, import_file


def solver_files() -> dict[str, Path]:
    """Each solver's name and file. benchopt requires the name to be a literal."""
    files = {}
    for path in sorted((BENCHMARK / "solvers").glob("*.py")):
        name = re.search(r"""^\s+name = ["'](.+?)["']""", path.read_text("utf-8"), re.MULTILINE)
        if name:
            files[name[1]] = path
    return files


def load_solver(selector: str, parameters: dict[str, Any]) -> Any:
    """An instance for 'NAME', 'NAME[key=value,…]' or 'path/to/file.py[…]'."""
    match = re.fullmatch(r"(.*?)(?:\[([^\[\]]*)\])?", str(selector).strip())
    name, options = match.groups("") if match else (str(selector), "")
    files = solver_files()
    path = next((path for known, path in files.items() if known.lower() == name.lower()), None)
    if path is None:
        path = Path(name).expanduser().resolve()
        if path.suffix != ".py" or not path.is_file():
            raise InputError(
                f"solver must be one of {', '.join(files)} or a plugin's file, got {name!r}"
            )
    solver_class = _solver_class(path, str(hash(path.read_bytes())))
    parameters = _parse_options(options) | parameters
    unknown = parameters.keys() - solver_class.parameters.keys()
    if unknown:
        raise InputError(
            f"{solver_class.name} has no parameter {', '.join(sorted(unknown))}; "
            f"it takes {', '.join(solver_class.parameters) or 'none'}"
        )
    return solver_class.get_instance(**parameters)


@cache
def _solver_class(path: Path, digest: str) -> Any:
    expose_shared_code()
    try:
        return import_file(f"l12bench_solver_{digest}", path).Solver
    except (ImportError, AttributeError, SyntaxError) as error:
        raise InputError(f"cannot load a Solver from {path}: {error}") from None


def _parse_options(text: str) -> dict[str, Any]:
    options = {}
    for option in filter(str.strip, text.split(",")):
        key, equals, value = (part.strip() for part in option.partition("="))
        if not equals:
            raise InputError(f"solver parameters are written [key=value,…], got {option!r}")
        try:
            options[key] = ast.literal_eval(value)
        except (ValueError, SyntaxError):
            options[key] = value
    return options
