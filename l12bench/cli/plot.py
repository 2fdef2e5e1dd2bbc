"""The picture of one recovery: the coefficients, the fit and the residual."""

from typing import IO, Any

import numpy as np

from l12bench.cli.account import Account, printable
from l12bench.cli.outputs import grey_range
from l12bench.linalg import Array, is_complex

PLOT_SUFFIXES = (".png", ".pdf", ".svg")
_MOST_NAMES = 25
_NAME_LENGTH = 20
_MOST_IN_LEGEND = 10  # and the colours repeat after as many
_MANY_POINTS = 2000  # beyond which dots are drawn small, and as pixels in a PDF
_DEVIATIONS = 2
_CLIPPED_STYLE = {"color": "grey", "fillstyle": "none", "markersize": 5}
_OUTLIER_STYLE = {"marker": "x", "linestyle": "", "color": "crimson", "markersize": 7}


def save_plot(account: Account, stream: IO[bytes], suffix: str) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    # Headers are text, even with $ in them.
    with rc_context({"text.parse_math": False, "text.usetex": False, "font.size": 9}):
        figure = Figure(figsize=(9, 7), layout="constrained")
        axes = figure.subplot_mosaic([["x", "x"], ["fit", "residual"]])
        (_draw_image if account.is_image else _draw_coefficients)(axes["x"], account)
        _draw_fit(axes["fit"], axes["residual"], account)
        for panel in axes.values():
            panel.spines[["top", "right"]].set_visible(False)
            if 0 < len(panel.get_legend_handles_labels()[0]) <= _MOST_IN_LEGEND:
                panel.legend(framealpha=0.8)
        doubt = " (in doubt: see the warnings)" if account.warnings() else ""
        figure.suptitle(f"{account.method()}{doubt}")
        figure.savefig(stream, format=suffix[1:].lower(), dpi=130)


def _real(values: Array) -> Array:
    return np.abs(values) if is_complex(values) else values


def _draw_image(axes: Any, account: Account) -> None:
    picture = account.result.signal
    black, white = grey_range(picture)
    if picture.shape[2:] == (3,):
        axes.imshow(((_real(picture) - black) / (white - black)).clip(0, 1))
        axes.set(title="Image")
        return
    grey = _real(picture).reshape(*picture.shape[:2], -1).mean(axis=2)
    image = axes.imshow(grey, cmap="gray", vmin=black, vmax=white)
    axes.figure.colorbar(image, cax=axes.inset_axes((1.04, 0, 0.04, 1)))
    axes.set(title="Image" if picture.ndim == 2 else "Image: the mean of its channels")


def _draw_coefficients(axes: Any, account: Account) -> None:
    names, truth, (n, n_sides) = (
        account.problem.column_names,
        account.problem.x_true,
        account.x.shape,
    )
    support = account.result.support
    by_name = bool(names) and len(support) > 0
    shown = account.strongest(_MOST_NAMES) if by_name else support
    places = np.arange(len(shown)) if by_name else shown + 1
    for k in range(n_sides):
        values, beside = _real(account.x[shown, k]), places + 0.5 * ((k + 0.5) / n_sides - 0.5)
        bars = None if account.spread is None else _DEVIATIONS * account.spread[shown, k]
        if bars is not None and not by_name and account.result.selected is not None:
            bars = bars * np.isin(shown, account.result.selected)  # or hundreds would hide x
        label = account.side_names[k] if n_sides > 1 else "recovered"
        axes.vlines(beside, 0, values, color=f"C{k}", linewidth=0.7, alpha=0.4)
        axes.errorbar(
            beside, values, bars, fmt="o", color=f"C{k}", markersize=3.5, label=f" {label}"
        )
    if truth is not None:
        true = _real(truth.reshape(n, -1))[shown if by_name else slice(None)]
        rows, sides = np.nonzero(true)
        beside = rows + (not by_name) + 0.5 * ((sides + 0.5) / n_sides - 0.5)
        axes.plot(
            beside, true[rows, sides], "ko", markersize=7, fillstyle="none", mew=0.6, label=" truth"
        )
    axes.axhline(0, color="grey", linewidth=0.6)
    if by_name:
        labels = [printable(names[j])[:_NAME_LENGTH] for j in shown]
        axes.set_xticks(places, labels, rotation=45, ha="right", rotation_mode="anchor")
        axes.set_xlim(-0.7, len(shown) - 0.3)
    else:
        axes.set(xlabel="column, from 1", xlim=(0.5 - 0.01 * n, 1.01 * n + 0.5))
        axes.locator_params(axis="x", integer=True)
    title, selected = f"Coefficients: {len(support)} of {n} are not zero", account.result.selected
    if selected is not None:
        title = f"Coefficients: {len(selected)} of {n} selected, {len(support)} not zero"
    title += f"; the {len(shown)} strongest" * (len(shown) < len(support))
    title += f" (bars: ± {_DEVIATIONS} standard deviations)" * (account.spread is not None)
    axes.set(title=title, ylabel="|x|" if is_complex(account.x) else "x")


def _draw_fit(fit: Any, residual: Any, account: Account) -> None:
    b, fitted, result = account.b, account.fitted(), account.result
    rows, outliers = (
        account.problem.file_rows(np.arange(len(b))) + 1,
        np.asarray(result.outliers, int),
    )
    is_crowded = b.size > _MANY_POINTS
    dots = {"markersize": 1 if is_crowded else 5, "rasterized": is_crowded}
    told, misfit, label = account.problem.told(), b - fitted, "measured − fitted"
    if "intervals" in told:
        low, high = (end[:, None] for end in told["intervals"])
        misfit, label = np.clip(fitted, low, high) - fitted, "nearest end − fitted"
    if "weights" in told:
        misfit, label = misfit * np.sqrt(told["weights"])[:, None], f"({label}) × √weight"
    misfit, bars = _real(misfit), "|{}|" if is_complex(misfit) else "{}"
    measured = np.abs(b) if is_complex(fitted) else _real(b)
    fitted = np.abs(fitted) if is_complex(b) else _real(fitted)
    fit.plot(measured, fitted, ".", **dots)
    ends = [measured.min(), measured.max()]
    fit.plot(ends, ends, color="grey", linewidth=0.6, zorder=0)
    fit.set(title="Fit", xlabel=bars.format("measured"), ylabel=bars.format("fitted"))
    residual.plot(rows, misfit, ".", **dots)
    residual.axhline(0, color="grey", linewidth=0.6)
    residual.set(title="Residual", xlabel="row, from 1", ylabel=bars.format(label))
    residual.locator_params(axis="x", integer=True)
    if result.noise is not None:
        reach = _DEVIATIONS * float(np.max(result.noise))
        low = 0 if is_complex(account.x) else -reach
        residual.axhspan(low, reach, color="0.9", zorder=0, label=f"{_DEVIATIONS} × noise")
    if len(clipped := np.asarray(result.clipped, int)):
        places = np.repeat(rows[clipped], b.shape[1])
        residual.plot(places, misfit[clipped].ravel(), "s", label="clipped", **_CLIPPED_STYLE)
    if len(outliers):
        fit.plot(measured[outliers].ravel(), fitted[outliers].ravel(), **_OUTLIER_STYLE)
        places = np.repeat(rows[outliers], b.shape[1])
        residual.plot(places, misfit[outliers].ravel(), label="outlier", **_OUTLIER_STYLE)
