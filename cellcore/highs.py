"""The only bridge to HiGHS.

Pyomo's own `solve()` hangs when threads call it at once, so a Pyomo model is compiled to a matrix
and handed to highspy. That also gives warm starts, and callbacks that stream designs and stop on time.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cellcore.budget import Budget
from cellcore.result import OPTIMAL_GAP

_STATUS = highspy.HighsModelStatus
_NO_SOLUTION = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)  # our models are all bounded


def _load(cost: Any, columns: Any, matrix: Any, rows: Any, integer: Any = None) -> Any:
    """A silent, single-threaded HiGHS holding min cost.x, with (lower, upper) limits on x and on matrix.x."""
    highs: Any = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    matrix = sparse.csc_array(matrix)
    height, width = matrix.shape
    limits = [np.broadcast_to(limit, width).astype(float) for limit in columns]
    limits += [np.broadcast_to(limit, height).astype(float) for limit in rows]
    highs.passModel(
        *(
            width,
            height,
            matrix.nnz,
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
        ),
        *(np.asarray(cost, float), *limits),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data.astype(float)),
        np.zeros(width, np.int32) if integer is None else np.asarray(integer, np.int32),
    )
    return highs


class SolverFailure(ArithmeticError):
    """HiGHS neither solved a linear program nor refuted it, so nothing may be concluded from it."""


class LinearProgram:
    """A linear program that a search changes and solves many times, each from the last basis."""

    def __init__(self, cost: ArrayLike, columns: tuple[Any, Any], matrix: Any, rows: tuple[Any, Any]) -> None:
        self._highs = _load(cost, columns, matrix, rows)
        self._highs.setOptionValue("presolve", "off")
        self.objective = math.nan
        self.values = np.zeros(0)

    @property
    def height(self) -> int:
        return self._highs.getNumRow()

    def set_costs(self, cost: np.ndarray) -> None:
        self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def set_coefficient(self, row: int, column: int, value: float) -> None:
        self._highs.changeCoeff(row, column, value)

    def add_rows(self, columns: np.ndarray, values: np.ndarray, lower: np.ndarray) -> None:
        """Adds values.x[columns] >= lower, one row for each line of the arrays."""
        count, width = columns.shape
        starts = np.arange(count, dtype=np.int32) * width
        self._highs.addRows(
            count,
            lower,
            np.full(count, math.inf),
            columns.size,
            starts,
            columns.ravel().astype(np.int32),
            values.ravel(),
        )

    def solve(self) -> bool:
        """True with an optimum, False if there is no solution."""
        for _ in range(2):
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == _STATUS.kOptimal:
                self._solution = self._highs.getSolution()
                self.values = np.array(self._solution.col_value)
                self.objective = self._highs.getObjectiveValue()
                return True
            if status in _NO_SOLUTION:
                return False
            self._highs.clearSolver()  # a stale basis can be too ill-conditioned to go on from
        raise SolverFailure(self._highs.modelStatusToString(status))

    def duals(self) -> np.ndarray:
        return np.array(self._solution.row_dual)


@dataclass(frozen=True)
class Outcome:
    found: bool  # the model's variables hold a solution
    finished: bool  # that solution is optimal, or there is none
    bound: float | None  # true for the model, in its own sense

    @property
    def infeasible(self) -> bool:
        return self.finished and not self.found


def solve_mip(
    model: Any,
    budget: Budget,
    *,
    start: bool = False,
    on_solution: Callable[[], object] | None = None,
    on_bound: Callable[[float], object] | None = None,
    gap: float = OPTIMAL_GAP / 2,
    options: dict[str, Any] | None = None,
) -> Outcome:
    """Solves a linear Pyomo model and leaves the best solution in its variables.

    With `start`, the integer variables' present values are a first solution. `on_solution` is called
    with each better solution loaded, and `on_bound` with each better bound.
    """
    from pyomo.common.errors import InfeasibleConstraintException
    from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

    if budget.expired():
        return Outcome(False, False, None)
    try:
        form = LinearStandardFormCompiler().write(model, format="MIXED_STANDARD_FORM", set_sense=None)
    except InfeasibleConstraintException:
        return Outcome(False, True, None)
    sense, offset, variables = int(form.objectives[0].sense), float(form.c_offset[0]), form.columns
    if not variables:
        return Outcome(True, True, offset)
    kinds, sides = np.array([row.bound_type for row in form.rows]), np.asarray(form.rhs, float)
    limits = np.array([variable.bounds for variable in variables], dtype=float)
    integer = np.array([variable.is_integer() for variable in variables])
    highs = _load(
        sense * form.c.toarray()[0],
        (np.nan_to_num(limits[:, 0], nan=-math.inf), np.nan_to_num(limits[:, 1], nan=math.inf)),
        form.A,
        (np.where(kinds <= 0, sides, -math.inf), np.where(kinds >= 0, sides, math.inf)),
        integer,
    )
    highs.changeObjectiveOffset(sense * offset)
    for name, value in {"mip_rel_gap": gap, "time_limit": budget.remaining, **(options or {})}.items():
        highs.setOptionValue(name, value)
    if start:
        given = np.flatnonzero(integer)
        highs.setSolution(len(given), given.astype(np.int32), np.array([variables[v].value or 0 for v in given], float))

    def keep(values: Any) -> None:
        for variable, value in zip(variables, np.where(integer, np.round(values), values).tolist(), strict=True):
            variable.set_value(value, skip_validation=True)

    def improved(event: Any) -> None:
        if on_solution:
            keep(np.asarray(event.data_out.mip_solution))
            on_solution()

    def interrupt(event: Any) -> None:
        if on_bound and math.isfinite(event.data_out.mip_dual_bound):
            on_bound(sense * event.data_out.mip_dual_bound)
        event.interrupt(budget.expired())
        # HiGHS counts wall time, and the budget's clock may have stood still in `expired`.
        highs.setOptionValue("time_limit", highs.getRunTime() + budget.remaining)

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(interrupt)
    try:
        highs.run()
    finally:
        highs.clearCallbacks()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in _NO_SOLUTION:
        return Outcome(False, True, None)
    found = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    finished = found and status == _STATUS.kOptimal
    bound = info.mip_dual_bound if integer.any() else info.objective_function_value if finished else math.nan
    if found:
        keep(np.asarray(highs.getSolution().col_value))
        if on_solution:
            on_solution()
    if on_bound and math.isfinite(bound):
        on_bound(sense * bound)
    return Outcome(found, finished, sense * bound if math.isfinite(bound) else None)
