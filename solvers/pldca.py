from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.proximal.pldca import PLDCA


class Solver(LibrarySolver):
    """Proximal linearised DC steps: x ← soft(y − v(Aᴴ(Ay − b) − λx/‖x‖), vλ).

    y is x or, with `extrapolate`, its extrapolation, restarted every `restart` steps and
    whenever it opposes the step. With `gamma`, λ falls to its target as in ITAC.
    Wu, Dong and Yin do not define PLDCA: this is our reading.

    B. Wen, X. Chen and T. K. Pong, "A proximal difference-of-convex algorithm with
    extrapolation", Comput. Optim. Appl. 69(2), 2018.
    """

    name = "PLDCA"
    parameters = {
        "extrapolate": [True],
        "restart": [400],
        "step": [0.99],
        "gamma": [None],
        "penalty": [None],
        "theta": [None],
    }
    algorithm = PLDCA
