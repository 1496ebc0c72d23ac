"""The terms that choose among equally fair allocations, `previous` and `priorities`, and `max_changes`."""

from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from .._core import LARGEST, Shares
from .arrays import Floats
from .errors import InputError
from .labels import Labels
from .pairs import distinct_pairs, read_pairs
from .problem import Problem
from .shares import among
from .terms import read_numbers, require


class Move(NamedTuple):
    """The positions of an agent, and of the items that it lost and gained."""

    agent: int
    lost: list[int]
    gained: list[int]


def read_previous(given: Any, agents: Labels, items: Labels) -> Shares | None:
    """The pairs of an earlier allocation whose agent and item are still there."""
    if given is None:
        return None
    bundles = getattr(given, "bundles", given) if hasattr(type(given), "bundles") else given
    return distinct_pairs(read_pairs("previous", bundles, agents, items, skip_unknown=True), len(items))


def read_max_changes(given: Any, previous: Shares | None) -> int | None:
    """How many pairs of `previous` may be dropped."""
    if given is None:
        return None
    is_whole = isinstance(given, Integral) or (isinstance(given, float) and given.is_integer())
    if isinstance(given, bool) or not is_whole or given < 0:
        raise InputError(f"max_changes must be a whole number, 0 or more, or None, not {given!r}")
    if previous is None:
        raise InputError("max_changes needs previous, the allocation that is to be changed")
    return min(int(given), np.iinfo(np.int32).max)


def read_priorities(given: object, agents: Labels) -> Floats | None:
    """Each agent's priority, by default 0; None if nobody has one."""
    if given is None:
        return None
    numbers = read_numbers("priorities", given, agents, 0.0)
    require("priorities", numbers, agents, np.abs(numbers) <= LARGEST, f"finite, at most {LARGEST} in size")
    return numbers if numbers.any() else None


def moves(problem: Problem, held: Shares) -> list[Move]:
    """Each agent whose bundle in `held` is not its previous one, with the items that it lost and gained."""
    if problem.previous is None:
        return []
    moved: dict[int, tuple[list[int], list[int]]] = {}
    for side, (pairs, others) in enumerate([(problem.previous, held), (held, problem.previous)]):
        alone = ~among(pairs, others, problem.shape[1])
        for agent, item in zip(pairs.agents[alone].tolist(), pairs.items[alone].tolist(), strict=True):
            moved.setdefault(agent, ([], []))[side].append(item)
    return [Move(agent, *moved[agent]) for agent in sorted(moved)]
