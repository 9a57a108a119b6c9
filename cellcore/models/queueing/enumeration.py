"""Lists every layout whose priced cost is below a threshold, by branch and bound on batches of layouts."""

from collections.abc import Callable, Iterator

import numpy as np

from cellcore.models.arrays import cell_sizes, compact
from cellcore.models.queueing.prices import Prices
from cellcore.models.queueing.problem import Problem


class LayoutTree:
    """Places one machine at a time. A move with an end still unplaced costs the least that it could."""

    def __init__(self, problem: Problem, quantity: np.ndarray) -> None:
        self.problem = problem
        self.nodes = 0
        self.cells = problem.useful_cells
        distance = problem.distance[: self.cells, : self.cells]
        self._mirrored = np.array_equal(distance, distance[::-1, ::-1])
        self._batch = max(8, 150_000 // (problem.routes * self.cells))
        self.order = _by_attachment(problem, quantity)
        depth = np.argsort(self.order)[problem.pairs]
        self._levels = []
        for level in range(problem.machines):
            pairs = np.flatnonzero(depth.max(axis=1) == level)  # the moves that this machine settles
            least = problem.least_move_cost[pairs].sum(axis=0)
            self._levels.append(
                (
                    depth[pairs].min(axis=1),
                    compact(problem.intra[pairs]),
                    compact(problem.inter[pairs]),
                    least,
                )
            )

    def below(self, threshold: Callable[[], float], prices: list[Prices]) -> Iterator[np.ndarray]:
        """Yields after each batch of work, with the layouts found in it. `prices` may grow meanwhile."""
        problem = self.problem
        nothing = np.zeros((0, problem.machines), int)
        stack = [(np.zeros((1, 0), int), problem.least_move_cost.sum(axis=0)[None])]
        while stack:
            placed, handling = self._place_next(*stack.pop())
            self.nodes += len(placed)
            for price in prices:
                keep = price.cost(problem, handling) < threshold()
                placed, handling = placed[keep], handling[keep]
            if placed.shape[1] == problem.machines:
                yield placed[:, np.argsort(self.order)]
            else:
                starts = range(0, len(placed), self._batch)
                stack.extend((placed[at : at + self._batch], handling[at : at + self._batch]) for at in starts)
                yield nothing

    def _place_next(self, placed: np.ndarray, handling: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        room = cell_sizes(placed, self.cells) < self.problem.max_cell_size
        if self._mirrored and placed.shape[1] == 0:
            room[:, (self.cells + 1) // 2 :] = False
        parent, cell = np.nonzero(room)
        earlier, intra, inter, least = self._levels[placed.shape[1]]
        placed = np.column_stack([placed[parent], cell])
        others = placed[:, earlier]
        settled = (others == cell[:, None]).astype(float) @ intra + self.problem.distance[others, cell[:, None]] @ inter
        return placed, handling[parent] + (settled - least)


def attachment(problem: Problem, quantity: np.ndarray) -> np.ndarray:
    """For each two machines, what their flow would cost one cell apart."""
    weight = np.zeros((problem.machines, problem.machines))
    weight[tuple(problem.pairs.T)] = problem.inter @ quantity
    return weight + weight.T


def _by_attachment(problem: Problem, quantity: np.ndarray) -> np.ndarray:
    """Machines in an order that settles the heavy flows first, so that the bound rises early."""
    weight = attachment(problem, quantity + 0.2 * problem.demand[problem.part_of])
    order, pull = [], 1e-3 * weight.sum(axis=1)
    for _ in range(problem.machines):
        order.append(int(pull.argmax()))
        pull += weight[order[-1]]
        pull[order[-1]] = -np.inf
    return np.array(order)
