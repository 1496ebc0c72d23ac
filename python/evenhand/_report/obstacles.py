"""The plain reason, where there is one, why an agent could not simply have had an item."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from .figures import Figures
from .wording import names, shown

# What is said of one item, and of several.
Obstacle = tuple[str, str]
FULL = "is full", "are full"


class _SpentGroup(NamedTuple):
    """A group that can hand out no more. With no `agents`, it counts everyone."""

    name: str
    items: set[int]
    agents: set[int] | None
    is_ban: bool


class Obstacles:
    """The terms that can stand between an agent and an item, found by the item."""

    def __init__(self, whole: Figures) -> None:
        self._whole, problem = whole, whole.problem
        self._spent: dict[int, list[_SpentGroup]] = defaultdict(list)
        for group in problem.stated_groups:
            if group.agents is None:
                agents, given = None, int(whole.copies[group.items].sum())
            else:
                agents = set(group.agents.tolist())
                given = int(np.isin(whole.result.holdings[group.agents].indices, group.items).sum())
            if given >= group.max_copies:
                spent = _SpentGroup(
                    shown(group.name), set(group.items.tolist()), agents, not group.max_copies
                )
                for item in spent.items:
                    self._spent[item].append(spent)

    def before(self, agent: int, item: int, held: set[int], replaced: set[int]) -> Obstacle | None:
        """What keeps `item` from an agent that has `held`, and would give up `replaced` for it."""
        whole, kept = self._whole, held - replaced
        groups = [group for group in self._spent[item] if group.agents is None or agent in group.agents]
        if whole.problem.max_copies[item] == 0:
            return "has no seats", "have no seats"
        if any(group.is_ban for group in groups):
            return "is not open to them", "are not open to them"
        if self._would_repeat(item, kept):
            return "they have in another session", "they have in other sessions"
        if clashes := sorted(kept.intersection(whole.problem.conflicting.get(item, ()))):
            own = names(whole.items, clashes)
            return f"conflicts with their {own}", f"conflict with their {own}"
        if whole.closed[item]:
            return "does not run", "do not run"
        if whole.copies[item] >= whole.problem.max_copies[item]:
            return FULL
        if full := next((group.name for group in groups if not group.items & replaced), None):
            return f"is in the full group {full}", f"are in the full group {full}"
        return None

    def _would_repeat(self, item: int, kept: set[int]) -> bool:
        if not (sessions := self._whole.problem.sessions):
            return False
        width = len(sessions.offered)
        times = sum(other % width == item % width for other in kept)
        return bool(times and times >= sessions.max_repeats[item % width])
