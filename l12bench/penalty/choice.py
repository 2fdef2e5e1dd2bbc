"""The penalties by name, and which one a solver is to minimise."""

from typing import Any

from l12bench.common.checks import InputError
from l12bench.penalty.base import Penalty
from l12bench.penalty.capped_l1 import CappedL1
from l12bench.penalty.l1 import L1
from l12bench.penalty.l1_l2 import L1L2
from l12bench.penalty.l1_over_l2 import L1OverL2
from l12bench.penalty.log import Log
from l12bench.penalty.lq import Lq
from l12bench.penalty.mcp import MCP
from l12bench.penalty.own import OwnPenalty, is_file_name, penalty_in
from l12bench.penalty.scad import SCAD
from l12bench.penalty.tl1 import TransformedL1
from l12bench.penalty.truncated_l1_l2 import TruncatedL1L2

PENALTIES: dict[str, type[Penalty]] = {
    kind.name: kind
    for kind in (L1L2, L1, Log, MCP, SCAD, CappedL1, TransformedL1, Lq, TruncatedL1L2, L1OverL2)
}
STANDARD = L1L2()

# What a solver declares in `takes_penalties`: one of these two, or a tuple of names.
ANY, WITH_SPLIT = "any", "split"
Takes = str | tuple[str, ...]


def penalty_named(penalty: Any = None, theta: Any = None) -> Penalty:
    """A penalty, with its methods `value(x, lmbd)` and `prox(z, step, lmbd)`.

    Parameters
    ----------
    penalty : str, Path or object, optional
        A key of `PENALTIES`, a .py file that holds a class `Penalty`, or an object with those
        two methods. The default is 'l1-l2'.
    theta : float, optional
        Its parameter θ, if not its default.

    Raises
    ------
    InputError
        If there is no such penalty, or θ is out of its range.

    Examples
    --------
    >>> import numpy as np
    >>> penalty_named("mcp", 3).prox(np.array([0.5, 2.0, -4.0]), 1.0, 1.0).round(6).tolist()
    [0.0, 1.5, -4.0]
    """
    penalty = STANDARD.name if penalty is None else penalty
    if is_file_name(penalty):
        return penalty_in(penalty, theta)
    if isinstance(penalty, str) and penalty.lower() in PENALTIES:
        return PENALTIES[penalty.lower()](theta)
    if isinstance(penalty, type) or not hasattr(penalty, "prox"):
        names = ", ".join(PENALTIES)
        raise InputError(
            f"penalty must be one of {names}, a .py file or an instance, got {penalty!r}"
        )
    if theta is not None:
        raise InputError("theta cannot change a penalty that is given as an object")
    is_ours = type(penalty).__module__.startswith(f"{__package__}.")
    return penalty if is_ours else OwnPenalty(type(penalty).__name__, penalty)


def penalty_for(
    solver: str, takes: Takes, model: Penalty, penalty: Any = None, theta: Any = None
) -> Penalty:
    """The penalty that a solver minimises.

    Parameters
    ----------
    solver : str
        Its name, for the message.
    takes : str or tuple of str
        Its `takes_penalties`. If these are names without 'l1-l2', the first is the solver's own
        model, which it keeps under the default objective.
    model : Penalty
        The objective's.
    penalty, theta : optional
        The solver's own parameters, which come before the objective's.

    Raises
    ------
    InputError
        If it cannot take that penalty.
    """
    names = () if takes in (ANY, WITH_SPLIT) else (takes,) if isinstance(takes, str) else takes
    if penalty is None and model.is_standard and names and model.name not in names:
        model = penalty_named(names[0], theta)
    elif penalty is None or (isinstance(penalty, str) and penalty == model.name):
        model = model if theta is None else penalty_named(model.name, theta)
    else:
        model = penalty_named(penalty, theta)
    if takes == ANY or model.name in names or (not takes and model.is_standard):
        return model
    if takes != WITH_SPLIT:
        why = f"it takes {', '.join(names)}" if names else "it has no choice of penalty"
    elif not model.has_split:
        why = "it needs a split into an ℓ1 norm minus a convex function"
    else:
        return model
    raise InputError(f"{solver} cannot take the penalty {model}: {why}")
