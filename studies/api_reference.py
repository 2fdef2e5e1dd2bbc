"""Write docs/api.md from the docstrings: python -m studies.api_reference > docs/api.md"""

import dataclasses
import inspect
import re
from typing import Any

import l12bench
from l12bench.running.catalog import SOLVERS

_PUBLIC = (
    "recover",
    "Recovery",
    "recover_image",
    "SparseRegressor",
    "check_adjoint",
    "InputError",
    "ReliabilityWarning",
    "ConvergenceWarning",
)
_LISTS = ("Parameters", "Attributes", "Returns", "Raises", "Warns")


def _signature(thing: Any) -> str:
    """Without annotations: the docstring gives the types in words."""
    if isinstance(thing, type) and issubclass(thing, Exception | tuple):
        return ""
    signature = inspect.signature(thing)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty))


def _section(title: str, body: str) -> str:
    if title == "Examples":
        return f"```python\n{body}\n```"
    if title not in _LISTS:
        return f"**{title}.** {body}".replace("::\n", ":\n")
    items = re.findall(r"^(\S.*?)(?: : (.*))?\n((?:[ ]+.*\n?)*)", body + "\n", re.MULTILINE)
    lines = [
        f"- `{name}`{f' ({kind})' if kind else ''}: {' '.join(text.split())}"
        for name, kind, text in items
    ]
    return "\n".join([f"**{title}**", "", *lines])


def entry(name: str, thing: Any) -> str:
    """One object's numpydoc docstring as Markdown."""
    summary, *rest = re.split(r"\n\n(\w+)\n-+\n", inspect.getdoc(thing) or "")
    call = f"```text\n{thing.__name__}{_signature(thing)}\n```" if _signature(thing) else ""
    if dataclasses.is_dataclass(thing):
        call += f"\n\nIn `{thing.__module__}`."
    sections = (_section(title, body) for title, body in zip(rest[::2], rest[1::2], strict=True))
    return "\n\n".join(filter(None, (f"### {name}", call, summary, *sections)))


def page() -> str:
    parts = [
        "# API reference",
        "Made from the docstrings by `python -m studies.api_reference > docs/api.md`.",
        "## `l12bench`",
        *(entry(f"`{name}`", getattr(l12bench, name)) for name in _PUBLIC),
        "## Solvers",
        "Pass a name as `solver`, and its parameters as keywords of `recover`.",
        *(entry(name, listed.load()) for name, listed in SOLVERS.items()),
    ]
    return "\n\n".join(parts)


if __name__ == "__main__":
    print(page())
