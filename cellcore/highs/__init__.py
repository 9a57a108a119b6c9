"""The only bridge to HiGHS."""

from cellcore.highs.integer import QUICK, Outcome, solve_integer_program, solve_mip
from cellcore.highs.linear import LinearProgram, SolverFailure

__all__ = ["QUICK", "LinearProgram", "Outcome", "SolverFailure", "solve_integer_program", "solve_mip"]
