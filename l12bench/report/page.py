"""index.html: one file, which needs no network."""

import base64
import html
import io
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader
from matplotlib.colors import to_rgb
from PIL import Image
from plotly.offline import get_plotlyjs

from l12bench.linalg import Array
from l12bench.report.exhibits import Curve, Exhibit, Figure, Table


def describe(exhibit: Exhibit) -> dict[str, Any]:
    """What the template needs to draw an exhibit."""
    if isinstance(exhibit, Figure):
        return {"figure": _plotly_figure(exhibit)}
    if isinstance(exhibit, Table):
        return {"columns": list(exhibit.shown), "rows": exhibit.shown.to_numpy().tolist()}
    return {"pictures": [(caption, _data_url(grey)) for caption, grey in exhibit.pictures]}


def render(sections: list[dict[str, Any]]) -> str:
    environment = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
    return environment.get_template("index.html.j2").render(
        sections=sections, plotly=get_plotlyjs()
    )


def _data_url(grey: Array) -> str:
    stream = io.BytesIO()
    Image.fromarray(grey).save(stream, "PNG")
    return f"data:image/png;base64,{base64.b64encode(stream.getvalue()).decode()}"


def _plotly_figure(figure: Figure) -> dict[str, Any]:
    def axis(title: str, scale: str) -> dict[str, Any]:
        kind = "log" if figure.scale in ("loglog", scale) else "linear"
        return {"title": {"text": title}, "type": kind, "exponentformat": "power"}

    return {
        "data": [trace for curve in figure.curves for trace in _traces(curve)],
        "layout": {
            "xaxis": axis(figure.xlabel, "semilog-x"),
            "yaxis": axis(figure.ylabel, "semilog-y"),
            "margin": {"t": 30, "r": 10},
            "showlegend": True,
        },
        "config": {"responsive": True, "displaylogo": False},
    }


def _traces(curve: Curve) -> list[dict[str, Any]]:
    name = html.escape(curve.label, quote=False)  # plotly reads tags in names
    colour, marker, dashed = curve.style
    line = {
        "name": name,
        "legendgroup": name,
        "x": curve.x,
        "y": curve.y,
        "mode": "lines+markers",
        "line": {"color": colour, "dash": "dash" if dashed else "solid"},
        "marker": {"symbol": marker, "size": 11 if dashed else 6},
        "hoverlabel": {"namelength": -1},
    }
    if not curve.low or not curve.high:
        return [line]
    spans = [span for span in zip(curve.x, curve.low, curve.high, strict=True) if None not in span]
    red, green, blue = (round(255 * channel) for channel in to_rgb(colour))
    band = {
        "legendgroup": name,
        "x": [x for x, _, _ in spans + spans[::-1]],
        "y": [low for _, low, _ in spans] + [high for _, _, high in spans[::-1]],
        "mode": "none",
        "fill": "toself",
        "fillcolor": f"rgba({red},{green},{blue},0.12)",
        "showlegend": False,
        "hoverinfo": "skip",
    }
    return [band, line]
