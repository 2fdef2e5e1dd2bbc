"""A recovered signal beside the truth."""

from typing import Any

import numpy as np

from l12bench.linalg import Array
from l12bench.report.exhibits.base import Curve, Figure, Style, points, solver_styles
from l12bench.scoring.ranking import Standing

_MOST_ENTRIES = 100  # of each signal, which keeps the page light
_TRUTH_STYLE = Style("#333333", 0)


def saved(final_results: Any, name: str) -> Array | None:
    """An array of a run's `final_results`. A CSV file keeps none."""
    return final_results.get(name) if isinstance(final_results, dict) else None


def figure(standing: Standing, problem: str) -> Figure | None:
    """The first draw, with the best solver shown. None if the file holds no x."""
    entries, board = standing.on(problem), standing.board(problem)
    entries = entries[~entries["skipped"]]
    first = entries[entries["base_seed"] == entries["base_seed"].min()]
    first = first[first["idx_rep"] == first["idx_rep"].min()].set_index("solver_name")
    finals, styles = first["final_results"], solver_styles(board["solver_name"])
    signals = {name: saved(finals.get(name), "x") for name in board["solver_name"]}
    found = {name: x for name, x in signals.items() if x is not None and np.isfinite(x).all()}
    if not found:
        return None
    truth = next((x for final in finals if (x := saved(final, "x_true")) is not None), None)
    everything = [*found.values(), *([] if truth is None else [truth])]
    is_complex = any(map(np.iscomplexobj, everything))
    labels = board.set_index("solver_name")["label"]
    curves = [
        Curve(labels[name], styles[name], *_entries(x, is_complex), solver=name, drawn_as="points")
        for name, x in found.items()
    ]
    if truth is not None:
        curves.append(Curve("truth", _TRUTH_STYLE, *_entries(truth, is_complex), drawn_as="stems"))
    notes = [f"The returned x{'' if truth is None else ' beside the truth'}, on the first draw"]
    if everything[0].ndim > 1:
        notes.append("for the first right-hand side")
    if any(np.count_nonzero(_first_column(x)) > _MOST_ENTRIES for x in everything):
        notes.append(f"at most the {_MOST_ENTRIES} largest entries of each")
    caption = f"{standing.titles[problem]}\n{'; '.join(notes)}."
    ylabel = "Magnitude" if is_complex else "Value"
    return Figure(caption, "Index", ylabel, "linear", curves, (next(iter(found)),))


def _first_column(x: Array) -> Array:
    return x if x.ndim == 1 else x[:, 0]


def _entries(x: Array, is_complex: bool) -> tuple[list[float | None], list[float | None]]:
    x = np.abs(_first_column(x)) if is_complex else _first_column(x)
    largest = np.sort(np.argsort(-np.abs(x), kind="stable")[:_MOST_ENTRIES])
    largest = largest[x[largest] != 0]
    return largest.tolist(), points(x[largest], 3)
