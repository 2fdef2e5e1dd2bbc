"""Keeps every released import path working, through one table of forwards."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any


def _into(new: str, old: str, names: str) -> dict[str, str]:
    """Modules that kept their names, and changed their package."""
    return {f"{old}.{name}": f"{new}.{name}" for name in names.split()}


# A released path, and its place now: several places, if the module was split. A place may have
# moved on in its turn, and a package takes its modules with it.
MOVED: dict[str, str | tuple[str, ...]] = {
    # Version 0.1
    **_into("l12bench", "benchmark_utils", "checks data least_squares linalg metrics penalty"),
    **_into("l12bench.problems", "benchmark_utils", "image_sensing images wavelets"),
    "benchmark_utils.adaptive": "l12bench.algorithms.adaptive",
    "benchmark_utils.continuation": "benchmark_utils.released_bases",
    "benchmark_utils.files": "l12bench.io",
    "benchmark_utils.momentum": "l12bench.algorithms.proximal.fista",
    "benchmark_utils.reporting": "l12bench.report",
    "benchmark_utils.reporting.dashboard": "benchmark_utils.dashboard",
    "benchmark_utils.sensing": "l12bench.operators",
    "benchmark_utils.skglm_peer": "benchmark_utils.released_bases",
    "l12bench.solve": ("l12bench.cli.solve", "l12bench.cli.outputs"),
    # Version 0.2
    **_into("l12bench.common", "l12bench", "checks compiled progress"),
    **_into("l12bench.inputs", "l12bench", "arrays bases data foreign_operators"),
    **_into("l12bench.operators", "l12bench", "layout unit_columns"),
    **_into("l12bench.running", "l12bench", "catalog location plugins scaffold"),
    **_into("l12bench.scoring", "l12bench", "metrics targets"),
    **_into("l12bench.scoring", "l12bench.report", "experiments files ranking results"),
    **_into("l12bench.scoring", "l12bench.report", "summaries titles verdicts"),
    **_into("l12bench.report.exhibits", "l12bench.report", "convergence growth method overview"),
    **_into("l12bench.report.exhibits", "l12bench.report", "phase phase_diagram pictures"),
    **_into("l12bench.report.exhibits", "l12bench.report", "signals tables tradeoffs"),
    **_into("l12bench.report.paper", "l12bench.report", "ablation claim_checks claims"),
    **_into("l12bench.report.site", "l12bench.report", "contents figures folder page table_files"),
    "benchmark_utils.moved": "l12bench.common.moved",
    "l12bench.algorithms.priors": "l12bench.model.priors",
    "l12bench.report.scoring": "l12bench.scoring.scores",
    # Version 0.3
    "benchmark_utils.bare_run": "benchmark_utils.patches.selection",
    "benchmark_utils.failures": ("benchmark_utils.supervision", "benchmark_utils.patches.runs"),
    "benchmark_utils.overhead": "benchmark_utils.patches.system_info",
    **_into("l12bench.algorithms.proximal", "l12bench.algorithms", "admm dca fbs fista irls itac"),
    **_into("l12bench.algorithms.proximal", "l12bench.algorithms", "itp_c itp_c_no_check pgd"),
    **_into("l12bench.algorithms.proximal", "l12bench.algorithms", "pldca reweighted_l1"),
    **_into("l12bench.algorithms.greedy", "l12bench.algorithms", "biht block_omp cosamp htp"),
    **_into("l12bench.algorithms.bayesian", "l12bench.algorithms", "amp em_amp ep mixture_amp sbl"),
    **_into("l12bench.algorithms.bayesian", "l12bench.algorithms", "single_effects susie vamp"),
    **_into("l12bench.algorithms.pictures", "l12bench.algorithms", "turbo_cs tv"),
    "l12bench.algorithms.itp_adaptive": "l12bench.algorithms.adaptive.solver",
    "l12bench.algorithms.lasso_path": "l12bench.algorithms.proximal.lasso_path",
    "l12bench.algorithms.subspace_pursuit": "l12bench.algorithms.greedy.subspace_pursuit",
    # These paths still exist, so each calls `keep_released_names`.
    "l12bench.algorithms.greedy": "l12bench.algorithms.greedy.base",
    "l12bench.operators": "l12bench.operators.base",
    "l12bench.report.exhibits": ("l12bench.report.exhibits.base", "l12bench.scoring.labels"),
    "l12bench.report.paper": "l12bench.scoring.protocols",
}


def _places(name: str) -> tuple[str, ...]:
    """Where an old path leads: by its own line, or by that of its package."""
    if name in MOVED:
        new = MOVED[name]
        return (new,) if isinstance(new, str) else new
    package, _, module = name.rpartition(".")
    return tuple(f"{place}.{module}" for place in _places(package)) if package else ()


def keep_released_names(name: str) -> None:
    """Give a module the names that it lacks, from the places that the table has for it."""
    own = vars(sys.modules[name])
    for place in _places(name):
        contents = vars(import_module(place))
        own |= {key: value for key, value in contents.items() if key not in own and key[:2] != "__"}


class _Forwarder:
    """An import hook. It is asked last, so a real file of the same name wins."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if not (places := _places(name)) or not _is_ours(name):
            return None
        try:
            found = find_spec(places[0])
        except ModuleNotFoundError as error:
            if not f"{places[0]}.".startswith(f"{error.name}."):
                raise
            return None
        if found is None:
            return None
        is_package = found.submodule_search_locations is not None
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        """The old path gives the very module, if it can.

        A package gets a stand-in: through the real one, its files would run a second time.
        """
        first, *others = _places(module.__name__)
        if others or hasattr(module, "__path__"):
            keep_released_names(module.__name__)
        else:
            sys.modules[module.__name__] = import_module(first)


def _is_ours(name: str) -> bool:
    """Another benchmark has a `benchmark_utils` too, and must not get our modules.

    benchopt replaces that package for each folder that it opens.
    """
    return hasattr(sys.modules.get(name.partition(".")[0]), forward_moved_modules.__name__)


def forward_moved_modules() -> None:
    """Forward the old paths below each top-level package that has imported this function."""
    if not any(isinstance(finder, _Forwarder) for finder in sys.meta_path):
        sys.meta_path.append(_Forwarder())
