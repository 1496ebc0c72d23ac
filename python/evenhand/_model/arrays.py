"""Array types, the one tolerance, and adding up or collecting by key."""

from collections.abc import Iterable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import _core

Floats: TypeAlias = NDArray[np.float64]
Positions: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]

_Array = TypeVar("_Array", bound=NDArray[Any])
_Key = TypeVar("_Key")
_Entry = TypeVar("_Entry")

TOLERANCE = _core.TOLERANCE
"""Two sums count as equal when they differ by at most this part of the sizes of their terms."""


def read_only(array: _Array) -> _Array:
    """Lock `array` against writes and return it."""
    array.setflags(write=False)
    return array


def sum_by(groups: Positions, terms: Floats, count: int) -> Floats:
    """The sum of `terms` in each of `count` groups."""
    return np.bincount(groups, terms, count).astype(np.float64, copy=False)


def grouped(pairs: Iterable[tuple[_Key, _Entry]]) -> dict[_Key, list[_Entry]]:
    """The entries under each key, both in the order met."""
    groups: dict[_Key, list[_Entry]] = {}
    for key, entry in pairs:
        groups.setdefault(key, []).append(entry)
    return groups
