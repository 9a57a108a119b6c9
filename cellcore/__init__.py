"""Explore cellular manufacturing designs. Importing this loads neither Streamlit nor Pyomo."""

from cellcore.api import analyse, evaluate, generate, load, save, solve, sweep
from cellcore.design import Design, Plan
from cellcore.errors import InputError
from cellcore.result import Result, Status
from cellcore.shop import Shop

__all__ = [
    "Design",
    "InputError",
    "Plan",
    "Result",
    "Shop",
    "Status",
    "analyse",
    "evaluate",
    "generate",
    "load",
    "save",
    "solve",
    "sweep",
]
