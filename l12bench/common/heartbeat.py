"""What a run tells the process that supervises it, and what that process has decided for it.

Compiled code cannot be interrupted from inside its own process. So a run publishes the step that
it is taking and when that step is due, and a supervisor kills it if it is late.
"""

import math
from dataclasses import dataclass, field
from typing import Any

DUE, STEP = range(2)  # places in `Heartbeat.shared`


@dataclass
class Heartbeat:
    """Without a supervisor, nobody reads `shared` and nothing is decided."""

    shared: Any = field(default_factory=lambda: [math.inf, math.nan])
    lost_step: float | None = None  # in which an earlier attempt at this run was killed
    failure: str | None = None  # how an earlier attempt ended its process
    slowness: float = 1.0  # of this machine, against the one on which the time limit was set


heartbeat = Heartbeat()
