"""The paper's claims and its ablation, held against our runs."""

from l12bench.common.moved import keep_released_names

keep_released_names(__name__)
