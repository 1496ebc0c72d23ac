from typing import final

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats, Mask, Positions

__all__ = [
    "LARGEST",
    "VERSION",
    "Matrix",
    "best_outside",
    "survey",
    "swap_threads",
    "top_bidders",
    "top_bids",
    "values_at",
]

LARGEST: float
VERSION: str

@final
class Matrix:
    @staticmethod
    def dense(values: Floats, forbidden: Mask | None, missing: float | None) -> Matrix: ...
    @staticmethod
    def sparse(
        agents: int, starts: NDArray[np.uintp], rows: NDArray[np.uint32], values: Floats, absent: float
    ) -> Matrix: ...

def swap_threads(threads: int | None) -> int | None: ...
def survey(
    valuations: Matrix,
) -> tuple[Floats, tuple[int, int] | None, list[int], tuple[int, int] | None]: ...
def values_at(valuations: Matrix, agents: Positions, items: Positions) -> Floats: ...
def top_bids(valuations: Matrix, weights: Floats) -> Floats: ...
def top_bidders(valuations: Matrix, log_weights: Floats) -> Positions: ...
def best_outside(valuations: Matrix, starts: Positions, items: Positions) -> Positions: ...
