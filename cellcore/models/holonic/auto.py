"""The default method: ruin and recreate, whose cells become the first columns of a set-partitioning proof."""

import math
import random

from cellcore.budget import Budget
from cellcore.models.holonic.cells import CellBuilder
from cellcore.models.holonic.columns import Columns
from cellcore.models.holonic.exact import is_small, solve_compact
from cellcore.models.holonic.feasibility import looser_limits, most_earnings, refute_by_solver, refuted_by_counting
from cellcore.models.holonic.master import Master
from cellcore.models.holonic.pricing import can_price
from cellcore.models.holonic.problem import Cell, Problem
from cellcore.models.holonic.rebuild import rebuild
from cellcore.models.holonic.shopfloor import ShopFloor, packed_cells
from cellcore.models.remedies import suggest_remedy
from cellcore.models.search import Search
from cellcore.result import OPTIMAL_GAP

_MOST_POOLED = 30_000
_PATIENCE = 1.5  # seconds. By then there is nearly always a design, or a proof that there is none.


def auto(search: Search[Problem]) -> None:
    problem = search.problem
    if refuted_by_counting(search):
        return
    search.prove(most_earnings(problem))
    solver = Solver(search)
    if len(problem.jobs) > len(problem.shop.routes):
        # Independent cells first: they are a design with moves too, and a far smaller search.
        solver.solve(search.budget.share(0.5), splits=False, last=False)
    solver.solve(search.budget, splits=len(problem.jobs) > len(problem.shop.routes), last=True)


class Solver:
    def __init__(self, search: Search[Problem]) -> None:
        self.search, self.problem = search, search.problem
        self.builder = CellBuilder(self.problem)
        self.rng = random.Random(int(search.rng.integers(2**32)))
        self.best: list[Cell] | None = None
        self.profit = -math.inf
        self.bound = math.inf  # over the jobs of the present phase
        self._pool: list[Cell] = []
        self._suggested = False

    def solve(self, budget: Budget, splits: bool, last: bool) -> None:
        problem, search = self.problem, self.search
        master, self.bound = Master(problem, splits), math.inf
        master.add(self._pool)

        def prove(bound: float) -> None:
            self.bound = min(self.bound, max(bound, self.profit))
            if last and problem.jobs_cover_every_design:
                search.prove(self.bound)

        def done() -> bool:
            return (
                self.bound - self.profit <= OPTIMAL_GAP * abs(self.profit) < math.inf
                or search.closed
                or budget.expired()
            )

        rounds = min(15 * problem.parts, 1500)
        self._rebuild(master, budget, rounds, splits, afresh=not splits)
        columns = None if splits or done() or not can_price(problem) else Columns(problem, self.builder, master, prove)
        if columns and self._generate(columns, budget):
            while not done() and self.bound >= columns.lowest:
                self._suggest_if_slow()
                known = self.profit
                if not columns.close(lambda: self.profit, budget, self._found):
                    break
                if self.profit > known and not done():
                    self._rebuild(master, budget, rounds, splits, afresh=False)
        # A large shop has no other way forward, so its search goes on while the time lasts.
        for turn in range(2 if not last else 6 if problem.parts <= 30 else 60):
            if done() or (columns and self.bound < columns.lowest):
                break
            self._suggest_if_slow()
            self._rebuild(master, budget, rounds * (1 + turn // 3), splits, afresh=turn % 2 == 1)
            self._choose(master, budget)
        self._pool = list(master.pool.values())[-3000:]
        if last and not done():
            if columns and self.bound < columns.lowest and problem.jobs_cover_every_design:
                refute_by_solver(search)
            elif is_small(problem):
                solve_compact(search, budget)

    def _generate(self, columns: Columns, budget: Budget) -> bool:
        if self.best is None and columns.generate(budget.share(0.5, _PATIENCE), 60):
            return True
        self._suggest_if_slow()
        return columns.generate(budget.share(0.5), 60)

    def _suggest_if_slow(self) -> None:
        if not self._suggested and self.search.budget.spent > _PATIENCE:
            self._suggested = True
            suggest_remedy(self.search, looser_limits(self.search))

    def _found(self, cells: list[Cell]) -> None:
        score = self.search.offer(self.problem.design(cells))
        if not score.violations and score.objective is not None and score.objective > self.profit:
            self.best, self.profit = cells, score.objective

    def _rebuild(self, master: Master, budget: Budget, rounds: int, splits: bool, afresh: bool) -> None:
        problem = self.problem
        afresh = self.best is None or (afresh and problem.parts <= 100)
        floor = ShopFloor(problem, packed_cells(problem, self.builder) if afresh else self.best or ())
        every = 1 + problem.parts // 20  # scoring a large design takes longer than improving it
        leader, lead = None, self.profit
        for kept, feasible in enumerate(rebuild(floor, self.builder, self.rng, budget, rounds, 0.3, splits)):
            if len(master.pool) < _MOST_POOLED and problem.parts <= 200:
                master.add(floor.cells)
            if feasible and floor.profit > lead + 1e-9:
                leader, lead = list(floor.cells), floor.profit
            if leader and (self.best is None or kept % every == 0):
                self._found(leader)
                leader = None
        if leader:
            self._found(leader)

    def _choose(self, master: Master, budget: Budget) -> None:
        """Lets HiGHS combine the most promising of the cells met so far."""
        if not master.pool or budget.expired():
            return
        prices = master.relax(10 * abs(most_earnings(self.problem)) + 1e4)[1]
        cells = sorted(master.pool.values(), key=prices.value)[-700:]
        master.choose(cells, self.best, budget.share(0.3), self._found, nodes=300)
