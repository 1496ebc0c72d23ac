"""The rankings that `Instance.from_rankings` takes, read into pairs and their places."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Set

import numpy as np

from .arguments import Rankings, Terms
from .cells import by_label, check_size, is_sequence
from .errors import InputError
from .labels import Labels, near_match
from .misspellings import refuse_misspelled
from .rankings import value_places
from .valuations import Parsed


def parse_rankings(rankings: Rankings, items: Iterable[Hashable] | None, terms: Terms) -> tuple[Parsed, int]:
    """The values that `rankings` give, and how many places the longest has."""
    agents, rows = _rows(rankings, terms.get("agents"))
    listed = None if items is None else Labels.checked("item", items, "items")
    positions = {} if listed is None else {name: at for at, name in enumerate(listed.names)}
    pairs = []
    for agent, row in enumerate(rows):
        for item, place in _entries(row, agents.describe(agent)):
            if listed is not None and item not in positions:
                raise InputError(
                    f"rankings: {agents.describe(agent)} ranks {item!r}, which is not in items"
                    f"{near_match(item, listed.names)}"
                )
            pairs.append((agent, positions.setdefault(item, len(positions)), place))
    if listed is None:
        listed = Labels.checked("item", [*positions, *_only_in_terms(positions, terms)], "rankings")
    if not len(listed):
        raise InputError("rankings names no item: give at least one, there or in items")
    owners, chosen, places = np.array(pairs, np.int64).reshape(-1, 3).T
    values, longest = value_places(owners, chosen, places.astype(float), (len(agents), len(listed)))
    return Parsed(values, agents, listed), longest


def _rows(rankings: object, names: Iterable[Hashable] | None) -> tuple[Labels, list[object]]:
    if (entries := by_label(rankings)) is not None:
        if names is not None:
            raise InputError("agents cannot be given, because rankings has its own agent labels")
        keyed = list(entries)
        names, rows = [name for name, _ in keyed], [row for _, row in keyed]
    elif is_sequence(rankings) and isinstance(rankings, Iterable):
        rows = list(rankings)
    else:
        raise InputError(
            f"rankings must map each agent to its items, best first, and not be a {type(rankings).__name__}"
        )
    if not rows:
        raise InputError("rankings has no agents: give at least one")
    check_size(len(rows), 0, dense=False)
    agents = Labels("agent", range(len(rows))) if names is None else Labels.checked("agent", names, "agents")
    if len(agents) != len(rows):
        raise InputError(f"agents has {len(agents)} labels, but rankings has {len(rows)} agents")
    return agents, rows


def _entries(ranking: object, who: str) -> Iterator[tuple[Hashable, int]]:
    """Each item with its position. None and NaN, which pad the rows of a table, are no items."""
    if ranking is None:
        return
    if isinstance(ranking, str | bytes | Mapping) or not isinstance(ranking, Iterable):
        raise InputError(f"rankings: give a list of items for {who}, best first, not {ranking!r:.60}")
    for place, entry in enumerate([ranking] if isinstance(ranking, Set) else ranking):
        # A set has no order, and the order of the items must not change from run to run.
        for item in sorted(entry, key=repr) if isinstance(entry, Set) else [entry]:
            if not isinstance(item, Hashable) or (isinstance(item, tuple) and not _is_hashable(item)):
                raise InputError(f"rankings: {who} ranks {item!r:.60}, which is no label; a tie is a set")
            if item is not None and not (isinstance(item, float) and math.isnan(item)):
                yield item, place


def _is_hashable(item: tuple[object, ...]) -> bool:
    return all(_is_hashable(part) if isinstance(part, tuple) else isinstance(part, Hashable) for part in item)


def _only_in_terms(ranked: Mapping[Hashable, int], terms: Terms) -> list[Hashable]:
    """The items that have copies though nobody ranked them."""
    named = {name: None for name, _ in by_label(terms.get("max_copies")) or ()}
    added = [name for name in named if name not in ranked]
    refuse_misspelled("max_copies", "item", added, [name for name in ranked if name not in named])
    return added
