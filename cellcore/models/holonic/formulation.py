"""The model in Pyomo, with the paper's equation numbers.

X_irj is `takes[job, cell]`. With inter-cell moves a job may be half of a route, so one model covers both cases.
The line is modelled by the paper's "next in line" variables, (19) to (22), with places to rule out loops.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import permutations
from typing import Any, Literal

import pyomo.environ as pyo

from cellcore.models.holonic.problem import Problem

Loops = Literal["none", "no pairs", "any"]


def holonic_model(problem: Problem, splits: bool, loops: Loops = "none", ordered: bool = True) -> Any:
    """With loops allowed, and no least utilisation, this is the relaxed subproblem of the paper's stage 1."""
    jobs = problem.jobs if splits else problem.jobs[: len(problem.shop.routes)]
    loads: dict[int, list[tuple[int, float]]] = defaultdict(list)
    movers: dict[tuple[int, int, int], list[int]] = defaultdict(list)  # by part and link
    for number, job in enumerate(jobs):
        for k, load in job.load:
            loads[k].append((number, load))
        for a, b, _ in job.moves:
            movers[job.part, a, b].append(number)
    links = sorted({(a, b) for _, a, b in movers})
    jobs_of = [[job for job in own if job < len(jobs)] for own in problem.jobs_of]

    model = pyo.ConcreteModel()
    model.cells, model.machines = pyo.RangeSet(0, problem.cells - 1), pyo.Set(initialize=sorted(loads))
    model.takes = pyo.Var(range(len(jobs)), model.cells, within=pyo.Binary)  # X
    model.is_open = pyo.Var(model.cells, within=pyo.Binary)  # lambda
    model.has = pyo.Var(model.machines, model.cells, within=pyo.Binary)  # m
    model.copies = pyo.Var(model.machines, model.cells, within=pyo.NonNegativeIntegers)  # N
    model.bought = pyo.Var(model.machines, within=pyo.NonNegativeIntegers)  # MN
    model.next_in_line = pyo.Var(links, model.cells, within=pyo.Binary)  # beta
    moves = [(number, a, b) for number, job in enumerate(jobs) for a, b, _ in job.moves]
    model.free = pyo.Var(moves, model.cells, bounds=(0, 1))  # X - delta: the move costs nothing

    def work(k: int, cell: int) -> Any:
        return sum(load * model.takes[job, cell] for job, load in loads[k])

    @model.Expression(model.cells)
    def cell_profit(model: Any, cell: int) -> Any:
        return sum(
            job.profit * model.takes[n, cell]
            - sum(cost * (model.takes[n, cell] - model.free[n, a, b, cell]) for a, b, cost in job.moves)
            for n, job in enumerate(jobs)
        )

    purchases = sum(problem.purchase_cost[k] * model.bought[k] for k in model.machines)
    model.total_profit = pyo.Objective(expr=sum(model.cell_profit.values()) - purchases, sense=pyo.maximize)

    @model.Constraint(range(problem.parts))  # (1)
    def one_route_one_cell(model: Any, part: int) -> Any:
        return sum(model.takes[job, cell] for job in jobs_of[part] if jobs[job].own for cell in model.cells) == 1

    @model.Constraint([n for n, job in enumerate(jobs) if not job.own])  # stage 3
    def both_halves(model: Any, job: int) -> Any:
        return sum(model.takes[job, cell] - model.takes[jobs[job].partner, cell] for cell in model.cells) == 0

    @model.Constraint(range(problem.parts), model.cells)  # (2); it also keeps two halves apart
    def cell_is_open(model: Any, part: int, cell: int) -> Any:
        return sum(model.takes[job, cell] for job in jobs_of[part]) <= model.is_open[cell]

    @model.Constraint(sorted({(jobs[job].part, k) for k in loads for job, _ in loads[k]}), model.cells)  # (3)
    def machine_is_there(model: Any, part: int, k: int, cell: int) -> Any:
        return sum(model.takes[job, cell] for job, _ in loads[k] if jobs[job].part == part) <= model.has[k, cell]

    @model.Constraint(model.cells)  # (11), for open cells
    def pays_its_way(model: Any, cell: int) -> Any:
        return model.cell_profit[cell] >= problem.min_profit[cell] * model.is_open[cell]

    if loops == "none":  # (12), for the types that a cell has
        model.well_used = pyo.Constraint(
            model.machines,
            model.cells,
            rule=lambda m, k, cell: work(k, cell) >= problem.min_utilisation[k] * m.has[k, cell],
        )
    model.enough_capacity = pyo.Constraint(  # (13)
        model.machines, model.cells, rule=lambda m, k, cell: work(k, cell) <= m.copies[k, cell]
    )
    model.owned_or_bought = pyo.Constraint(  # (14)
        model.machines,
        rule=lambda m, k: sum(m.copies[k, cell] for cell in m.cells) - m.bought[k] <= problem.available[k],
    )
    model.has_a_copy = pyo.Constraint(
        model.machines, model.cells, rule=lambda m, k, cell: m.has[k, cell] <= m.copies[k, cell]
    )  # (16)

    @model.Constraint(model.cells)  # (4) and (17)
    def cell_size(model: Any, cell: int) -> Any:
        return sum(model.copies[k, cell] for k in model.machines) <= problem.max_size[cell] * model.is_open[cell]

    model.line = pyo.ConstraintList()
    for cell in model.cells:
        for k in model.machines:  # (19) and (20): one machine before, and one after
            for end in (0, 1):
                if ends := [model.next_in_line[*link, cell] for link in links if link[end] == k]:
                    model.line.add(sum(ends) <= model.has[k, cell])
        for n, a, b in moves:  # (22)
            model.line.add(model.free[n, a, b, cell] <= model.takes[n, cell])
        for (_, a, b), own in movers.items():
            model.line.add(sum(model.free[job, a, b, cell] for job in own) <= model.next_in_line[a, b, cell])
    if loops != "any":
        _forbid_loops(model, problem, links, every=loops == "none")
    if ordered and len(problem.alike_cells) == 1:
        # Alike cells can be numbered by their first part, so part i need not look past cell i (or 2i + 1 with halves).
        for (n, cell), takes in model.takes.items():
            if cell > (1 + splits) * jobs[n].part + splits:
                takes.setub(0)
        model.opened_in_order = pyo.Constraint(
            range(1, problem.cells), rule=lambda m, c: m.is_open[c] <= m.is_open[c - 1]
        )
    return model


