"""`l12bench add`: give a plain function a plugin in a benchmark folder, for `benchopt run`."""

import shlex
from pathlib import Path

from l12bench.common.checks import InputError
from l12bench.running.functions.pointer import MARK, module_name, plugin_text
from l12bench.running.functions.signature import holds_class, solver_name
from l12bench.running.location import enclosing_benchmark
from l12bench.running.plugins import solver_files


def add(file: Path, benchmark: Path | None) -> Path:
    """Write a plugin that points at a function's file, and print how to run it.

    Parameters
    ----------
    file : Path
        A plain function in a .py, .m or .R file. It stays where it is.
    benchmark : Path or None
        A clone or an `l12bench init` folder. By default, the one that holds the current folder.

    Returns
    -------
    Path
        The plugin, in the benchmark's `solvers/`.

    Raises
    ------
    InputError
        If there is no benchmark or no function, or another solver has the name.
    """
    source, folder = file.expanduser().resolve(), _benchmark_folder(benchmark)
    solvers, name = folder / "solvers", solver_name(source)
    if holds_class(source):
        raise InputError(
            f"{file} is already a plugin: give it to `benchopt run -s`, or put it in {solvers}"
        )
    if source.parent == solvers and source.suffix == ".py":
        raise InputError(f"{file} needs no plugin: a Python function in {solvers} is found there")
    # A file inside the benchmark moves with it.
    text = plugin_text(source, solvers if source.is_relative_to(folder) else None)
    plugin = solvers / f"{module_name(source)}.py"
    for known, path in solver_files(folder).items():
        if known.lower() == name.lower() and path != plugin:
            raise InputError(f"the name {known} is taken by {path}: rename {file}")
    if plugin.exists() and (written := plugin.read_text("utf-8", "replace")) != text:
        what = "points at another file" if written.startswith(MARK) else "is another solver"
        raise InputError(f"{plugin} {what}: delete it, or rename {file}")
    solvers.mkdir(exist_ok=True)
    plugin.write_text(text, "utf-8")
    print(
        f"Wrote {plugin}. Run it with: {shlex.join(['benchopt', 'run', str(folder), '-s', name])}"
    )
    return plugin


def _benchmark_folder(given: Path | None) -> Path:
    start = Path.cwd() if given is None else given.expanduser()
    folder = enclosing_benchmark(start) if start.is_dir() else None
    if folder is None:
        raise InputError(
            f"{start} is not a benchmark folder. Make one with `l12bench init DIR`, "
            "and name it with --to DIR"
        )
    if not (folder / "benchmark_utils" / "function_solver.py").is_file():
        raise InputError(
            f"{folder} is from an earlier version: make a new one with `l12bench init`"
        )
    return folder
