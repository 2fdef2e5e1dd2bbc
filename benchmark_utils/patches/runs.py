"""Puts each run of this benchmark under supervision.

benchopt keeps nothing of a run that raised or diverged, so that it looks like a skip, and it
checks its timeout only between points. A base class could mend that for our own plugins, but no
public hook reaches a plain `BaseSolver`, and all solvers must run under the same rules.
"""

from collections.abc import Callable
from typing import Any

from benchmark_utils.patches.base import patch
from benchmark_utils.supervision import supervise


def _set_objective(stock: Callable[..., Any], self: Any, objective: Any) -> Any:
    if hasattr(objective, "admit"):  # not another benchmark's
        if (reason := objective.admit(self)) is not None:
            return True, reason or None
        supervise(self, objective)
    return stock(self, objective)


def watch_solvers() -> None:
    """Install the patch."""
    loss = (
        "failed runs look like skips, time_limit is ignored, products are not counted, any solver "
        "enters goal=minimise, and one run can disturb the next"
    )
    patch("benchopt.base:BaseSolver._set_objective", _set_objective, loss)
