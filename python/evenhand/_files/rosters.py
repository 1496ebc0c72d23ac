"""Adding the agents and items that only a term names, and holding rankings to a list of items."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from .._model.errors import InputError
from .._model.labels import Labels, near_match
from .._model.valuations import Parsed
from .label_lookup import Names
from .source import Source


def with_listed_items(source: Source, listed: Sequence[str], origin: str) -> Source:
    """Rankings whose items are exactly those `listed` in `origin`, spelled and ordered as they are there."""
    values, agents, items = source.parsed
    labels = Labels.checked("item", listed, origin)
    names, entries = Names(labels), sparse.coo_array(values)
    found = [names.get(str(item)) for item in items.names]
    moved = np.array([-1 if name is None else labels.position(name, origin) for name in found], np.int64)
    if (stray := (moved[entries.col] < 0) & (entries.data > 0)).any():
        at = stray.argmax()
        item, others = items.names[entries.col[at]], len(np.unique(entries.col[stray])) - 1
        raise InputError(
            f"{item!r}, which {agents.names[entries.row[at]]!r} ranked, is not in {origin}"
            f"{f' (nor are {others:,} more)' if others else ''}{near_match(item, listed)}"
        )
    if len(np.unique(moved[moved >= 0])) < (moved >= 0).sum():
        twice = next(name for name in found if name is not None and found.count(name) > 1)
        raise InputError(
            f"two items differ only in case or spacing from {twice!r} in {origin}; list both there"
        )
    kept = moved[entries.col] >= 0
    cells = entries.data[kept], (entries.row[kept], moved[entries.col][kept])
    notes = [
        f"{name!r} left out, as it is not in {origin}"
        for name, at in zip(items.names, moved, strict=True)
        if at < 0
    ]
    renamed = dict(zip(items.names, found, strict=True))
    return replace(
        source,
        parsed=Parsed(sparse.csc_array(cells, shape=(len(agents), len(labels))), agents, labels),
        notes=source.notes + notes,
        terms={
            name: _respelled(term, renamed) if name.endswith("copies") else term
            for name, term in source.terms.items()
        },
    )


def _respelled(term: object, renamed: dict[Hashable, Hashable | None]) -> object:
    if not isinstance(term, dict):
        return term
    return {new: entry for old, entry in term.items() if (new := renamed.get(old, old)) is not None}


def with_added(source: Source, agents: Sequence[str], items: Sequence[str]) -> Source:
    """`source` with more agents and items, for which every value is missing."""
    if not (agents or items):
        return source
    return replace(source, parsed=padded(source.parsed, agents, items), locate=None)


def padded(parsed: Parsed, agents: Sequence[Hashable], items: Sequence[Hashable]) -> Parsed:
    """`parsed` with more agents and items, for which every value is missing."""
    values, own_agents, own_items = parsed
    rows, columns = (
        Labels.checked(own.kind, [*own.names, *added], f"added_{own.kind}s") if added else own
        for own, added in ((own_agents, agents), (own_items, items))
    )
    if isinstance(values, np.ndarray):
        values = np.pad(values, [(0, len(agents)), (0, len(items))], constant_values=np.nan)
    else:
        entries = values.tocoo()
        values = sparse.csc_array((entries.data, (entries.row, entries.col)), shape=(len(rows), len(columns)))
    return Parsed(values, rows, columns)
