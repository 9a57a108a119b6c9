"""Each model's main picture of a design, for the pages and reports that serve every model."""

import plotly.graph_objects as go

from cellcore.design import Design
from cellcore.figures import floor, holonic, layout, queueing, replication
from cellcore.figures.matrix import Matrix, draw_matrix
from cellcore.models import find_model
from cellcore.models.holonic.evaluate import read_design as read_holonic
from cellcore.models.layout.evaluate import read_design as read_layout
from cellcore.models.matrix.evaluate import read_design as read_matrix
from cellcore.models.matrix.problem import Problem as MatrixProblem
from cellcore.models.queueing.evaluate import read_design as read_queueing
from cellcore.models.replication.evaluate import read_design as read_replication
from cellcore.names import Index
from cellcore.scenario import Scenario


def picture(scenario: Scenario, design: Design, share: float = 1.0) -> go.Figure:
    """For a design that `evaluate` can score. `share` is how much of the page's width it will have."""
    model = find_model(scenario.model)
    problem = model.prepare(model.inputs(scenario.shop, scenario.settings))
    width, compact = floor.WIDTH * share * (1.06 if share < 1 else 1), share < 1
    if model.name == "queueing":
        return queueing.shop_floor(read_queueing(problem, design), width=width, compact=compact)
    if model.name == "replication" and (line := read_replication(problem, design)):
        return replication.cells_in_line(problem, line, width, compact)
    if model.name == "holonic" and (books := read_holonic(problem, design)):
        return holonic.flow_lines(problem, books, width, compact)
    if model.name == "layout" and (arrangement := read_layout(problem, design)):
        return layout.slotted_floor(problem, arrangement, width)
    return draw_matrix(sorted_matrix(problem, design), width)


def sorted_matrix(problem: MatrixProblem, design: Design) -> Matrix:
    """In blocks, and inside each in the design's own order."""
    shop, blocks = problem.shop, read_matrix(problem, design)
    assert blocks
    parts = Index("part", shop.every_part)
    rows = [shop.machine_index[name] for cell in design.cells for name in cell]
    columns = [parts[plan.part] for plan in design.plans or ()]
    return (
        Matrix(problem.ones, shop.machines, shop.every_part, blocks.row_cell, blocks.column_cell)
        .ordered(rows, columns)
        .in_blocks()
    )
