"""The layout model's figures."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from cellcore.design import Design
from cellcore.figures import floor
from cellcore.figures.arrows import Arrow
from cellcore.figures.matrix import Matrix
from cellcore.figures.style import ACCENT, GOOD, GREY, WARM, Spec, axis, categories, cell_colour, figure, plain, tint
from cellcore.models.layout.evaluate import Arrangement, read_design
from cellcore.models.layout.problem import Problem
from cellcore.names import listing
from cellcore.result import Point, Row
from cellcore.wording import method_title, number_text

AXES = ("Untidiness, φ₁", "Handling cost, φ₂")
_METHOD_LOOKS = ((ACCENT, "circle-open", "solid"), (WARM, "x", "dash"), (GOOD, "diamond", "dot"))


def picture(problem: Problem, design: Design, width: float, compact: bool) -> go.Figure:
    arrangement = read_design(problem, design)
    return slotted_floor(problem, arrangement, width)


def slotted_floor(
    problem: Problem, arrangement: Arrangement, width: float = floor.WIDTH, height: float = floor.HEIGHT
) -> go.Figure:
    """The cells in their order, each with its machines in their slots."""
    shop, (cell, slot, routes, _) = problem.shop, arrangement
    boxes, places, pitch, room = _slots(cell, slot, problem.slots, width, height)
    stations = [
        floor.Station(
            name, int(cell[k]) + 1, x, y, about=f"<b>{plain(name)}</b>: cell {cell[k] + 1}, slot {slot[k] + 1}"
        )
        for k, (name, (x, y)) in enumerate(zip(shop.machines, places.tolist(), strict=True))
    ]
    movers = defaultdict(list)
    for part, route in enumerate(routes):
        for link in pairwise(shop.routes[route].machines):
            if link[0] != link[1]:
                movers[link].append(part)
    arrows = []
    for (a, b), parts in movers.items():
        batches, inside, span = float(problem.batches[parts].sum()), cell[a] == cell[b], abs(slot[a] - slot[b])
        carried = listing((shop.parts[part] for part in parts), 5)
        about = plain(f"{shop.machines[a]} → {shop.machines[b]}: {batches:,.0f} batches of {carried}")
        bend = min(room, 0.12 * pitch + 22 * (span - 1) + 14 * (span > 1)) / (span * pitch) if inside else 0.06
        colour = cell_colour(cell[a] + 1, 0.9) if inside else tint(GREY, 0.55)
        arrows.append(Arrow(a, b, batches, colour, about, bend=bend, may_detour=not inside))
    shown = sorted(
        sorted(arrows, key=lambda arrow: -arrow.rate)[: floor.MOST_FLOWS],
        key=lambda arrow: cell[arrow.start] == cell[arrow.end],
    )
    return floor.draw_floor(boxes, stations, shown, width=width, height=height, largest=44)


def _slots(
    cell: np.ndarray, slot: np.ndarray, slots: int, width: float, height: float
) -> tuple[list[floor.Box], np.ndarray, float, float]:
    """The cells' boxes, each machine's place, the distance between slots, and the room on each side of them.

    Slots run from top to bottom. A few long cells lie on their sides instead, where the machines' names still fit.
    """
    sizes = np.bincount(cell)
    if sizes.max() > 8 and len(sizes) <= 4:
        band, pitch = height / len(sizes), (width - 12) / sizes.max()
        tops = height - band * np.arange(len(sizes))
        boxes = [floor.Box(n + 1, 2, width - 2, top - band + 5, top, empty=not sizes[n]) for n, top in enumerate(tops)]
        return boxes, np.column_stack([6 + (slot + 0.5) * pitch, tops[cell] - band / 2 - 5]), pitch, band / 2 - 12
    boxes = floor.row_of_boxes([int(size > 0) for size in sizes], width, height)
    pitch = (height - 34) / max(sizes.max(), min(slots, 4))
    middles = np.array([(box.left + box.right) / 2 for box in boxes])
    room = max(box.right - box.left for box in boxes) / 2 - 6
    return boxes, np.column_stack([middles[cell], height - 30 - (slot + 0.5) * pitch]), pitch, room


def block_matrix(problem: Problem, arrangement: Arrangement) -> Matrix:
    shop, (cell, slot, routes, family) = problem.shop, arrangement
    ones = np.zeros((problem.machines, problem.parts), bool)
    texts = {}
    for part, route in enumerate(routes):
        for step, machine in reversed(list(enumerate(shop.routes[route].machines, start=1))):
            ones[machine, part], texts[machine, part] = True, str(step)
    matrix = Matrix(ones, shop.machines, shop.parts, cell, np.array(family), texts)
    return matrix.ordered(np.argsort(slot, kind="stable").tolist(), range(problem.parts)).in_blocks()


def parallel_coordinates(front: Sequence[Point], chosen: int, labels: Mapping[str, str]) -> go.Figure:
    """A line for each point across the four objectives, each scaled to its own range. Lower is better."""
    values = np.array([[point.terms[name] for name in labels] for point in front], float)
    low, high = values.min(axis=0), values.max(axis=0)
    heights = np.where(high > low, (values - low) / np.where(high > low, high - low, 1), 0.5)
    across = list(range(len(labels)))
    others = {"x": [*across, None] * len(front), "y": [y for line in heights.tolist() for y in (*line, None)]}
    tag = {"showarrow": False, "xanchor": "left", "xshift": 10, "bgcolor": WARM, "font": {"color": "white", "size": 17}}
    tags = [
        {"x": x, "y": heights[chosen, x], "text": f"<b>{number_text(values[chosen, x])}</b>", **tag} for x in across
    ]
    ends = [
        {"x": x, "y": y, "text": number_text(value[x]), "showarrow": False, "yshift": shift}
        for x in across
        for y, value, shift in ((0, low, -16), (1, high, 16))
    ]
    return figure(
        [
            {
                "type": "scatter",
                "mode": "lines",
                **others,
                "line": {"color": tint(ACCENT, 0.65), "width": 2},
                "hoverinfo": "skip",
            },
            {
                "type": "scatter",
                "mode": "lines+markers",
                "x": across,
                "y": heights[chosen],
                "line": {"color": WARM, "width": 5},
                "marker": {"size": 12},
                "hoverinfo": "skip",
            },
        ],
        xaxis=categories(labels.values(), ticktext=list(labels.values()), range=[-0.4, len(labels) - 0.6]),
        yaxis=axis(range=[-0.13, 1.13], visible=False),
        margin={"l": 10, "r": 10, "t": 10, "b": 40},
        shapes=[
            {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "line": {"color": GREY, "width": 2}, "layer": "below"}
            for x in across
        ],
        annotations=ends + tags,
        showlegend=False,
    )


def overlaid(fronts: Mapping[str, Sequence[Sequence[float]]], colours: Sequence[str] = ()) -> go.Figure:
    traces: list[Spec] = []
    for place, (name, front) in enumerate(fronts.items()):
        colour, symbol, dash = (colours[place], "circle", "solid") if colours else _METHOD_LOOKS[place]
        x, y = zip(*front, strict=True)
        marker = {
            "symbol": symbol,
            "size": 17 if symbol == "circle-open" else 9,
            "color": colour,
            "line": {"width": 2 * (symbol == "circle-open")},
        }
        line = {"shape": "hv", "dash": dash, "width": 1.5, "color": colour}
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "name": plain(name),
                "x": x,
                "y": y,
                "marker": marker,
                "line": line,
            }
        )
    return figure(traces, xaxis=axis(AXES[0], tickformat=",~f"), yaxis=axis(AXES[1], tickformat=",~f"), showlegend=True)


def hypervolume_against_time(rows: Sequence[Row]) -> go.Figure:
    end, traces = max(row["history"][-1][0] for row in rows) * 1.1, []
    for row, (colour, _, dash) in zip(rows, _METHOD_LOOKS, strict=False):
        x, y = zip(*row["history"], (end, row["hypervolume"]), strict=True)
        line = {"shape": "hv", "dash": dash, "width": 3, "color": colour}
        traces.append(
            {"type": "scatter", "mode": "lines", "name": method_title(row["method"]), "x": x, "y": y, "line": line}
        )
    return figure(
        traces,
        xaxis=axis("Seconds", range=[0, end]),
        yaxis=axis("Hypervolume", tickformat=".0%", range=[0, 1.04]),
        showlegend=True,
    )
