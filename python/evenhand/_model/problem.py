"""The one record of what is divided and on which terms. Every layer reads it, and so does the core."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import _core
from .arrays import Floats, Mask, Positions, grouped
from .captions import Caption
from .errors import InputError
from .frozen import LockedArrays
from .labels import Labels
from .table import Table


class GroupLimits(NamedTuple):
    """A group of items, with its limits for each agent and in all."""

    name: Hashable
    items: Positions
    min_items: Positions
    max_items: Positions
    min_copies: int
    max_copies: int
    agents: Positions | None = None
    """The only agents whose copies count; None is all. The limits of each have no effect on the others."""
    min_size: Floats | None = None
    max_size: Floats | None = None
    term: str = "groups"
    """The term that made the group: "groups", "sessions" or "max_repeats"."""

    def describe(self, limit: str) -> str:
        """One of its limits, such as "max_items", as the user stated it."""
        return describe_limits(limit, [self])[0]


def describe_limits(limit: str, groups: Sequence[GroupLimits]) -> list[str]:
    """One limit of several groups, with a phrase for each term that made any."""
    stated = {
        "groups": (limit, "group"),
        "sessions": (limit, "session"),
        "max_repeats": ("max_repeats", "item"),
    }
    return [
        f"{name} of {Labels(kind, names).describe_all(range(len(names)))}"
        for term, (name, kind) in stated.items()
        if (names := [group.name for group in groups if group.term == term])
    ]


class Sessions(NamedTuple):
    """The terms that were rewritten as groups, as they were stated."""

    names: Labels
    offered: Labels
    """The items of one session. Item `j` of session `s` is at position `s * len(offered) + j`."""
    min_items: Positions
    max_items: Positions
    max_repeats: Positions


@dataclass(frozen=True, eq=False)
class Problem(LockedArrays):
    """Checked valuations and terms. `Instance` explains the terms."""

    table: Table
    agents: Labels
    items: Labels
    normalize: bool
    entitlements: Floats
    baselines: Floats
    totals: Floats
    """What `normalize` divides each agent's utility by; otherwise 1."""
    divisors: Floats
    """The utility that raises each agent's score by one."""
    min_items: Positions
    max_items: Positions
    min_copies: Positions
    max_copies: Positions
    first_negative: tuple[int, int] | None
    """The agent and item of the first negative value."""
    groups: tuple[GroupLimits, ...] = ()
    conflicts: Positions = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    """A row for each pair of items that no agent may hold together, the lower first, in order."""
    required: _core.Shares | None = None
    """The pairs that must be used, by agent and then by item."""
    closable: Mask | None = None
    """The items that `may_close` names."""
    sizes: Floats | None = None
    """One for each item, or agents x items."""
    min_size: Floats | None = None
    max_size: Floats | None = None
    """For each agent, where inf is no limit. Both are None unless one limits someone."""
    together: tuple[Positions, ...] = ()
    apart: tuple[Positions, ...] = ()
    linked: tuple[Positions, ...] = ()
    sessions: Sessions | None = None
    previous: _core.Shares | None = None
    """The pairs whose agent and item are still there, even if they are forbidden now."""
    max_changes: int | None = None
    priorities: Floats | None = None
    places: int = 0
    """For rankings, the places in the longest: a value of v is place `places + 1 - v`. Otherwise 0."""
    captions: tuple[Caption, Caption] = (Caption(), Caption())
    """Those of the agents and of the items."""

    @property
    def matrix(self) -> _core.Matrix:
        """The core's view of the values."""
        return self.table.matrix

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of agents and of items."""
        return len(self.agents), len(self.items)

    @cached_property
    def quotas(self) -> tuple[str, ...]:
        """The names of the quotas that differ from "each item to one agent, any number to each"."""
        differs = {
            "min_items": self.min_items > 0,
            "max_items": self.max_items < len(self.items),
            "min_copies": self.min_copies != 1,
            "max_copies": self.max_copies != 1,
        }
        return tuple(name for name, where in differs.items() if where.any())

    @property
    def single_copies(self) -> bool:
        """Whether every item goes to exactly one agent."""
        return {"min_copies", "max_copies"}.isdisjoint(self.quotas)

    @cached_property
    def may_close(self) -> Mask | None:
        """The items that go to nobody or to at least `min_copies`, which is 2 or more; None without any."""
        closing = None if self.closable is None else self.closable & (self.min_copies > 0)
        return closing if closing is not None and closing.any() else None

    @cached_property
    def general_terms(self) -> tuple[str, ...]:
        """The names of the terms in force that only `fairest` can keep."""
        sets = [name for name in ("conflicts", "together", "apart", "linked") if len(getattr(self, name))]
        others = [
            name
            for name in ("may_close", "previous", "max_changes", "priorities")
            if getattr(self, name) is not None
        ]
        sizes = [
            name
            for name, limits, usual in (("min_size", self.min_size, 0), ("max_size", self.max_size, np.inf))
            if limits is not None and (limits != usual).any()
        ]
        return (*dict.fromkeys(group.term for group in self.groups), *sets, *sizes, *others)

    @property
    def limiting_terms(self) -> list[str]:
        """Those of `general_terms` that rule allocations out. The others only break ties."""
        return [term for term in self.general_terms if term not in ("previous", "priorities")]

    @property
    def stated_groups(self) -> list[GroupLimits]:
        """The groups of the term `groups`, without those that stand for sessions."""
        return [group for group in self.groups if group.term == "groups"]

    @cached_property
    def conflicting(self) -> dict[int, list[int]]:
        """For each item that has any, the items that it conflicts with."""
        return grouped([*self.conflicts.tolist(), *self.conflicts[:, ::-1].tolist()])

    @cached_property
    def is_scored(self) -> bool:
        """Whether the terms make scores differ from utilities."""
        return bool(self.baselines.any() or (self.divisors != 1).any())

    @cached_property
    def is_weighted(self) -> bool:
        """Whether the entitlements differ."""
        return bool(np.ptp(self.entitlements))

    def scores(self, utilities: Floats) -> Floats:
        """What the rules even out."""
        return (utilities + self.baselines) / self.divisors

    def tally(self, shares: _core.Shares) -> _core.Tally:
        """What `shares` add up to for each agent and each item."""
        return _core.tally(self.matrix, shares)

    def refuse_general_terms(self, user: str) -> None:
        """Raise the error of a function that cannot keep such terms."""
        if self.general_terms:
            raise InputError(
                f"{user} does not support {' or '.join(self.general_terms)}; use fairest instead"
            )

    def refuse_quotas(self, user: str) -> None:
        """Raise the error of a function or a rule that cannot keep quotas."""
        if self.quotas:
            raise InputError(
                f"{user} does not support {' or '.join(self.quotas)}; quotas work with allocate and "
                "solve_fractional, under the rules 'leximin' and 'egalitarian', and with fairest"
            )
