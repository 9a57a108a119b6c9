"""The replication model's figures."""

from collections import defaultdict

import numpy as np
import plotly.graph_objects as go

from cellcore.design import Design
from cellcore.figures import floor
from cellcore.figures.arrows import Arrow
from cellcore.figures.matrix import Matrix
from cellcore.figures.style import GREY, RED, cell_colour, plain, tint
from cellcore.models.replication.evaluate import Line, read_design
from cellcore.models.replication.problem import Problem
from cellcore.names import listing


def picture(problem: Problem, design: Design, width: float, compact: bool) -> go.Figure:
    line = read_design(problem, design)
    return cells_in_line(problem, line, width, compact)


def cells_in_line(problem: Problem, line: Line, width: float = floor.WIDTH, compact: bool = False) -> go.Figure:
    """Each cell with its machine copies. Arrows between cells all point downstream, to the right."""
    shop, (copies, cell_of) = problem.shop, line
    held = [(cell, k) for cell, k in np.argwhere((copies > 0).T | (problem.by_cell(cell_of, 1) > 0).T).tolist()]
    station = {place: number for number, place in enumerate(held)}
    cells = np.array([cell for cell, _ in held])
    flow, movers = np.zeros((len(held), len(held))), defaultdict(list)
    for o in problem.followed.tolist():
        ends = station[cell_of[o], problem.machine[o]], station[cell_of[o + 1], problem.machine[o + 1]]
        if ends[0] != ends[1]:
            flow[ends] += problem.demand[problem.part[o]]
            movers[ends].append(plain(shop.parts[problem.part[o]]))
    # The moves between cells are thin, but should be kept short as much as the thick ones.
    boxes, places = floor.place_in_rings(cells, flow**0.2, problem.cells, width)
    load = problem.by_cell(cell_of, problem.load) / np.maximum(copies, 1)
    stations = [
        floor.Station(
            shop.machines[k],
            cell + 1,
            x,
            y,
            detail=f"{load[k, cell]:.0%}",
            about=f"<b>{plain(shop.machines[k])}</b> × {copies[k, cell]}<br>{load[k, cell]:.1%} busy",
            load=load[k, cell],
            copies=int(copies[k, cell]),
        )
        for (cell, k), (x, y) in zip(held, places.tolist(), strict=True)
    ]
    arrows = []
    # Moves between cells are what the model pays for, so they are the last to be left out.
    for start, end in sorted(movers, key=lambda ends: (cells[ends[0]] != cells[ends[1]], flow[ends]))[
        -floor.MOST_FLOWS :
    ]:
        crosses = cells[start] != cells[end]
        about = f"{listing(movers[start, end], 6)}: {flow[start, end]:,.0f} units"
        colour, legend = (RED, "Moves to a cell downstream") if crosses else (cell_colour(cells[start] + 1, 0.85), "")
        arrows.append(
            Arrow(
                start,
                end,
                flow[start, end],
                colour if flow[start, end] else tint(GREY, 0.3),
                about,
                bend=0.07,
                legend=legend,
                may_detour=True,
            )
        )
    return floor.draw_floor(
        boxes, stations, arrows, width=width, largest=42 if compact else 56, scale_bar=not compact, legend=not compact
    )


def solution_matrix(problem: Problem, line: Line) -> Matrix:
    """As in Tables 6 and 9: a row for each machine type in each cell, and each step's number where it is done."""
    shop, (copies, cell_of) = problem.shop, line
    held = np.argwhere((copies > 0).T | (problem.by_cell(cell_of, 1) > 0).T).tolist()
    row_of = {(cell, k): row for row, (cell, k) in enumerate(held)}
    ones = np.zeros((len(held), len(shop.parts)), bool)
    texts: dict[tuple[int, int], str] = {}
    for o, (part, k, cell) in enumerate(
        zip(problem.part.tolist(), problem.machine.tolist(), cell_of.tolist(), strict=True)
    ):
        place = row_of[cell, k], part
        ones[place], texts[place] = True, ",".join(filter(None, [texts.get(place), str(o - problem.starts[part] + 1)]))
    rows = [shop.machines[k] + f" [{copies[k, cell]}]" * int(copies[k, cell] > 1) for cell, k in held]
    return Matrix(
        ones, rows, shop.parts, np.array([cell for cell, _ in held]), cell_of[problem.starts[:-1]], texts
    ).in_blocks()
