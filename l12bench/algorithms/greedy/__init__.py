"""Pursuits, which keep a set of columns and fit b on it."""

from l12bench.common.moved import keep_released_names

keep_released_names(__name__)
