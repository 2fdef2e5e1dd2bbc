"""Each table and figure as plain data, for the dashboard and the report alike."""

from l12bench.common.moved import keep_released_names

keep_released_names(__name__)
