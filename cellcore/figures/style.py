"""The look that all figures share, and the one place where users' text is made safe for Plotly."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

import plotly.graph_objects as go

Spec = dict[str, Any]

# Okabe and Ito's colour-blind-safe palette, then three of Paul Tol's. All show on white and on black.
_CELL_COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"),
    *("#999933", "#8877DD", "#44AA99", "#AA4499"),
)
ACCENT, WARM, GOOD = "#0072B2", "#D55E00", "#009E73"
GREY = "#8A8F98"
SLATE = "#64748B"
RED = "#DC2F2F"
DARK_INK = "#1A1A1A"
FONT_SIZE = 15


def cell_colour(cell: int, opacity: float = 1.0) -> str:
    """A cell, numbered from 1, keeps one colour in every figure. 0 is no cell."""
    return tint(_cell_hex(cell), opacity)


def cell_ink(cell: int) -> str:
    """The colour of text on a cell's own colour: white would be lost on the light ones."""
    red, green, blue = bytes.fromhex(_cell_hex(cell)[1:])
    return DARK_INK if 0.3 * red + 0.59 * green + 0.11 * blue > 135 else "#FFFFFF"


def _cell_hex(cell: int) -> str:
    return _CELL_COLOURS[(cell - 1) % len(_CELL_COLOURS)] if cell else GREY


def tint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity:g})"


def plain(text: object) -> str:
    """Plotly reads tags and entities in any text, and $...$ as mathematics."""
    return html.escape(str(text), quote=False).replace("$", "&#36;")


def short(name: str, most: int = 14) -> str:
    return plain(name if len(name) <= most else name[: most - 1] + "…")


def categories(names: Iterable[str], title: str = "", **more: Any) -> Spec:
    """An axis of names at 0, 1, 2 and so on, so that names such as 1 and 10 are never read as numbers."""
    labels = [short(name, 18) for name in names]
    every = 1 + len(labels) // 70
    ticks = {"tickvals": list(range(0, len(labels), every)), "ticktext": labels[::every]}
    size = FONT_SIZE - (len(labels) > 20) * 2 - (len(labels) > 40) * 2
    return axis(title, **ticks, range=[-0.6, len(labels) - 0.4], showgrid=False, tickfont={"size": size}) | more


def axis(title: str = "", **more: Any) -> Spec:
    font = {"size": FONT_SIZE}
    return {
        "title": {"text": title, "font": font},
        "tickfont": font,
        "zeroline": False,
        "automargin": True,
        **more,
    }


def hover(texts: Sequence[str]) -> Spec:
    return {"hovertext": list(texts), "hoverinfo": "text"}


def figure(traces: Sequence[Spec], height: int = 380, **layout: Any) -> go.Figure:
    # Plotly draws a figure again whenever a margin has to grow, so start with ones that will do.
    names = layout.get("yaxis", {}).get("ticktext")
    left = 34 + 9 * max(map(len, names)) if names else 84
    base = {
        "height": height,
        "margin": {"l": left, "r": 24, "t": 46 if layout.get("showlegend", True) else 16, "b": 76},
        "font": {"size": FONT_SIZE},
        "hoverlabel": {"font": {"size": FONT_SIZE}},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.01,
            "yanchor": "bottom",
            "font": {"size": FONT_SIZE},
            "traceorder": "normal",
        },
        "dragmode": False,
    }
    # Validating takes ten times as long as the rest. The tests do it instead.
    return go.Figure({"data": list(traces), "layout": base | layout}, _validate=False)
