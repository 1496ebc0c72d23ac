"""The terms about sets of items or agents: `groups`, `conflicts`, `together`, `apart` and `linked`."""

import reprlib
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import product
from numbers import Real
from typing import Any

import numpy as np

from .arrays import Floats, Positions, read_only
from .cells import by_label, is_collection, is_sequence
from .errors import InputError
from .frames import frame_rows, is_frame
from .group import Group
from .labels import Labels, SessionItems
from .problem import GroupLimits
from .sizes import read_size_limits
from .terms import read_quota

# Each group has its limits for every agent.
_MOST_LIMITS = 100_000_000
_ANY = 0, np.inf


def read_groups(
    given: object, agents: Labels, items: Labels, sizes: Floats | None
) -> tuple[GroupLimits, ...]:
    """The limits of each group. A maximum that is None, or out of reach, becomes the most there could be."""
    if given is None:
        return ()
    if not isinstance(given, Mapping):
        raise InputError(f"groups must be a mapping from a name to a Group, not a {type(given).__name__}")
    if len(given) * len(agents) > _MOST_LIMITS:
        raise InputError(
            f"groups is too large: {len(given):,} groups for {len(agents):,} agents, "
            f"and the limit of their product is {_MOST_LIMITS:,}"
        )
    return tuple(_read_group(name, group, agents, items, sizes) for name, group in given.items())


def _read_group(
    name: Hashable, group: object, agents: Labels, items: Labels, sizes: Floats | None
) -> GroupLimits:
    where = f"groups[{name!r}]"
    if not isinstance(group, Group):
        raise InputError(
            f"{where} must be a Group, such as Group(items, max_items=1), not a {type(group).__name__}"
        )
    held = _distinct(items.members(group.items, where))
    counted = None if group.agents is None else _distinct(agents.members(group.agents, where))
    totals: tuple[object, object] = group.min_copies, group.max_copies
    if any(is_sequence(limit) or by_label(limit) is not None for limit in totals):
        raise InputError(
            f"{where}: min_copies and max_copies are for the group as a whole, so give one number"
        )
    try:
        each = _quota_of_each(group, agents, len(held))
        room = len(held) * len(agents if counted is None else counted)
        least, most = read_quota("copies", *totals, Labels("group", [name]), default=_ANY, unlimited=room)
        low, high = read_size_limits(group.min_size, group.max_size, agents, sizes)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    limits = GroupLimits(name, held, *each, int(least[0]), int(most[0]), min_size=low, max_size=high)
    return limits if counted is None or len(counted) == len(agents) else _only_for(limits, counted)


def _distinct(positions: list[int]) -> Positions:
    return read_only(np.unique(np.array(positions, np.int64)))


def _quota_of_each(group: Group, agents: Labels, unlimited: int) -> tuple[Positions, Positions]:
    """A limit that is one number is kept as one, so that memory does not grow as groups times agents."""
    limits = group.min_items, group.max_items
    is_shared = all(limit is None or isinstance(limit, Real) for limit in limits)
    first = Labels("agent", [agents.names[0]]) if is_shared else agents
    least, most = read_quota("items", *limits, first, default=_ANY, unlimited=unlimited)
    return np.broadcast_to(least, len(agents)), np.broadcast_to(most, len(agents))


def _only_for(group: GroupLimits, agents: Positions) -> GroupLimits:
    inside = np.isin(np.arange(len(group.min_items)), agents)

    def theirs(limits: Any, unlimited: float) -> Any:
        return None if limits is None else read_only(np.where(inside, limits, unlimited))

    return group._replace(
        agents=agents,
        min_items=theirs(group.min_items, 0),
        max_items=theirs(group.max_items, len(group.items)),
        min_size=theirs(group.min_size, 0.0),
        max_size=theirs(group.max_size, np.inf),
    )


def read_conflicts(given: Any, items: Labels) -> Positions:
    """A row for each pair of items, the lower first, in order."""
    # Nobody holds an item twice, so it says nothing that an item conflicts with itself.
    pairs = [
        sorted(pair)
        for one, other in ([] if given is None else _conflicting(given))
        for pair in product(items.members([one], "conflicts"), items.members([other], "conflicts"))
        if one != other and pair[0] != pair[1]
    ]
    distinct = np.array(pairs, np.int64).reshape(-1, 2)
    return np.unique(distinct, axis=0) if len(distinct) else distinct


def _conflicting(given: Any) -> Iterator[tuple[object, ...]]:
    given = frame_rows(given) if is_frame(given) else given
    if (entries := by_label(given)) is not None:
        yield from _keys_with_entries("conflicts", entries, "item")
        return
    if not is_collection(given):
        raise InputError(
            f"conflicts must be pairs of items, or a mapping from an item to items, not {reprlib.repr(given)}"
        )
    for entry in given:
        if len(pair := tuple(entry) if is_collection(entry) else ()) != 2:
            raise InputError(
                f"conflicts: {reprlib.repr(entry)} is not a pair of items. Give a list of pairs, such as "
                "[('a', 'b')], or use a Group with max_items=1 for more items than two"
            )
        yield pair


def read_sets(argument: str, given: Any, labels: Labels) -> tuple[Positions, ...]:
    """Each set of two or more, in order and once. A set that names no session holds in each session."""
    found: dict[tuple[int, ...], None] = {}
    for names in () if given is None else _sets(argument, given, labels.kind):
        members = [labels.members([name], argument) for name in names]
        in_each = isinstance(labels, SessionItems) and all(len(each) > 1 for each in members)
        sets = zip(*members, strict=True) if in_each else [[at for each in members for at in each]]
        found |= {tuple(sorted(set(each))): None for each in sets}
    return tuple(read_only(np.array(each, np.int64)) for each in found if len(each) > 1)


def _sets(argument: str, given: Any, kind: str) -> Iterator[Iterable[object]]:
    if is_frame(given):
        given = [[name for name in row if name is not None] for row in frame_rows(given)]
    if (entries := by_label(given)) is not None:
        yield from _keys_with_entries(argument, entries, kind)
        return
    for entry in given if is_collection(given) else [given]:
        if not is_collection(entry):
            raise InputError(
                f"{argument}: {reprlib.repr(entry)} is not a set of {kind}s. Give a list of lists, such as "
                "[['a', 'b'], ['c', 'd', 'e']]"
            )
        yield entry


def _keys_with_entries(
    argument: str, entries: Iterable[tuple[Hashable, Any]], kind: str
) -> Iterator[tuple[object, ...]]:
    """The pairs that a mapping stands for."""
    for name, others in entries:
        if not is_collection(others) or (argument == "conflicts" and by_label(others) is not None):
            raise InputError(
                f"{argument}: give a list of {kind}s for {name!r}, such as [{reprlib.repr(others)}]"
            )
        yield from ((name, other) for other in others)
