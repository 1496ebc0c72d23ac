"""Divide indivisible goods and chores fairly, with proof."""

from . import _core
from ._errors import EvenhandError, InfeasibleError, InputError, SolverError, VerificationError
from ._instance import Instance
from ._results.allocation import Allocation
from ._results.fractional import FractionalAllocation

__version__ = _core.VERSION

__all__ = [
    "Allocation",
    "EvenhandError",
    "FractionalAllocation",
    "InfeasibleError",
    "InputError",
    "Instance",
    "SolverError",
    "VerificationError",
]
