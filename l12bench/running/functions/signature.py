"""Which function of a file is the solver, and what it takes. The file is read, not run."""

import ast
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from l12bench.running.errors import SolverError, explain
from l12bench.running.told_truth import ASKING_NAMES, TOLD

SUFFIXES = (".py", ".m", ".R", ".r")
# Each mention of a solver's name reads the signature of every file in solvers/.
_parse = lru_cache(maxsize=256)(ast.parse)
_GIVEN = 3  # A, b and λ come first
_FORMS = {
    ".py": "def {}(A, b, lmbd)",
    ".m": "function x = {}(A, b, lambda)",
    ".r": "{} <- function(A, b, lambda)",
}
_R_CONSTANTS = {"TRUE": True, "T": True, "FALSE": False, "F": False}


class Signature(NamedTuple):
    """A solver's function."""

    function: str
    defaults: dict[str, Any]  # of its parameters, in order; None unless a number, text or flag
    summary: str = ""
    outputs: tuple[str, ...] = ()  # the names of those after x, in MATLAB
    third: str = ""  # the name of the argument that gets λ


def solver_name(source: Path) -> str:
    """What results call the function in this file: the file's name, without its suffix."""
    return re.sub(r"[^\w-]", "_", source.stem)


def holds_class(source: Path) -> bool:
    """Whether a file is a benchopt plugin, rather than a plain function."""
    if source.suffix != ".py":
        return False
    nodes = list(_top_level(_parsed(source)))
    if any(isinstance(node, ast.ClassDef) and node.name == "Solver" for node in nodes):
        return True
    # A plugin may import or build its class. A function may use some library's `Solver`.
    bound = {node.asname or node.name for node in nodes if isinstance(node, ast.alias)}
    bound |= {node.id for node in nodes if isinstance(node, ast.Name)}
    defined = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    return "Solver" in bound and source.stem not in defined


def holds_function(source: Path) -> bool:
    """Whether a file is a plain function that can be run, and neither a plugin nor a helper."""
    try:
        return not holds_class(source) and bool(read_signature(source))
    except SolverError:
        return False


def read_signature(source: Path) -> Signature:
    """The function named like the file, or else its only public one.

    Raises
    ------
    SolverError
        If there is no such function, or it does not take A, b and λ.
    """
    readers = {".py": _python, ".m": _matlab, ".r": _r}
    if source.suffix not in SUFFIXES:
        raise SolverError(f"a solver's file ends in .py, .m or .R, which {source} does not")
    found = readers[source.suffix.lower()](source)
    asking = {name: TOLD for name in ASKING_NAMES if found.defaults.get(name, 0) is None}
    return found._replace(defaults=found.defaults | asking)


def _content(source: Path) -> bytes:
    try:
        return source.read_bytes()
    except OSError as error:
        raise SolverError(f"cannot read {source}: {error.strerror}. Check the path") from None


def _form(source: Path, name: str = "") -> str:
    name = name or re.sub(r"\W", "_", source.stem)
    return f"`{_FORMS[source.suffix.lower()].format(name)}`"


def _chosen(source: Path, names: list[str], private: str) -> str:
    public = [name for name in names if not name.startswith(private)]
    alike = [name for name in names if name == source.stem.replace("-", "_")]
    if alike or len(public) == 1:
        return (alike or public)[0]
    if public:
        raise SolverError(
            f"{source.name} has several functions ({', '.join(public)}), and none is named like "
            f"the file. Name the solver so, or start the others' names with '{private}'"
        )
    nor_class = "no Solver class and " if source.suffix == ".py" else ""
    raise SolverError(f"{source.name} has {nor_class}no public function. Define {_form(source)}")


def _require_three(source: Path, name: str, count: int, takes_any: bool) -> None:
    if count < _GIVEN and not takes_any:
        raise SolverError(
            f"{name} in {source.name} must take three arguments, even if it ignores the last: "
            f"write {_form(source, name)}"
        )


def _literal(text: str) -> Any:
    try:
        value = ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError):
        return None
    return value if isinstance(value, int | float | str) else None


def _parsed(source: Path) -> ast.Module:
    text = _content(source)
    try:
        return _parse(text, str(source))
    except (SyntaxError, ValueError) as error:
        raise SolverError(f"cannot load {source}: {explain(error, source)}") from None


def _top_level(node: ast.AST) -> Iterator[ast.AST]:
    """Also what is under `if`, `try` or `with`."""
    for child in ast.iter_child_nodes(node):
        yield child
        if not isinstance(child, ast.FunctionDef | ast.ClassDef | ast.Lambda):
            yield from _top_level(child)


