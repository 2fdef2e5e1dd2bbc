"""The penalties P of the model ½‖Ax − b‖² + P(x), one in each file. See docs/models.md."""

from l12bench.penalty.base import Penalty, Split, soft_threshold
from l12bench.penalty.choice import PENALTIES, STANDARD, penalty_named
from l12bench.penalty.l1_l2 import l12, l12_objective, prox_l12, stationarity

__all__ = [
    "PENALTIES",
    "STANDARD",
    "Penalty",
    "Split",
    "l12",
    "l12_objective",
    "penalty_named",
    "prox_l12",
    "soft_threshold",
    "stationarity",
]
