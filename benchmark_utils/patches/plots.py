"""Lets our plots replace benchopt's of the same name, and gives them to an unpacked archive.

benchopt's public collection runs no plugin, so a saved view works there only if it names a
built-in plot. Given two of a name, benchopt shows the plugin's, but first spends minutes on its
own, and has no way to turn one off. `benchopt archive` packs config.yml, which lists our plots,
without plots/, and its list of files is fixed.
"""

from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from benchmark_utils.patches.base import patch
from l12bench.running.location import BENCHMARK, enclosing_benchmark


def _get_plots_classes(stock: Callable[[Any], list[Any]], self: Any) -> list[Any]:
    folder, plots = Path(self.benchmark_dir).resolve(), stock(self)
    if enclosing_benchmark(folder) == folder and not (folder / "plots").is_dir():
        load = resolve_name("benchopt.benchmark:_load_class_from_module")
        shipped = sorted((BENCHMARK / "plots").glob("*.py"))
        plots = [*plots, *(load(folder, file, "Plot") for file in shipped)]
    return list({plot.name.lower(): plot for plot in plots}.values())


def replace_built_in_plots() -> None:
    """Install the patch."""
    loss = "the dashboard takes minutes longer, and an archive needs a copy of plots/"
    patch("benchopt.benchmark:Benchmark._get_plots_classes", _get_plots_classes, loss)