def _python(source: Path) -> Signature:
    found = {n.name: n for n in _top_level(_parsed(source)) if isinstance(n, ast.FunctionDef)}
    function = found[_chosen(source, list(found), "_")]
    takes = function.args
    positional = [*takes.posonlyargs, *takes.args]
    _require_three(source, function.name, len(positional), takes.vararg is not None)
    padded = [*[None] * (len(positional) - len(takes.defaults)), *takes.defaults]
    further = [*positional[_GIVEN:], *takes.kwonlyargs], [*padded[_GIVEN:], *takes.kw_defaults]
    defaults = {}
    for argument, default in zip(*further, strict=True):
        if default is None and argument.arg not in ASKING_NAMES:
            raise SolverError(
                f"{function.name} in {source.name} is called with A, b and lmbd only: "
                f"give its argument {argument.arg} a default"
            )
        defaults[argument.arg] = default and _literal(ast.unparse(default))
    third = "".join(argument.arg for argument in positional[_GIVEN - 1 : _GIVEN])
    return Signature(function.name, defaults, ast.get_docstring(function) or "", third=third)


def _matlab(source: Path) -> Signature:
    """Only a file's first function can be called from outside, and only by the file's name."""
    if not re.fullmatch(r"[A-Za-z]\w*", source.stem, re.ASCII):
        raise SolverError(
            f"MATLAB calls a function by its file's name: rename {source.name} to a letter "
            "followed by letters, digits and underscores"
        )
    text = _content(source).decode("utf-8-sig", "replace")
    text = re.sub(r"(?ms)^[ \t]*[%#]\{\s*$.*?^[ \t]*[%#]\}\s*$", "", text)
    text = re.sub(r"\.\.\..*\n|[%#].*", " ", text)
    header = re.match(r"\s*function\b\s*(\[[^\]]*\]|\w+)\s*=\s*\w+[ \t]*(?:\(([^)]*)\))?", text)
    if header is None:
        raise SolverError(
            f"{source.name} must start with a function that returns x: write {_form(source)}"
        )
    names = re.findall(r"(?:^|,)\s*([A-Za-z_]\w*|~)", header[2] or "")
    _require_three(source, source.stem, len(names), "varargin" in names)
    further = [name for name in names[_GIVEN:] if name != "varargin"]
    # Parameters are passed by position, so an ignored one keeps its place.
    further = [f"unused{k}" if name == "~" else name for k, name in enumerate(further, _GIVEN + 1)]
    outputs = tuple(re.findall(r"\w+", header[1])[1:])
    return Signature(
        source.stem,
        dict.fromkeys(further),
        outputs=outputs,
        third="".join(names[_GIVEN - 1 : _GIVEN]),
    )


_R_TOKEN = re.compile(
    r"""\#.*|[rR]["'](-*)[({\[][\s\S]*?[)}\]]\1["']|"(?:\\[\s\S]|[^"\\])*"|'(?:\\[\s\S]|[^'\\])*'"""
    r"""|`[^`]*`|%[^%\n]*%|<<?-|[\w.]+|\S"""
)


def _r(source: Path) -> Signature:
    text = _content(source).decode("utf-8-sig", "replace")
    tokens = [match[0] for match in _R_TOKEN.finditer(text) if not match[0].startswith("#")]
    found: dict[str, list[list[str]]] = {}
    arguments: list[list[str]] | None = None
    depth = 0
    for k, token in enumerate(tokens):
        depth -= token in (")", "]", "}")
        if depth == 0:
            arguments = None
            is_header = token == "(" and k >= 3 and tokens[k - 1] in ("function", "\\")
            is_named = is_header and tokens[k - 2] in ("<-", "<<-", "=")
            if is_named and tokens[max(k - 4, 0)] != "$":
                arguments = found[tokens[k - 3].strip("`\"'")] = [[]]
        elif arguments is not None and depth == 1 and token == ",":
            arguments.append([])
        elif arguments is not None:
            arguments[-1].append(token)
        depth += token in ("(", "[", "{")
    if depth and len(found) != 1 and source.stem not in found:  # R will say which bracket is off
        return Signature(source.stem, {})
    name = _chosen(source, list(found), ".")
    takes = {argument[0].strip("`"): "".join(argument[2:]) for argument in found[name] if argument}
    _require_three(source, name, len(takes), "..." in takes)
    first = list(takes)[:_GIVEN]
    given = first[: first.index("...")] if "..." in first else first
    further = {key: text for key, text in takes.items() if key not in (*given, "...")}
    return Signature(
        name,
        {key: _r_literal(text) for key, text in further.items()},
        third="".join(given[_GIVEN - 1 :]),
    )


def _r_literal(text: str) -> Any:
    return _R_CONSTANTS[text] if text in _R_CONSTANTS else _literal(text.removesuffix("L"))