def _forbid_loops(model: Any, problem: Problem, links: Sequence[tuple[int, int]], every: bool) -> None:
    model.no_loops = pyo.ConstraintList()
    longest, known = min(len(model.machines), int(problem.max_size.max())), set(links)
    model.place = pyo.Var(model.machines, model.cells, bounds=(0, longest - 1))  # ml
    for cell in model.cells:
        for a, b in links:
            if (b, a) in known:  # the extra constraint of section 5
                model.no_loops.add(
                    model.next_in_line[a, b, cell] + model.next_in_line[b, a, cell] <= model.has[a, cell]
                )
            if every:  # in place of (5) to (10)
                model.no_loops.add(
                    model.place[b, cell] >= model.place[a, cell] + 1 - longest * (1 - model.next_in_line[a, b, cell])
                )
        for trio in permutations(model.machines, 3) if every and len(model.machines) <= 8 else ():
            inside = [model.next_in_line[*link, cell] for link in permutations(trio, 2) if link in known]
            if trio[1] < trio[2] and len(inside) >= 3:  # not needed, but it tightens the relaxation
                model.no_loops.add(sum(inside) <= model.has[trio[1], cell] + model.has[trio[2], cell])


def get_cells(model: Any) -> list[tuple[frozenset[int], dict[int, int]]]:
    """Each cell's jobs, and the type that follows each type in its line."""
    cells: list[tuple[set[int], dict[int, int]]] = [(set(), {}) for _ in model.cells]
    for (job, cell), takes in model.takes.items():
        cells[cell][0].update([job] * int(takes.value or 0))
    for (a, b, cell), follows in model.next_in_line.items():
        if follows.value:
            cells[cell][1][a] = b
    return [(frozenset(jobs), following) for jobs, following in cells]


def linear_model(problem: Problem, objective: float | None) -> Any:
    """What an LP file holds."""
    return holonic_model(problem, problem.moves_allowed)
