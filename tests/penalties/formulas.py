"""The penalties as docs/models.md states them, on the magnitudes in the last axis."""

import numpy as np


def length(t):
    return np.sqrt((t * t).sum(-1))


def truncated(t, lmbd, theta):
    rest = np.sort(t)[..., : t.shape[-1] - theta]
    return lmbd * (rest.sum(-1) - length(rest))


def mcp(t, lmbd, theta):
    return np.where(t <= theta * lmbd, lmbd * t - t * t / (2 * theta), theta * lmbd**2 / 2).sum(-1)


def scad(t, lmbd, a):
    middle = (2 * a * lmbd * t - t * t - lmbd**2) / (2 * (a - 1))
    pieces = [lmbd * t, middle], (a + 1) * lmbd**2 / 2
    return np.select([t <= lmbd, t <= a * lmbd], *pieces).sum(-1)


FORMULAS = {
    "l1-l2": lambda t, lmbd, theta: lmbd * (t.sum(-1) - theta * length(t)),
    "l1": lambda t, lmbd, _: lmbd * t.sum(-1),
    "log": lambda t, lmbd, theta: lmbd * np.log1p(t / theta).sum(-1),
    "mcp": mcp,
    "scad": scad,
    "capped-l1": lambda t, lmbd, theta: lmbd * np.minimum(t, theta).sum(-1),
    "tl1": lambda t, lmbd, theta: lmbd * ((theta + 1) * t / (theta + t)).sum(-1),
    "lq": lambda t, lmbd, theta: lmbd * (t**theta).sum(-1),
    "truncated-l1-l2": truncated,
    "l1-over-l2": lambda t, lmbd, _: lmbd * t.sum(-1) / np.maximum(length(t), 1e-300),
}
# The first is the default, where there is one.
THETAS = {
    "l1-l2": (1, 0.4, 0),
    "l1": (None,),
    "log": (0.5, 0.01, 30),
    "mcp": (3, 0.5),
    "scad": (3.7, 2.1),
    "capped-l1": (1, 0.1),
    "tl1": (1, 0.01, 30),
    "lq": (0.5, 0.1, 2 / 3, 0.95),
    "truncated-l1-l2": (1, 0),
    "l1-over-l2": (None,),
}
SETTINGS = [(name, theta) for name, thetas in THETAS.items() for theta in thetas]
WITHOUT_SPLIT = ("lq", "l1-over-l2")


def objective_value(name, theta, A, b, x, lmbd):
    return 0.5 * np.linalg.norm(A @ x - b) ** 2 + FORMULAS[name](np.abs(x), lmbd, theta)
