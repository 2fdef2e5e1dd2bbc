"""Spares a sweep the work that benchopt repeats for every run."""

from functools import cache

from benchopt import callback, runner


def remember_system_info() -> None:
    """benchopt starts git and formats NumPy's build for each run, and for each point of a peer.

    That takes longer than most runs here, and empties the caches just before the clock starts.
    """
    for module in (callback, runner):
        describe = getattr(module, "get_sys_info", None)
        if describe is not None and not hasattr(describe, "cache_info"):
            module.get_sys_info = cache(describe)
