"""Rows are paired by position. Labels that would pair them otherwise deserve a word."""

import warnings
from collections import Counter
from collections.abc import Sequence
from typing import Any

from l12bench.result import ReliabilityWarning


def first_difference(left: Sequence[Any], right: Sequence[Any]) -> str | None:
    """Where the same labels come in another order. None if they agree, or are other labels."""
    if len(left) != len(right) or Counter(left) != Counter(right):
        return None
    for row, (ours, theirs) in enumerate(zip(left, right, strict=True), 1):
        if ours != theirs:
            return f"row {row} (from 1) is {ours} in the first and {theirs} in the second"
    return None


def warn_of_row_order(**pair: Any) -> None:
    """Warn if two pandas objects have the same index labels in another order.

    Parameters
    ----------
    **pair
        The matrix and then the measurements, under the names that the caller knows them by.
    """
    first, second = pair
    indices: list[Any] = [getattr(value, "index", None) for value in pair.values()]
    left, right = indices
    if not (hasattr(left, "equals") and hasattr(right, "equals")) or left.equals(right):
        return
    if difference := first_difference(list(map(str, left)), list(map(str, right))):
        names = dict.fromkeys(str(name) for name in (*left.names, *right.names) if name is not None)
        index = f"the index {', '.join(map(repr, names))}" if names else "their index"
        repair = f"{second}.loc[{first}.index]"
        if not right.is_unique:
            repair = f"{first} and {second} in one order"
        warnings.warn(
            f"{first} and {second} have the same labels in {index}, but in another order: "
            f"{difference}. Rows are paired by position. To pair them by label, pass {repair}; "
            f"if the position is right, pass {second}.to_numpy().",
            ReliabilityWarning,
            stacklevel=3,
        )
