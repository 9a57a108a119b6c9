"""One linear program for the quantities, shared by the search and the proof.

Its variables are each route's share of its part's demand and, for each machine,

    rho   the utilisation,
    E     the same sum with each arrival weighted by its holding cost,
    L     at least rho / (1 - rho), held there by tangents, which are added as they are needed,
    T     the holding cost, truly E / (1 - rho).

T is not convex, because holding costs differ by part. `plans` fits a convex cost to it at one point,
and `bounds` keeps below it over a range of utilisations.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cellcore.highs import LinearProgram
from cellcore.models.arrays import compact
from cellcore.models.queueing.problem import Problem


class Point(NamedTuple):
    share: np.ndarray
    rho: np.ndarray
    weighted: np.ndarray  # E
    length: np.ndarray  # L
    holding: np.ndarray  # T


class Program:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.demand = problem.demand[problem.part_of]
        holding = problem.holding_cost[problem.part_of]
        self._load = sparse.csr_array(problem.visits * self.demand[:, None] / problem.service_rate)
        self._load.eliminate_zeros()
        self._weighted = sparse.csr_array(self._load * holding[:, None])
        self.load, self.weighted = compact(self._load), compact(self._weighted)

        # The range of holding costs among the parts that can load each machine.
        routes, machines = self._load.nonzero()
        self.cheapest, self.dearest = np.full(problem.machines, math.inf), np.zeros(problem.machines)
        np.minimum.at(self.cheapest, machines, holding[routes])
        np.maximum.at(self.dearest, machines, holding[routes])
        self.cheapest = np.minimum(self.cheapest, self.dearest)
        # No machine can be busier than with every part on the route that loads it most.
        heaviest = np.zeros((len(problem.demand), problem.machines))
        np.maximum.at(heaviest, (problem.part_of[routes], machines), self._load.data)
        self.ceiling = np.minimum(problem.max_utilisation, heaviest.sum(axis=0))

        self._first = problem.routes + problem.machines * np.arange(4)  # where rho, E, L and T begin
        self._build()

    def _build(self) -> None:
        problem, machines = self.problem, self.problem.machines
        one = sparse.eye_array(machines)
        member = sparse.csr_array((np.ones(problem.routes), (problem.part_of, np.arange(problem.routes))))
        cheapest, dearest = sparse.diags_array(self.cheapest), sparse.diags_array(self.dearest)
        matrix = sparse.block_array(
            [
                [self._load.T, -one, None, None, None],  # (8)
                [self._weighted.T, None, -one, None, None],
                [None, cheapest, -one, -cheapest, one],  # the two planes under T: see `_set_ranges`
                [None, dearest, -one, -dearest, one],
                [member, None, None, None, None],  # (14)
            ]
        )
        zeros, free = np.zeros(2 * machines), np.full(2 * machines, math.inf)
        rows = (np.r_[zeros, zeros, problem.must_make], np.r_[zeros, free, np.ones(len(problem.demand))])
        upper = np.r_[np.ones(problem.routes), self.ceiling, np.full(3 * machines, math.inf)]
        self.lp = LinearProgram(np.zeros(len(upper)), (0, upper), matrix, rows)
        self._allowed = np.ones(problem.routes, bool)
        self._low, self._high = np.full(machines, math.nan), np.full(machines, math.nan)
        self._tangents: set[tuple[int, float]] = set()
        for idle in 0.6 ** np.arange(1, 19):
            wanted = np.flatnonzero((1 - idle < self.ceiling) & (self.dearest > 0))
            self.add_tangents(wanted, np.full(len(wanted), 1 - idle))
        self._most_rows = self.lp.height + 20 * machines + 100

    def add_tangents(self, machines: np.ndarray, rho: np.ndarray) -> bool:
        """Holds L above its tangent at each given utilisation. False if none of them is new."""
        points = list(zip(machines.tolist(), np.round(rho, 9).tolist(), strict=True))
        new = [point not in self._tangents for point in points]
        if not any(new):
            return False
        self._tangents.update(points)
        machines, rho = machines[new], rho[new]
        idle = 1 - rho
        columns = np.column_stack([self._first[2] + machines, self._first[0] + machines])
        self.lp.add_rows(columns, np.column_stack([idle, -1 / idle]), -(rho**2) / idle)
        return True

    def restrict(self, allowed: np.ndarray, low: np.ndarray | None = None, high: np.ndarray | None = None) -> None:
        """Limits the routes that may be used and each machine's range of utilisation."""
        if self.lp.height > self._most_rows:
            self._build()  # most of the old tangents are far from here, and only slow it down
        if (changed := np.flatnonzero(allowed != self._allowed)).size:
            self.lp.set_bounds(changed, np.zeros(len(changed)), allowed[changed].astype(float))
            self._allowed = allowed
        self._set_ranges(np.zeros_like(self.ceiling) if low is None else low, self.ceiling if high is None else high)

    def _set_ranges(self, low: np.ndarray, high: np.ndarray) -> None:
        """For any h, T = h L + (E - h rho) / (1 - rho).

        With h the machine's lowest holding cost, E - h rho is not negative, so the low end of the
        range gives a plane under T. With h the highest it is not positive, and the high end gives another.
        """
        machines = self.problem.machines
        for block, rho, old, cost in (
            (2, low, self._low, self.cheapest),
            (3, high, self._high, self.dearest),
        ):
            for machine in np.flatnonzero(rho != old).tolist():
                row, factor = block * machines + machine, 1 / (1 - rho[machine])
                self.lp.set_coefficient(row, self._first[0] + machine, cost[machine] * factor)
                self.lp.set_coefficient(row, self._first[1] + machine, -factor)
        if (changed := np.flatnonzero((low != self._low) | (high != self._high))).size:
            self.lp.set_bounds(self._first[0] + changed, low[changed], high[changed])
        self._low, self._high = low, high

    def solve(self, route_cost: np.ndarray, machine_cost: np.ndarray) -> Point | None:
        """Minimises with a cost for each route's share, and four rows of costs: for rho, E, L and T."""
        self.lp.set_costs(np.concatenate([route_cost, machine_cost.ravel()]))
        if not self.lp.solve():
            return None
        values, routes = self.lp.values, self.problem.routes
        rho, weighted, length, holding = values[routes:].reshape(4, -1)
        return Point(self._cleaned(values[:routes]), np.clip(rho, self._low, self._high), weighted, length, holding)

    def _cleaned(self, share: np.ndarray) -> np.ndarray:
        """Without the solver's rounding: no crumbs on unused routes, and a whole demand exactly whole."""
        share = np.where(share > 1e-9, share, 0.0)
        total = np.bincount(self.problem.part_of, share)[self.problem.part_of]
        return share / np.where(total > 1 - 1e-9, total, 1.0)

    def prices(self) -> tuple[np.ndarray, np.ndarray]:
        """What one more unit of each machine's rho, and of its E, costs at the last solution."""
        duals, machines = -self.lp.duals(), self.problem.machines
        return duals[:machines], duals[machines : 2 * machines]

    def route_cost(self, handling: np.ndarray) -> np.ndarray:
        """The linear part of (13), for a whole demand on each route."""
        return (self.problem.unit_cost + handling) * self.demand

    def cost(self, route_cost: np.ndarray, share: np.ndarray) -> np.ndarray:
        """(13) exactly, for one vector of shares or a batch."""
        holding = (share @ self.weighted) / np.maximum(1 - share @ self.load, 1e-12)
        return self.problem.fixed_cost + share @ route_cost + holding.sum(axis=-1)

    def split_route(self, share: np.ndarray) -> int | None:
        """Under single_route, the main route of the part that is furthest from obeying it."""
        if not self.problem.single_route:
            return None
        main = np.maximum.reduceat(share, self.problem.first_route)
        elsewhere = np.bincount(self.problem.part_of, share) - main
        if elsewhere.max() <= 0:
            return None
        routes = self.problem.shop.routes_of[int(elsewhere.argmax())]
        return routes[int(share[routes].argmax())]

    def branch_on(self, route: int, allowed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The routes allowed if its part takes this one, and if it does not."""
        taken, refused = allowed & (self.problem.part_of != self.problem.part_of[route]), allowed.copy()
        taken[route], refused[route] = True, False
        return taken, refused
