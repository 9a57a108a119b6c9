"""A true bound on the cost of one layout, by branch and bound.

The relaxation is exact where a machine's utilisation is at an end of its range. So splitting the range of
the machine that is most underpriced closes the gap that Model I's lack of convexity leaves.
"""

import heapq
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cellcore.budget import Budget
from cellcore.highs import SolverFailure
from cellcore.models.queueing.prices import Prices, bounding_prices
from cellcore.models.queueing.program import Point, Program


class _Node(NamedTuple):
    bound: float
    order: int
    allowed: np.ndarray
    low: np.ndarray
    high: np.ndarray
    point: Point | None  # None if the solver failed here: the node keeps its parent's bound for good


class LoadTree:
    """The proof for one set of handling costs. It can be taken further at any time."""

    def __init__(self, program: Program, handling: np.ndarray, scale: float) -> None:
        """`scale` is about the cost to be proven, and sets how finely the tangents follow the queues."""
        self.program = program
        self.route_cost = program.route_cost(handling)
        self.solves = 0
        self._slack = 1e-5 * abs(scale) + 1e-9
        self._order = itertools.count()
        self._open: list[_Node] = []
        self._add(-math.inf, np.ones(len(handling), bool), np.zeros_like(program.ceiling), program.ceiling)
        solved = self._open and self._open[0].point is not None
        self.prices: Prices | None = bounding_prices(program) if solved else None

    @property
    def bound(self) -> float:
        return self._open[0].bound if self._open else math.inf

    def raise_to(self, target: Callable[[], float], budget: Budget, found: Callable[[np.ndarray], object]) -> bool:
        """Branches until the bound reaches the target. Shares that cost less than it go to `found`."""
        program = self.program
        while self.bound < target():
            node = self._open[0]
            if node.point is None or budget.expired():
                return False
            point, route = node.point, program.split_route(node.point.share)
            if route is None and program.cost(self.route_cost, point.share) < target():
                found(point.share)
                if node.bound >= target():
                    continue
            error = point.weighted / (1 - point.rho) - point.holding
            machine = int(error.argmax())
            low, high = node.low[machine], node.high[machine]
            if route is None and high - low < 1e-9:
                return False
            heapq.heappop(self._open)
            if route is not None and (error.max() < 0.3 * (target() - node.bound) or high - low < 1e-6):
                for allowed in program.branch_on(route, node.allowed):
                    self._add(node.bound, allowed, node.low, node.high)
            else:
                cut = self._cut(low, point.rho[machine], high)
                at_machine = np.arange(len(error)) == machine
                self._add(node.bound, node.allowed, node.low, np.where(at_machine, cut, node.high))
                self._add(node.bound, node.allowed, np.where(at_machine, cut, node.low), node.high)
        return True

    @staticmethod
    def _cut(low: float, rho: float, high: float) -> float:
        """Near the present utilisation, but never so near an end that one side is all but the whole."""
        ends = -np.log1p(-np.array([low, high]))
        margin = 0.2 * (ends[1] - ends[0])
        return float(-np.expm1(-np.clip(-np.log1p(-rho), ends[0] + margin, ends[1] - margin)))

    def _add(self, inherited: float, allowed: np.ndarray, low: np.ndarray, high: np.ndarray) -> None:
        program = self.program
        program.restrict(allowed, low, high)
        costs = np.zeros((4, len(low)))
        costs[3] = 1
        try:
            for _ in range(30):
                self.solves += 1
                point = program.solve(self.route_cost, costs)
                if point is None:
                    return
                error = program.dearest * (point.rho / (1 - point.rho) - point.length)
                loose = np.flatnonzero(error > self._slack / len(error))
                if error.sum() <= self._slack or not program.add_tangents(loose, point.rho[loose]):
                    break
            inherited = max(inherited, program.problem.fixed_cost + program.lp.objective)
        except SolverFailure:
            point = None
        heapq.heappush(self._open, _Node(inherited, next(self._order), allowed, low, high, point))
