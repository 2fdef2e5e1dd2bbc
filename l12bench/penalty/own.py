"""A user's penalty: a class `Penalty` in a file, or any object with `value` and `prox`."""

import functools
import hashlib
import inspect
import runpy
import traceback
from pathlib import Path
from typing import Any

import numpy as np

from l12bench.common.checks import InputError, require_nonempty_file, require_number
from l12bench.linalg import Array, is_complex
from l12bench.operators import Sensing
from l12bench.penalty.base import Penalty, Split
from l12bench.penalty.verification import verify

_FORM = "a class Penalty with the methods value(self, x, lmbd) and prox(self, z, step, lmbd)"


class OwnPenalty(Penalty):
    """Gives the user's methods copies, and has them verified before their first problem."""

    def __init__(self, name: str, given: Any) -> None:
        if missing := [key for key in ("value", "prox") if not callable(getattr(given, key, 0))]:
            raise InputError(f"the penalty {name} has no {' and no '.join(missing)}: write {_FORM}")
        self.name, self._given = name, given
        self.theta = self.default_theta = getattr(given, "theta", None)
        self.has_split = getattr(given, "has_split", hasattr(given, "split"))
        self._verified: set[tuple[int, bool]] = set()

    def check(self, A: Any) -> None:
        if (kind := (A.shape[1], is_complex(A))) not in self._verified:
            verify(self, *kind)
            self._verified.add(kind)

    def _call(self, method: str, x: Array, *more: Any) -> Any:
        try:
            return getattr(self._given, method)(x.copy(), *more)
        except Exception as error:
            raise InputError(f"{method} of the penalty {self.name} {_raised(error)}") from error

    def value(self, x: Array, lmbd: float) -> float:
        return self._call("value", x, lmbd)

    def prox(self, z: Array, step: float, lmbd: float) -> Array:
        return np.array(self._call("prox", z, step, lmbd))

    def split(self, x: Array, lmbd: float) -> Split:
        if not self.has_split:
            return super().split(x, lmbd)
        parts = self._call("split", x, lmbd)
        if not (isinstance(parts, tuple | list) and len(parts) == 2):
            raise InputError(f"split of the penalty {self.name} must return weight, subgradient")
        return Split(*parts)

    def stationarity(self, x: Array, correlation: Array, lmbd: float, A: Sensing) -> float:
        if hasattr(self._given, "stationarity") and not isinstance(self._given, Penalty):
            return float(self._call("stationarity", x, correlation, lmbd))
        return super().stationarity(x, correlation, lmbd, A)


def _raised(error: BaseException) -> str:
    """With the innermost line of the user's file. A syntax error names its own."""
    frames = [f for f in traceback.extract_tb(error.__traceback__)[1:] if "runpy" not in f.filename]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    line = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"raised {type(error).__name__}: {error}{line}"


def is_file_name(penalty: object) -> bool:
    """Whether a value of `penalty` stands for a user's file."""
    return isinstance(penalty, str | Path) and str(penalty).endswith(".py")


def for_any_folder(penalty: Any) -> Any:
    """A value of `penalty` that an interpreter can use, which runs in its solver's folder."""
    is_file = is_file_name(penalty) and Path(penalty).expanduser().is_file()
    return str(Path(penalty).expanduser().resolve()) if is_file else penalty


def file_digest(penalty: object) -> str:
    """Of the file that a value of `penalty` names, for a cache's key. Empty if there is none."""
    if not (is_file_name(penalty) and (path := Path(str(penalty)).expanduser()).is_file()):
        return ""
    return hashlib.sha256(path.read_bytes()).hexdigest()


def penalty_in(file: str | Path, theta: Any) -> Penalty:
    """The penalty that a file defines. It is loaded again after an edit."""
    require_nonempty_file(Path(file).expanduser())
    if theta is not None:
        require_number(f"theta of the penalty {file}", theta, -np.inf)
    return _loaded(str(file), theta, file_digest(file))


@functools.lru_cache(maxsize=32)
def _loaded(file: str, theta: Any, digest: str) -> Penalty:
    try:
        kind: Any = runpy.run_path(str(Path(file).expanduser())).get("Penalty")
        if not callable(kind):
            raise InputError(f"{file} must hold {_FORM}")
        takes_theta = "theta" in inspect.signature(kind).parameters
        given = kind(theta=theta) if takes_theta and theta is not None else kind()
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"loading the penalty {file} {_raised(error)}") from None
    if theta is not None and not takes_theta:
        if not hasattr(given, "theta"):
            raise InputError(f"the penalty {file} has no theta: give its class that attribute")
        given.theta = theta
    penalty = OwnPenalty(file, given)
    if theta is not None:
        penalty.theta, penalty.default_theta = theta, None
    return penalty
