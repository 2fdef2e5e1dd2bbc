"""The mark on solvers that were told an image's layout."""

import pandas as pd

LAYOUT_MARK = "†"
LAYOUT_NOTE = f"{LAYOUT_MARK} is told the image's layout: its shape, its basis, and that it is real"


def solver_labels(runs: pd.DataFrame) -> dict[str, str]:
    """Each solver's name, marked if it used an image's layout in these runs."""
    marked = runs.groupby("solver_name")["uses_layout"].any()
    return {name: f"{name} {LAYOUT_MARK}" if mark else name for name, mark in marked.items()}


def layout_note(runs: pd.DataFrame) -> str:
    """The end of a caption, which explains the mark where there is one."""
    return f" {LAYOUT_NOTE}." if runs["uses_layout"].any() else ""
