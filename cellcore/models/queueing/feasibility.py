"""Whether any design exists and, if none does, why. Neither question depends on the layout."""

import math

import numpy as np
from scipy import sparse

from cellcore.highs import LinearProgram, solve_mip
from cellcore.models.checks import shortage_of_places
from cellcore.models.queueing.plans import Planner
from cellcore.models.queueing.problem import Problem
from cellcore.models.queueing.program import Program
from cellcore.models.search import Search
from cellcore.names import listing


def feasible_planner(search: Search[Problem]) -> Planner | None:
    """A planner that will find quantities. Without one, the search has been told why."""
    problem = search.problem
    if shortage := shortage_of_places(problem.machines, problem.max_cells, problem.max_cell_size):
        search.refute(shortage[0], remedies=shortage[1])
        return None
    program = Program(problem)
    if not problem.must_make.any():
        return Planner(program, search.budget)
    load = sparse.csr_array(program.load)
    peak, share, bottleneck = _least_peak(problem, load)
    if peak > problem.max_utilisation + 1e-9:
        _refute_overload(search, peak, bottleneck)
        return None
    if not problem.single_route:
        return Planner(program, search.budget)
    routes = Planner(program, search.budget).main_routes(share, np.ones(problem.routes, bool))
    if ((routes & problem.must_make[problem.part_of]) @ load).max() > problem.max_utilisation:
        chosen = _whole_routes(search, load)
        if chosen is None:
            return None
        routes = np.where(problem.must_make[problem.part_of], chosen, routes)
    return Planner(program, search.budget, routes)


def _least_peak(problem: Problem, load: sparse.csr_array) -> tuple[float, np.ndarray, np.ndarray]:
    """The least load of the busiest machine, the shares that give it, and the machines that force it."""
    member = sparse.csr_array((np.ones(problem.routes), (problem.part_of, np.arange(problem.routes))))
    matrix = sparse.block_array([[load.T, -np.ones((problem.machines, 1))], [member, None]])
    rows = (
        np.r_[np.full(problem.machines, -math.inf), problem.must_make],
        np.r_[np.zeros(problem.machines), problem.must_make],
    )
    lp = LinearProgram(np.r_[np.zeros(problem.routes), 1.0], (0, math.inf), matrix, rows)
    lp.solve()
    return lp.objective, lp.values[:-1], np.flatnonzero(lp.duals()[: problem.machines] < -1e-9)


def _refute_overload(search: Search[Problem], peak: float, bottleneck: np.ndarray) -> None:
    problem = search.problem
    names = listing((problem.shop.machines[machine] for machine in bottleneck), joiner="or")
    # Whole percentages, so that the sliders can show them.
    factor = peak / problem.max_utilisation
    rate = math.ceil(100 * factor * search.inputs.in_force.get("service_rate_scale", 1) + 1e-6) / 100
    demand = math.floor(100 / factor * search.inputs.in_force.get("demand_scale", 1) - 1e-6) / 100
    remedies = [{"service_rate_scale": rate}, *([{"demand_scale": demand}] if demand > 0 else [])]
    search.refute(
        f"The parts that cannot be outsourced load {names} to at least {peak:.1%} however they are routed, "
        f"and max_utilisation is {problem.max_utilisation:g}. Raise service_rate by {factor - 1:.1%}, "
        f"cut demand by {1 - 1 / factor:.1%}, or give those parts an outsourcing_cost.",
        remedies=[] if problem.single_route else remedies,  # whole routes may need more
    )


def _whole_routes(search: Search[Problem], load: sparse.csr_array) -> np.ndarray | None:
    """One route for each part that must be made, such that no machine is overloaded."""
    import pyomo.environ as pyo

    problem = search.problem
    routes = np.flatnonzero(problem.must_make[problem.part_of])
    by_machine = sparse.csc_array(load[routes])
    model = pyo.ConcreteModel()
    model.uses = pyo.Var(routes.tolist(), within=pyo.Binary)
    model.nothing = pyo.Objective(expr=0)
    model.rules = pyo.ConstraintList()
    for part in np.flatnonzero(problem.must_make).tolist():
        model.rules.add(sum(model.uses[route] for route in problem.shop.routes_of[part]) == 1)
    for machine in np.flatnonzero(np.diff(by_machine.indptr)):
        column = by_machine[:, [machine]]
        terms = zip(routes[column.indices].tolist(), column.data.tolist(), strict=True)
        model.rules.add(sum(rho * model.uses[route] for route, rho in terms) <= problem.max_utilisation)
    outcome = solve_mip(model, search.budget, options={"mip_feasibility_tolerance": 1e-9})
    if outcome.infeasible:
        busiest = np.flatnonzero(by_machine.sum(axis=0) > problem.max_utilisation)
        names = listing((problem.shop.machines[machine] for machine in busiest), joiner="or")
        search.refute(
            f"With one route a part, the parts that cannot be outsourced overload {names}, whichever routes "
            "they take. Turn single_route off, or raise service_rate.",
            remedies=[{"single_route": False}],
        )
    if not outcome.found:
        return None
    return np.isin(np.arange(problem.routes), [route for route in routes if model.uses[route].value])
