"""references.bib: the benchmark, and each method and data set that a report shows."""

import re
from collections.abc import Iterable
from pathlib import Path

import l12bench
from l12bench.problems.references import dataset_references
from l12bench.running.catalog import BIBLIOGRAPHY, SOLVERS
from l12bench.scoring.results import base_name

BENCHMARK_KEY = "l12bench"
RELEASE_YEAR = 2026
_FILES = (BIBLIOGRAPHY, Path(l12bench.__file__).parent / "problems" / "datasets.bib")
_ENTRY = re.compile(r"^@\w+\{([^,\s]+),.*?(?=^[@%]|\Z)", re.MULTILINE | re.DOTALL)


def entries_in(text: str) -> dict[str, str]:
    """The entries of a .bib file, by their keys."""
    return {match[1]: match[0].strip() for match in _ENTRY.finditer(text)}


def bibliography(
    solvers: Iterable[str], datasets: Iterable[str], suite: int | None, more: Iterable[str] = ()
) -> str:
    """BibTeX entries, each after a line that says what it is cited for. `more` holds keys."""
    entries = entries_in("\n".join(file.read_text("utf-8") for file in _FILES))
    uses: dict[str, dict[str, None]] = {}
    for name in sorted(set(map(base_name, solvers))):
        # A plugin that is not in the catalog names itself in its entry.
        own = [key for key, entry in entries.items() if f"solver = {{{name}}}" in entry]
        for key in SOLVERS[name].references if name in SOLVERS else own:
            uses.setdefault(key, {})[name] = None
    for name in sorted(set(datasets)):
        for key in dataset_references(name):
            uses.setdefault(key, {})[name if name.startswith("Measured") else base_name(name)] = (
                None
            )
    for key in filter(entries.__contains__, more):
        uses.setdefault(key, {})["the experiment"] = None
    cited = [f"% For {', '.join(names)}\n{entries[key]}" for key, names in uses.items()]
    return "\n\n".join([benchmark_entry(suite), *cited]) + "\n"


def benchmark_entry(suite: int | None) -> str:
    version = f"Version {l12bench.__version__}" + (f", suite {suite}" if suite else "")
    return (
        f"% For the benchmark, and for the methods that were developed with it\n"
        f"@misc{{{BENCHMARK_KEY},\n"
        "  author = {{The l12bench developers}},\n"
        "  title = {{l12bench}: a benchmark for sparse recovery},\n"
        f"  year = {{{RELEASE_YEAR}}},\n"
        f"  note = {{{version}}}\n}}"
    )
