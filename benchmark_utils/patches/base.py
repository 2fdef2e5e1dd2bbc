"""How a patch is installed, and how it steps aside if benchopt has changed under it."""

import functools
import inspect
import sys
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

# What our code raises when a private name, or the shape of a value, is no longer benchopt's.
MISFITS = (AttributeError, ImportError, LookupError, TypeError)
_ANNOUNCED: set[str] = set()


def step_aside(target: str, fault: object, loss: str) -> None:
    """Say, once, that a patch is not in force, and what the user loses by it."""
    if loss not in _ANNOUNCED:
        _ANNOUNCED.add(loss)
        print(
            f"l12bench: its patch of {target} does not fit this benchopt ({fault}). "
            f"It goes on with benchopt's own behaviour, so {loss}. "
            "Install the version of benchopt that l12bench requires.",
            file=sys.stderr,
        )


def patch(target: str, replacement: Callable[..., Any], loss: str) -> None:
    """Put a function in the place of one of benchopt's, once.

    Parameters
    ----------
    target : str
        As 'benchopt.module:function' or 'benchopt.module:Class.method'.
    replacement : callable
        Takes benchopt's function, and then the same parameters as that function.
    loss : str
        What is different without the patch, as a clause.
    """
    module, _, path = target.partition(":")
    inside, _, name = path.rpartition(".")
    try:
        owner = resolve_name(f"{module}:{inside}")
        stock = getattr(owner, name)
        if getattr(stock, "patched_by_l12bench", False):
            return
        ours, theirs = (list(inspect.signature(f).parameters) for f in (replacement, stock))
        if ours[1:] != theirs:
            raise TypeError(f"it takes {', '.join(theirs) or 'nothing'}")
    except (*MISFITS, ValueError) as fault:
        return step_aside(target, fault, loss)

    @functools.wraps(stock)
    def patched(*arguments: Any, **keywords: Any) -> Any:
        call = _Call(stock)
        try:
            return replacement(call, *arguments, **keywords)
        except MISFITS as fault:
            if fault is call.error:  # benchopt's own, or a plugin's
                raise
            setattr(owner, name, stock)
            step_aside(target, fault, loss)
            return call.results[0] if call.results else stock(*arguments, **keywords)

    patched.patched_by_l12bench = True  # type: ignore[attr-defined]
    setattr(owner, name, patched)


class _Call:
    """benchopt's function, with a note of what came of it, so that it is never called twice."""

    def __init__(self, stock: Callable[..., Any]) -> None:
        self._stock, self.results = stock, list[Any]()
        self.error: BaseException | None = None

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        try:
            self.results.append(self._stock(*arguments, **keywords))
        except MISFITS as error:
            self.error = error
            raise
        return self.results[-1]
