"""Several files of scores for the same pairs, such as affinities and bids, added up with weights."""

import os
from collections.abc import Hashable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from .._model.arrays import Positions
from .._model.errors import InputError
from .._model.labels import Labels
from .._model.valuations import Parsed
from .._report.wording import counted
from .label_lookup import Names
from .source import Source


def beside(path: object, weights: Any) -> Any:
    """`weights` with each path taken from the main file's folder, so that the files can move together."""
    if not isinstance(weights, Mapping) or not isinstance(path, str | os.PathLike):
        return weights

    def relative(name: object) -> object:
        if not isinstance(name, str | os.PathLike):
            return name
        try:
            return Path(
                os.path.relpath(os.path.realpath(name), os.path.realpath(Path(path).parent))
            ).as_posix()
        except ValueError:
            # On Windows, no path leads from one drive to another.
            return os.path.abspath(name)

    return {relative(name): weight for name, weight in weights.items()}


def with_scores_added(source: Source, other: Source, origin: str, weight: float) -> Source:
    """`source` plus `weight` times `other`, which came from `origin`.

    A pair that one file lacks counts as 0 there, and one that either forbids is forbidden.
    """
    if source.places or other.places:
        raise InputError(f"{origin} cannot be added, as rankings have no scores")
    if other.terms:
        raise InputError(f"{origin} states {next(iter(other.terms))!r}; only the main file may have terms")
    other = max(other, other.transposed(), key=lambda way: _in_common(source.parsed, way.parsed))
    if not _in_common(source.parsed, other.parsed):
        raise InputError(f"{origin} has no pair of an agent and an item of the main file")
    agents, rows = _joined(source.parsed.agents, other.parsed.agents, origin)
    items, columns = _joined(source.parsed.items, other.parsed.items, origin)
    own, (row, column, added) = source.parsed.entries(), other.parsed.entries()
    with np.errstate(over="ignore", invalid="ignore"):
        weighted = np.where(np.isinf(added), added, weight * added)
    if (np.isinf(weighted) & ~np.isinf(added)).any():
        raise InputError(f"a score of {origin} times {weight:g} does not fit a 64-bit float")
    cells = np.append(own[2], weighted), (np.append(own[0], rows[row]), np.append(own[1], columns[column]))
    values = sparse.csc_array(cells, shape=(len(agents), len(items)))
    new = [
        counted(len(now) - len(before), f"new {now.kind}")
        for now, before in ((agents, source.parsed.agents), (items, source.parsed.items))
        if len(now) > len(before)
    ]
    return replace(
        source,
        parsed=Parsed(values, agents, items),
        locate=None,
        notes=[*source.notes, f"{weight:g} times the {counted(len(added), 'score')} of {origin} added"],
        warnings=[
            *source.warnings,
            *other.warnings,
            *([f"{origin} brings {' and '.join(new)}"] if new else []),
        ],
    )


def _in_common(own: Parsed, other: Parsed) -> int:
    """How many pairs both have the names of."""
    agents, items = Names(own.agents), Names(own.items)
    return sum(agents.get(str(name)) is not None for name in other.agents.names) * sum(
        items.get(str(name)) is not None for name in other.items.names
    )


def _joined(own: Labels, other: Labels, origin: str) -> tuple[Labels, Positions]:
    """The labels of both, and where each of `other` stands among them."""
    if own.are_positions or other.are_positions:
        if (own.are_positions, len(own)) != (other.are_positions, len(other)):
            raise InputError(
                f"{origin} and the main file must both name the {own.kind}s, or have equally many"
            )
        return own, np.arange(len(own))
    names = Names(own)
    found: list[Hashable] = [
        name if (label := names.get(str(name))) is None else label for name in other.names
    ]
    joined = Labels(own.kind, tuple(dict.fromkeys([*own.names, *found])))
    return joined, joined.positions(found, origin)
