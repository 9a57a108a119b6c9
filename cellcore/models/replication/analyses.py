"""Tables about a design, and about the trade between machines and handling."""

from collections.abc import Iterator

import numpy as np
import pyomo.environ as pyo

from cellcore.budget import Budget
from cellcore.design import Design
from cellcore.highs import QUICK, solve_mip
from cellcore.models.model import Table
from cellcore.models.replication import formulation
from cellcore.models.replication.auto import MOST_MOVES
from cellcore.models.replication.evaluate import evaluate, machine_rows, read_design
from cellcore.models.replication.problem import Problem
from cellcore.result import Row


def utilisation(problem: Problem, design: Design, budget: Budget, seed: int) -> Iterator[Table]:
    yield Table(machine_rows(problem, design))


def pareto(problem: Problem, design: Design, budget: Budget, seed: int) -> Iterator[Table]:
    """The epsilon-constraint method: the least handling for each limit on the number of machines."""
    points = [_point(problem, design, False)]
    yield Table(points)
    if len(problem.followed) * problem.cells**2 / 2 > MOST_MOVES:
        yield Table(points, ["This shop is too large for the epsilon-constraint method: only its own design is shown."])
        return
    model = formulation.flow_model(problem)
    model.total_cost.deactivate()
    model.least_handling = pyo.Objective(expr=model.handling)
    model.epsilon = pyo.Param(initialize=0, mutable=True)
    model.few_machines = pyo.Constraint(expr=sum(model.copies.values()) <= model.epsilon)
    limit, fewest, complete = int(problem.max_size.sum()), max(problem.least_copies.sum(), problem.min_size.sum()), True
    while limit >= fewest and not budget.expired():
        model.epsilon = limit
        known = min((p for p in points if p["machines"] <= limit), key=lambda p: p["handling"], default=None)
        if line := known and read_design(problem, Design.from_dict(known)):
            formulation.set_line(model, *line)
        share = budget.share(1 / min(3, limit - fewest + 1))
        outcome = solve_mip(model, share, start=bool(line), gap=1e-6, options=QUICK if line else None)
        if outcome.infeasible:
            limit = -1
            break
        complete &= outcome.finished
        if outcome.found:
            points.insert(0, _point(problem, problem.design(formulation.get_cells(model)), outcome.finished))
            limit = points[0]["machines"]
        limit -= 1
        yield Table(_undominated(points))
    note = "Every point is proven." if complete and limit < fewest else "The time ran out, so better points may exist."
    yield Table(_undominated(points), [note])


def _point(problem: Problem, design: Design, proven: bool) -> Row:
    score = evaluate(problem, design)
    return {
        "machines": score.figures["machines_installed"],
        "handling": score.terms["handling"],
        "total_cost": score.objective,
        "proven": proven,  # no design with this many machines has less handling
        "design": design.to_dict(),
    }


def _undominated(points: list[Row]) -> list[Row]:
    front: list[Row] = []
    for point in sorted(points, key=lambda p: (p["machines"], round(p["handling"], 6), p["total_cost"])):
        if not front or point["handling"] < front[-1]["handling"] - 1e-6:
            front.append(point)
        elif point["proven"] and np.isclose(point["handling"], front[-1]["handling"]):
            front[-1] = {**front[-1], "proven": True}
    return front
