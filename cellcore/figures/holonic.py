"""The holonic model's figures."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from cellcore.design import Design
from cellcore.figures import floor
from cellcore.figures.arrows import Arrow
from cellcore.figures.style import (
    GOOD,
    GREY,
    RED,
    SLATE,
    WARM,
    Spec,
    axis,
    categories,
    cell_colour,
    figure,
    plain,
    tint,
)
from cellcore.models.holonic.craft import FloorPlan
from cellcore.models.holonic.evaluate import Accounts, read_design
from cellcore.models.holonic.problem import Problem
from cellcore.names import listing
from cellcore.result import Row
from cellcore.wording import number_texts

# Each kind of move differs in colour, in dash and in the side to which it bows.
_LOOKS = {
    "free": (GOOD, "solid", "Next in line: free"),
    "skip": ("#2B8FD6", "dash", "Skip"),
    "backtrack": (WARM, "dot", "Backtrack"),
    "crossing": ("#A855F7", "longdashdot", "Crossing"),
}
_TITLE_ROOM = 118


def picture(problem: Problem, design: Design, width: float, compact: bool) -> go.Figure:
    books = read_design(problem, design)
    return flow_lines(problem, books, width, compact)


def shown_cells(books: Accounts) -> list[int]:
    """Of very many cells, those that earn most."""
    return sorted(sorted(books.open_cells.tolist(), key=lambda cell: -books.profit[cell])[:8])


def flow_lines(problem: Problem, books: Accounts, width: float = floor.WIDTH, compact: bool = False) -> go.Figure:
    """After the paper's Figures 1 and 2: a band for each cell, with its machines in line from left to right."""
    shop, cells = problem.shop, shown_cells(books)
    height = max(floor.HEIGHT + 10, 65 * len(cells))
    band, longest = height / len(cells), max(map(len, books.lines))
    left = 62 if compact else _TITLE_ROOM
    pitch = (width - left - 10) / longest
    boxes, station = [], {}
    stations: list[floor.Station] = []
    unpaid = books.bought.copy()
    for row, cell in reversed(list(enumerate(cells))):  # the last copies of a type are the bought ones
        top = height - row * band
        earns = "" if compact else f"earns <b>{books.profit[cell]:,.0f}</b>"
        boxes.append(floor.Box(cell + 1, 2, width - 2, top - band + 5, top, note=earns))
        for place, k in enumerate(books.lines[cell]):
            copies = int(books.copies[k, cell])
            bought, load = int(min(unpaid[k], copies)), books.load[k, cell] / copies
            unpaid[k] -= bought
            station[cell, k] = len(stations)
            about = f"<b>{plain(shop.machines[k])}</b> × {copies}, {bought} bought<br>{load:.1%} busy"
            x, y = left + (place + 0.5) * pitch, top - band / 2 + 2
            stations.append(
                floor.Station(shop.machines[k], cell + 1, x, y, f"{load:.0%}", about, load, False, copies, bought)
            )

    movers = defaultdict(list)
    for move in books.moves:
        if move.start in station and move.end in station:
            movers[move.kind, station[move.start], station[move.end]].append(move.part)
    arrows = []
    for (kind, start, end), parts in movers.items():
        colour, dash, legend = _LOOKS[kind]
        span, units = abs(stations[start].x - stations[end].x), float(problem.demand[parts].sum())
        rise = min(0.42 * band, max(30 + 0.04 * span, band * span / 1200))
        bend = 0 if kind == "free" else 0.06 if kind == "crossing" else rise / span
        about = f"{legend}: {listing((plain(shop.parts[part]) for part in parts), 6)}, {units:,.0f} units"
        arrows.append(Arrow(start, end, units, colour, about, dash, bend, legend, may_detour=kind == "crossing"))
    shown = sorted(
        sorted(arrows, key=lambda arrow: -arrow.rate)[: 2 * floor.MOST_FLOWS], key=lambda arrow: arrow.dash != "solid"
    )
    return floor.draw_floor(
        boxes,
        stations,
        shown,
        width=width,
        height=height,
        largest=min(40 if compact else 54, 0.62 * band),
        scale_bar=not compact,
        legend=True,
    )


