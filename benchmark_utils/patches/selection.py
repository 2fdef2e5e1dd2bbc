"""Chooses the plugins of a command: fewer for a bare run, and a plain function by its path.

A bare `benchopt run .` leaves out the plugins that set `in_bare_run = False`. benchopt has no
default selection, and a skip would not do: it is cached, and would hide the solver from a later
run that names it. By path, benchopt takes only a .py file with a class.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from benchmark_utils.first_run import compile_side_by_side, is_first_run
from benchmark_utils.patches.base import patch
from l12bench.common.checks import InputError
from l12bench.running.functions.pointer import plugin_file
from l12bench.running.functions.signature import SUFFIXES
from l12bench.running.location import cache_folder
from l12bench.running.selectors import name_and_brackets


def _is_bare_run() -> bool:
    context = click.get_current_context(silent=True)
    if context is None or context.command.name != "run":
        return False
    naming = ("solver", "force_solver", "dataset", "config_file")
    return not any(context.params.get(key) for key in naming)


def _as_plugin(pattern: Any) -> Any:
    """The same selector, through a plugin if it names a plain function's file."""
    name, brackets = name_and_brackets(pattern) if isinstance(pattern, str) else ("", "")
    if (file := Path(name).expanduser()).suffix not in SUFFIXES or not file.is_file():
        return pattern
    try:
        return f"{plugin_file(file, cache_folder() / 'plugins')}{brackets}"
    except InputError as error:  # benchopt would call it "not installed", and exit with 0
        raise click.BadParameter(str(error)) from None


def _select_classes(
    stock: Callable[..., Any],
    self: Any,
    all_classes: list[Any],
    patterns: Any,
    class_name: str,
    name_type: str,
    class_only: bool = False,
) -> Any:
    if not hasattr(self.get_benchmark_objective(), "admit"):  # another benchmark
        return stock(self, all_classes, patterns, class_name, name_type, class_only)
    if patterns and class_name == "Solver":
        listed = patterns if isinstance(patterns, list | tuple) else [patterns]
        patterns = list(map(_as_plugin, listed))
    elif not patterns and _is_bare_run():
        left_out = [plugin for plugin in all_classes if not getattr(plugin, "in_bare_run", True)]
        all_classes = [plugin for plugin in all_classes if plugin not in left_out]
        if left_out:
            absent = ", ".join(plugin.name for plugin in left_out)
            print(f"To stay short, a bare run leaves out {absent}. `-s all` runs everything.")
        if class_name == "Solver" and is_first_run():
            compile_side_by_side(all_classes, self.benchmark_dir.resolve())
    selected = stock(self, all_classes, patterns, class_name, name_type, class_only)
    plugins = [entry if class_only else entry[0] for entry in selected]
    plugins = [plugin for plugin in plugins if hasattr(plugin, "_module_filename")]
    names = list({Path(p._module_filename).resolve(): p.name for p in plugins}.values())
    if shared := [name for name in names if names.count(name) > 1]:  # their rows would merge
        raise click.BadParameter(f"two files give the name {shared[0]}: rename one")
    return selected


def shorten_bare_runs() -> None:
    """Install the patch. Naming any solver, dataset or run file makes a run no longer bare."""
    loss = "a bare run takes every plugin, and -s takes a plain function only in a .py file"
    patch("benchopt.benchmark:Benchmark._select_classes", _select_classes, loss)
