"""Divide indivisible goods and chores fairly, with proof."""

from . import _core
from ._allocate import allocate
from ._errors import EvenhandError, InfeasibleError, InputError, SolverError, VerificationError
from ._instance import Instance
from ._progress import Progress
from ._results.allocation import Allocation
from ._results.fractional import FractionalAllocation
from ._steps import pareto_improve, round_forest, solve_fractional, to_forest

__version__ = _core.VERSION

__all__ = [
    "Allocation",
    "EvenhandError",
    "FractionalAllocation",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Progress",
    "SolverError",
    "VerificationError",
    "allocate",
    "pareto_improve",
    "round_forest",
    "solve_fractional",
    "to_forest",
]
