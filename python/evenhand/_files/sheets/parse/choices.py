"""Cells that name items: one choice, a tie of several, or a whole ranking."""

from collections import Counter
from collections.abc import Collection
from itertools import islice

import numpy as np

from ...._model.errors import InputError
from ...._model.labels import Labels
from ...._model.misspellings import near_duplicates
from ...places import ranked_source
from ...source import Source
from ...text.decoding import folded
from ...text.ordinals import says_nothing
from ...text.pieces import Ranking, split_names, split_ranking
from ..reading import Reading
from .respondents import respondents

# So many pairs are enough to send someone to check the spelling.
_POINTED_OUT = 5


def parse_choices(reading: Reading) -> tuple[Source, list[int]]:
    """The rankings, and the row of each agent."""
    listed, rankings = reading.sheet.options.items, _rankings(reading)
    labels, left_out, warnings = respondents(reading, list(map(bool, rankings)))
    names, positions = _spellings(Counter(name for at in labels for name, _ in rankings[at]), set(listed))
    pairs = [
        (agent, positions[name], place)
        for agent, at in enumerate(labels)
        for name, place in rankings[at]
        if name in positions
    ]
    if not pairs:
        raise InputError("nobody has ranked anything")
    agents, chosen, places = np.array(pairs).T
    source = ranked_source(
        (agents.astype(np.int64), chosen.astype(np.int64), places),
        Labels("agent", tuple(labels.values())),
        Labels("item", names),
        [],
    )
    source.left_out.extend(left_out)
    source.warnings.extend(warnings)
    source.warnings.extend(
        f"{one!r} and {other!r} are taken as two items; if they are one, correct the spelling"
        for one, other in islice(near_duplicates(() if listed else names), _POINTED_OUT)
    )
    return source, list(labels)


def _rankings(reading: Reading) -> list[Ranking]:
    cells, mark = reading.sheet.body[:, reading.columns], reading.separator
    cells.check_names()
    if not mark:
        return [[(name, place) for place, name in enumerate(row) if name] for row in cells.lines()]
    texts, known = cells.texts(), set(map(folded, reading.sheet.options.items))
    if reading.layout == "choices":
        return [split_ranking(text, mark, known) for text in texts]
    return [
        [
            (name, place)
            for place in range(cells.width)
            for name in split_names(texts[start + place], mark, known)
        ]
        for start in range(0, len(texts), cells.width)
    ]


def _spellings(typed: Counter[str], exact: Collection[str]) -> tuple[tuple[str, ...], dict[str, int]]:
    """The items, each in its most frequent spelling, and the item of each spelling."""
    known = Counter(map(folded, exact))
    keys = {
        name: (folded(name), name if known[folded(name)] > 1 else "")
        for name in typed
        if folded(name) in known or not says_nothing(name)
    }
    best: dict[tuple[str, str], str] = {}
    for name, key in keys.items():
        rival = best.setdefault(key, name)
        if (typed[name], name[0].isupper()) > (typed[rival], rival[0].isupper()):
            best[key] = name
    order = {key: at for at, key in enumerate(best)}
    return tuple(best.values()), {name: order[key] for name, key in keys.items()}
