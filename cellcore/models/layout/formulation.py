"""The model in Pyomo, with the paper's equation numbers, and its products of variables made linear."""

from itertools import permutations
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from cellcore.models.layout.problem import Problem


def layout_model(problem: Problem) -> Any:
    """`phi1` and `phi2` are expressions. Neither is less than the design's, and minimising one makes it exact."""
    shop, slots = problem.shop, problem.slots
    model = pyo.ConcreteModel()
    model.machines, model.parts = pyo.RangeSet(0, problem.machines - 1), pyo.RangeSet(0, problem.parts - 1)
    model.cells, model.slots = pyo.RangeSet(0, problem.cells - 1), pyo.RangeSet(0, slots - 1)
    model.routes = pyo.RangeSet(0, problem.routes - 1)
    model.stands = pyo.Var(model.machines, model.cells, model.slots, within=pyo.Binary)  # V, (12)
    model.takes = pyo.Var(model.routes, model.cells, within=pyo.Binary)  # Z times Y: the route, in that family
    model.in_cell = pyo.Expression(model.machines, model.cells, rule=lambda m, i, k: sum(m.stands[i, k, :]))  # X, (11)
    model.slot = pyo.Expression(
        model.machines, rule=lambda m, i: sum(s * m.stands[i, k, s] for k in m.cells for s in m.slots)
    )

    @model.Constraint(model.parts)  # (5) and (6)
    def one_route_one_family(model: Any, j: int) -> Any:
        return sum(model.takes[r, k] for r in shop.routes_of[j] for k in model.cells) == 1

    @model.Constraint(model.machines)  # (7) and (9)
    def one_place_each(model: Any, i: int) -> Any:
        return sum(model.in_cell[i, k] for k in model.cells) == 1

    @model.Constraint(model.cells, model.slots)  # (8) and (10)
    def slots_fill_in_order(model: Any, k: int, s: int) -> Any:
        return sum(model.stands[:, k, s]) <= (sum(model.stands[:, k, s - 1]) if s else 1)

    @model.Constraint(model.parts, model.cells)
    def family_has_machines(model: Any, j: int, k: int) -> Any:
        return sum(model.takes[r, k] for r in shop.routes_of[j]) <= sum(model.stands[:, k, 0])

    model.exceptional = pyo.Var(model.parts, model.machines, model.cells, bounds=(0, 1))
    model.void = pyo.Var(model.parts, model.machines, model.cells, bounds=(0, 1))

    def takes(j: int, i: int, k: int, visiting: bool) -> Any:
        return sum(model.takes[r, k] for r in shop.routes_of[j] if (i in shop.routes[r].machines) == visiting)

    @model.Constraint(model.parts, model.machines, model.cells)  # (1)
    def visit_outside(model: Any, j: int, i: int, k: int) -> Any:
        return model.exceptional[j, i, k] >= takes(j, i, k, True) - model.in_cell[i, k]

    @model.Constraint(model.parts, model.machines, model.cells)  # (2)
    def unused_inside(model: Any, j: int, i: int, k: int) -> Any:
        return model.void[j, i, k] >= takes(j, i, k, False) + model.in_cell[i, k] - 1

    # The distance of each move, if its route is taken.
    moves = sparse.coo_array(problem.moves)
    made = list(zip(moves.row.tolist(), moves.col.tolist(), strict=True))
    model.apart = pyo.Var(made, within=pyo.NonNegativeReals)
    model.along = pyo.Var(made, within=pyo.NonNegativeReals)
    model.distances = pyo.ConstraintList()
    for pair, r in made:
        unused, ends = 1 - sum(model.takes[r, :]), problem.pairs[pair].tolist()
        for k in model.cells:
            farthest = float(problem.distance[k, : problem.cells].max())
            for a, b in permutations(ends):
                to_b = sum(problem.distance[k, other] * model.in_cell[b, other] for other in model.cells)
                model.distances.add(model.apart[pair, r] >= to_b - farthest * (1 - model.in_cell[a, k] + unused))  # (3)
                elsewhere = 2 - model.in_cell[a, k] - model.in_cell[b, k] + unused
                model.distances.add(model.along[pair, r] >= model.slot[a] - model.slot[b] - slots * elsewhere)  # (4)
            model.distances.add(
                model.along[pair, r] >= model.in_cell[ends[0], k] + model.in_cell[ends[1], k] - 1 - unused
            )

    model.phi1 = pyo.Expression(
        expr=problem.exception_weight * sum(model.exceptional.values()) + problem.void_weight * sum(model.void.values())
    )
    model.phi2 = pyo.Expression(
        expr=sum(
            times
            * (
                problem.inter_rate[problem.part_of[r]] * model.apart[pair, r]
                + problem.intra_rate[problem.part_of[r]] * model.along[pair, r]
            )
            for (pair, r), times in zip(made, moves.data.tolist(), strict=True)
        )
    )
    return model


def get_floor(model: Any) -> tuple[np.ndarray, np.ndarray]:
    """Each machine's cell and slot."""
    places = np.array([(k, s) for (_, k, s), stands in model.stands.items() if stands.value])
    return places[:, 0], places[:, 1]


def linear_model(problem: Problem, objective: float | None) -> Any:
    """What an LP file holds."""
    model = layout_model(problem)
    model.least_handling = pyo.Objective(expr=model.phi2)
    return model
