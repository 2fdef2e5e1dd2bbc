"""The interface of a penalty."""

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from l12bench.common.checks import InputError, require_number
from l12bench.linalg import Array, is_complex, norm
from l12bench.operators import Sensing

# Of 1/‖A‖². A fixed point of one step length is a fixed point of all shorter ones.
_PROBING_STEP = 0.5


def soft_threshold(z: Array, threshold: float | Array) -> Array:
    """The proximal map of a weighted ℓ1 norm."""
    if is_complex(z):
        return np.sign(z) * np.maximum(np.abs(z) - threshold, 0.0)
    return z - np.minimum(np.maximum(z, -threshold), threshold)


class Split(NamedTuple):
    """P as Σ weight·|x_j| − h(x) with h convex, and a subgradient of h at some x."""

    weight: Any  # a number, or one for each entry
    subgradient: Array

    def gap(self, x: Array, correlation: Array) -> float:
        """The distance from 0 to the subdifferential at that x, given Aᴴ(b − Ax)."""
        balance = correlation + self.subgradient
        on_support = balance - self.weight * np.sign(x)
        return norm(np.where(x != 0, on_support, soft_threshold(balance, self.weight)))


class Penalty(ABC):
    """A penalty P with its one parameter θ, for real and complex vectors.

    Parameters
    ----------
    theta : float, optional
        θ. By default, that of the penalty.
    """

    name: str
    default_theta: float | None = None
    theta_range: ClassVar[tuple[float, float]] = (0, math.inf)  # without its ends
    has_split = False
    is_homogeneous = False  # whether P is λ times a function with g(cx) = c·g(x)
    is_symmetric = False  # whether it depends on the nonzero entries alone, in any order
    is_convex = False

    def __init__(self, theta: Any = None) -> None:
        self.theta = self.checked_theta(self.default_theta if theta is None else theta)

    def checked_theta(self, theta: Any) -> Any:
        """θ as it is kept, or an InputError."""
        if self.default_theta is None:
            if theta is not None:
                raise InputError(f"the penalty {self.name} has no theta, but got {theta!r}")
            return None
        require_number(f"theta of the penalty {self.name}", theta, *self.theta_range)
        return float(theta)

    def check(self, A: Any) -> None:  # noqa: B027
        """Raise InputError if it does not suit the x of this matrix."""

    @abstractmethod
    def value(self, x: Array, lmbd: float) -> float:
        """P(x)."""

    @abstractmethod
    def prox(self, z: Array, step: float, lmbd: float) -> Array:
        """A global minimiser of ½‖x − z‖² + step·P(x)."""

    def split(self, x: Array, lmbd: float) -> Split:
        """What the difference-of-convex methods need at x. It exists if `has_split`."""
        raise InputError(f"the penalty {self} is not an ℓ1 norm minus a convex function")

    def objective(self, residual: Array, x: Array, lmbd: float) -> float:
        """½‖Ax − b‖² + P(x), given the residual."""
        length = norm(residual)
        return 0.5 * length * length + self.value(x, lmbd)

    def stationarity(self, x: Array, correlation: Array, lmbd: float, A: Sensing) -> float:
        """How far x is from stationary, over λ, given the correlation Aᴴ(b − Ax).

        With a split, that is the distance from 0 to the subdifferential. Without one, it is the
        length of a proximal gradient step, over its step size.
        """
        if self.has_split:
            return self.split(x, lmbd).gap(x, correlation) / lmbd
        step = A.step_size(_PROBING_STEP)
        return norm(x - self.prox(x + step * correlation, step, lmbd)) / step / lmbd

    @property
    def is_standard(self) -> bool:
        """Whether it is ℓ1-2 itself, the default model."""
        return (self.name, self.theta) == ("l1-l2", 1)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Penalty) and (self.name, self.theta) == (other.name, other.theta)

    def __hash__(self) -> int:
        return hash((self.name, self.theta))

    def __repr__(self) -> str:
        is_usual = self.theta in (None, self.default_theta)
        return self.name if is_usual else f"{self.name} with theta={self.theta:g}"
