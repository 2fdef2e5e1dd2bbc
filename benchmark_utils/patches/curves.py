"""Lets benchopt's cache write and read a curve in one piece.

joblib pickles in pure Python, value by value, and a curve has a hundred rows of as many values.
That takes longer than most runs here. No setting chooses another pickler.
"""

import pickle
from collections.abc import Callable
from typing import Any

from benchmark_utils.patches.base import patch


class _Curve(list[dict[str, Any]]):
    """It is read back as a plain list, so a cache does not depend on this class."""

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        try:
            return pickle.loads, (pickle.dumps(list(self)),)
        except Exception:  # such as a lambda among the parameters, which a worker can still send
            return list, (list(self),)


def _get_results(stock: Callable[[Any], tuple[Any, ...]], self: Any) -> tuple[Any, ...]:
    curve, *rest = stock(self)
    return _Curve(curve), *rest


def store_curves_whole() -> None:
    """Install the patch."""
    patch("benchopt.callback:_Callback.get_results", _get_results, "the cache of runs is slower")
