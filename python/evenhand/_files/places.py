"""Numbers that are places in a ranking, 1 the best, rather than values."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from .._model.arrays import Floats, Positions
from .._model.errors import InputError
from .._model.labels import Labels
from .._model.rankings import value_places
from .._model.valuations import Parsed
from .source import Source

_SAMPLED = 300
# People make slips, so this part of the rows is enough.
_MOST = 0.75


def ranked_source(
    pairs: tuple[Positions, Positions, Floats], agents: Labels, items: Labels, notes: list[str]
) -> Source:
    """The source in which these agents give these items these places."""
    values, places = value_places(*pairs, (len(agents), len(items)))
    return Source(Parsed(values, agents, items), notes, places=places)


def as_ranks(source: Source) -> Source:
    """`source` with its numbers taken as places."""
    _, agents, items = source.parsed
    notes = [*source.notes, "numbers taken as places, 1 the best"]
    locate = source.locate or (lambda agent, item: f"{source.parsed.describe(agent, item)} is no place")
    pairs = _checked_places(source.parsed.entries(), locate, notes)
    ranked = ranked_source(pairs, agents, items, notes)
    return replace(source, parsed=ranked.parsed, notes=notes, places=ranked.places, implied={}, locate=None)


def _checked_places(
    pairs: tuple[Positions, Positions, Floats], locate: Callable[[int, int], str], notes: list[str]
) -> tuple[Positions, Positions, Floats]:
    """`pairs` without those that are 0, which are unranked. Any other place is 1 or more."""
    rows, columns, marks = pairs
    if (wrong := ((marks < 1) & (marks != 0) & (marks != -np.inf)) | (marks == np.inf)).any():
        at = wrong.argmax()
        raise InputError(f"{locate(rows[at], columns[at])}, but a place must be 1 or more")
    if (zero := marks == 0).any():
        if np.array_equal(np.sort(rows[zero]), np.unique(rows[marks >= 0])):
            at = zero.argmax()
            raise InputError(
                f"{locate(rows[at], columns[at])}, and each agent has one 0, which could be their first "
                "choice or no choice; count places from 1, and leave an unranked item blank"
            )
        notes.append("0 taken as unranked")
    return rows[~zero], columns[~zero], marks[~zero]


def look_like_places(values: "Floats | sparse.csc_array[np.float64] | sparse.csr_array[np.float64]") -> bool:
    """Whether most rows count 1, 2, 3, with any ties as 2, 2, 4 or 2.5, 2.5, 4 or, in a few, 2, 2, 3."""
    if isinstance(values, np.ndarray):
        rows = list(values[:_SAMPLED])
    else:
        top = sparse.csr_array(values[:_SAMPLED])
        rows = np.split(top.data, top.indptr[1:-1])
    filled = [marks for row in rows if len(marks := row[np.isfinite(row) & (row != 0)])]
    given = [np.sort(marks) for marks in filled if marks.min() >= 1 and marks.max() <= len(marks)]
    strict = loose = 0
    for marks in given:
        low, high = np.searchsorted(marks, marks) + 1, np.searchsorted(marks, marks, "right")
        counted = bool((marks == low).all() or (marks == (low + high) / 2).all())
        steps = np.diff(marks, prepend=0)
        loose += counted or bool(
            marks[0] == 1 and np.isin(steps, (0, 1)).all() and 2 * marks[-1] > len(marks)
        )
        strict += counted and marks[0] != marks[-1]
    return loose >= _MOST * len(filled) and 3 * strict >= max(len(filled), 1)
