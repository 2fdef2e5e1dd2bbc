"""What the objective of a folder from `l12bench init` calls, if version 0.3 wrote that folder."""

from importlib import import_module

from l12bench.running.location import BENCHMARK, helpers_of


def support_helpers() -> None:
    """Let a plugin import the modules beside it. Such a folder has no patches of its own."""
    with helpers_of(BENCHMARK):
        import_module("benchmark_utils.patches.plugin_files").support_plugin_files()
