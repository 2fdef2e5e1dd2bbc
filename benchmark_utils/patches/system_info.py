"""Describes the machine once, where benchopt does so for each run and each point of a peer.

Each time it starts git and formats NumPy's build. That takes longer than most runs here, and
empties the caches just before the clock starts. No setting turns it off.
"""

from collections.abc import Callable
from typing import Any

from benchmark_utils.patches.base import patch

_KNOWN: dict[str, Any] = {}


def _get_sys_info(stock: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    if not _KNOWN:
        _KNOWN.update(stock())
    return _KNOWN


def remember_system_info() -> None:
    """Install the patch, in both modules that have imported the function."""
    for module in ("callback", "runner"):
        patch(f"benchopt.{module}:get_sys_info", _get_sys_info, "a sweep takes longer")