def cell_profits(rows: Sequence[Row]) -> go.Figure:
    profits = [row["profit"] for row in rows]
    bars = {
        "type": "bar",
        "y": profits,
        "text": number_texts(profits),
        "textposition": "outside",
        "cliponaxis": False,
        "marker": {"color": [cell_colour(row["cell"]) for row in rows]},
        "showlegend": False,
        "hoverinfo": "skip",
    }
    least = {
        "type": "scatter",
        "mode": "lines",
        "name": "The least that it must earn",
        "x": [x for place in range(len(rows)) for x in (place - 0.5, place + 0.5)],
        "y": [row["minimum"] for row in rows for _ in range(2)],
        "line": {"color": RED, "width": 3, "dash": "dash"},
        "hoverinfo": "y",
    }
    cells = categories(f"Cell {row['cell']}" for row in rows)
    return figure([bars, least], xaxis=cells, yaxis=axis("Profit per period", tickformat=",~f"), showlegend=True)


def waterfall(labels: Mapping[str, str], terms: Mapping[str, float], profit: float) -> go.Figure:
    """From the margin down to the profit."""
    steps = [value if name == "margin" else -value for name, value in terms.items()]
    trace = {
        "type": "waterfall",
        "measure": ["absolute", *["relative"] * (len(steps) - 1), "total"],
        "x": list(range(len(steps) + 1)),
        "y": [*steps, 0],
        "text": number_texts([*steps, profit]),
        "textposition": "outside",
        "cliponaxis": False,
        "decreasing": {"marker": {"color": WARM}},
        "totals": {"marker": {"color": SLATE}},
        "connector": {"line": {"color": GREY}},
        "hoverinfo": "skip",
    }
    return figure(
        [trace],
        xaxis=categories([*labels.values(), "Profit"]),
        yaxis=axis("Per period", tickformat=",~f"),
        margin={"l": 84, "r": 10, "t": 46, "b": 76},
        showlegend=False,
    )


def floor_plan(plan: FloorPlan, units: np.ndarray) -> go.Figure:
    """Each cell to scale, with the units that cross between them."""
    labels: list[Spec] = []
    shapes, centres = [], plan.corners + plan.sizes / 2
    for cell, (x, y), (length, depth) in zip(plan.cells, plan.corners.tolist(), plan.sizes.tolist(), strict=True):
        look = {"fillcolor": cell_colour(cell + 1, 0.18), "line": {"color": cell_colour(cell + 1), "width": 2}}
        shapes.append({"type": "rect", "x0": x, "x1": x + length, "y0": y, "y1": y + depth, "layer": "below", **look})
        font = {"size": 17}
        labels.append(
            {
                "x": x,
                "y": y,
                "text": f"<b>Cell {cell + 1}</b>",
                "font": font,
                "showarrow": False,
                "xanchor": "left",
                "yanchor": "bottom",
            }
        )
    between = units[np.ix_(plan.cells, plan.cells)]
    for a, b in np.argwhere(between).tolist():
        way = centres[b] - centres[a]
        aside = 0.14 * np.array([-way[1], way[0]]) / math.hypot(*way)  # so that the two directions do not overlap
        (ax, ay), (x, y) = centres[a] + aside, centres[b] + aside
        arrow = {
            "arrowwidth": 2 + 3 * between[a, b] / between.max(),
            "arrowhead": 2,
            "arrowcolor": tint(_LOOKS["crossing"][0], 0.9),
        }
        labels.append({"x": x, "y": y, "ax": ax, "ay": ay, "axref": "x", "ayref": "y", "text": "", **arrow})
    far = (plan.corners + plan.sizes).max(axis=0)
    return figure(
        [{"type": "scatter", "x": [None], "y": [None]}],
        xaxis=axis("Machine places", range=[-0.3, far[0] + 0.3], showgrid=False, constrain="domain"),
        yaxis=axis(range=[far[1] + 0.3, -0.8], visible=False, scaleanchor="x", constrain="domain"),
        margin={"l": 10, "r": 10, "t": 10, "b": 70},
        shapes=shapes,
        annotations=labels,
        showlegend=False,
    )
