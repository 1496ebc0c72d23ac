"""An agent, an item and a value on each line. A pair with no line is missing."""

import math
import re
from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np
from scipy import sparse

from ...._model.arrays import Floats, Positions, grouped
from ...._model.errors import InputError
from ...._model.labels import Labels
from ...._model.valuations import Parsed
from ...source import Source
from ...text.decoding import folded
from ...text.grid import Grid, first
from ...text.numbers import Kind
from ...text.ordinals import says_nothing
from ...text.values import currency_of, read_values
from ...text.vocabulary import NO_CONFLICT, TOTALS
from ..reading import Reading
from .respondents import joined_names, sessions_of

# HotCRP lets a reviewer add their expertise to a preference, as in 20X.
_WITH_EXPERTISE = re.compile(r"([-+]?\d+)? ?[XYZ]", re.IGNORECASE)
# To HotCRP a preference this low is a conflict, and a topic score is worth this part of a preference.
_CONFLICT, _TOPIC = -100, 0.01


def parse_triples(reading: Reading) -> tuple[Source, list[int]]:
    """The values, and the first row of each agent."""
    sheet, (item, value, *_) = reading.sheet, reading.columns
    body, left_out = sheet.body[:, [reading.people.name[0], item, value]], []
    if sheet.options.keep_last:
        raise InputError("keep_last is for a form, and has no meaning where each line is a pair")
    if reading.words or len(reading.people.name) > 1:
        body = body.with_column(0, _reviewers(reading))
    last = body[-1:, :2].labels()
    if sheet.options.totals is not False and "" in last and TOTALS.fullmatch("".join(last)):
        left_out.append(f"row {body.line(-1)} (totals)")
        body = body[:-1, :]
    if not body.height:
        raise InputError("there are no values below the header")
    values, misread = (
        _bids(reading)
        if reading.words
        else (read_values(body[:, 2:], sheet.options.decimal, sheet.delimiter)[:, 0], "")
    )
    if (blank := body[:, :2].holds(Kind.EMPTY)).any():
        raise InputError(f"{body.quote(*first(blank))}, but each line needs an agent and an item")
    body[:, :2].check_names()
    (names, rows), (items, columns) = body.numbered(0), body.numbered(1)
    agents: Sequence[Hashable] = names
    if sheet.session is not None:
        pairs = list(zip(body[:, :1].labels(), sessions_of(reading, range(body.height)), strict=False))
        positions = {pair: at for at, pair in enumerate(dict.fromkeys(pairs))}
        agents, rows = tuple(positions), np.array([positions[pair] for pair in pairs])
    _refuse_repeats(body, rows * len(items) + columns)

    def locate(row: int, column: int) -> str:
        lines = np.flatnonzero((rows == row) & (columns == column))
        return body.quote(lines[0], 2) if len(lines) else "a line is absent"

    matrix = sparse.csc_array((values[: body.height], (rows, columns)), shape=(len(agents), len(items)))
    source = Source(
        Parsed(matrix, Labels("agent", agents), Labels("item", items)),
        [*_twins(names), *_twins(items)],
        implied={"missing": "zero"} if reading.words else {},
        locate=locate,
        left_out=left_out,
        currency=currency_of(body[:, 2:]),
        misread=misread,
    )
    return source, np.unique(rows, return_index=True)[1].tolist()


def _bids(reading: Reading) -> tuple[Floats, str]:
    """Each line's value, of which a blank is 0; and how earlier releases misread them."""
    sheet = reading.sheet
    words, cells = {**reading.words, **sheet.options.meanings()}, sheet.body[:, reading.columns[1:]]
    marked = filter(None, map(_WITH_EXPERTISE.fullmatch, set(cells.labels())))
    cells = cells.with_words({found[0].casefold(): float(found[1] or 0) for found in marked} | words)
    numbers = read_values(cells, sheet.options.decimal, sheet.delimiter)
    numbers[np.isnan(numbers)] = 0
    values = numbers[:, 0]
    if cells.width > 1:
        if sheet.system != "HotCRP" or cells.width > 2:
            raise InputError(
                "value_columns must name one column of bids, or HotCRP's and then its topic score"
            )
        values = np.where(values == 0, _TOPIC * numbers[:, 1], values)
    hidden = (values <= _CONFLICT) & (values > -math.inf) & (sheet.system == "HotCRP")
    for column in reading.conflicts:
        marks = sheet.cells(column)
        if folded(sheet.headings[column]) == "conflict":
            values[[bool(mark) and not NO_CONFLICT.fullmatch(mark) for mark in marks]] = words["conflict"]
        else:
            hidden |= ["conflict" in re.split(r"[;,] ?", mark.casefold()) for mark in marks]
    values[hidden] = words["conflict"]
    return values, "overlooked some of its conflicts" if hidden.any() else ""


def _reviewers(reading: Reading) -> list[str]:
    """Each line's agent by name, with their number or address if another has the same name."""
    sheet, people, names = reading.sheet, reading.people, joined_names(reading)
    marks = sheet.cells(people.number if people.address is None else people.address)
    plain = {mark: "" if says_nothing(mark) else folded(mark) for mark in set(marks)}
    marks = [plain[mark] for mark in marks]
    # A line without the mark belongs to the one reviewer of its name, whose conflicts must hold for it too.
    known = grouped({(name, mark) for name, mark in zip(names, marks, strict=True) if name and mark})
    for row, name in enumerate(names):
        if not marks[row] and len(known.get(name, ())) > 1:
            raise InputError(f"row {sheet.body.line(row)} does not say which {name!r} it is from")
    keys = [mark or known.get(name, [name])[0] for mark, name in zip(marks, names, strict=True)]
    if "" in keys:
        line = sheet.body.line(keys.index(""))
        raise InputError(f"row {line} has a bid but no reviewer; add one or delete the row")
    named = dict(zip(keys, names, strict=True))
    counts = Counter(named.values())
    labels = {
        key: name if name and counts[name] == 1 else f"{name} ({key})" if name else key
        for key, name in named.items()
    }
    return [labels[key] for key in keys]


def _refuse_repeats(body: Grid, pairs: Positions) -> None:
    _, firsts, which = np.unique(pairs, return_index=True, return_inverse=True)
    if len(firsts) < len(pairs):
        again = int(np.argmax(firsts[which] != np.arange(len(pairs))))
        raise InputError(
            f"rows {body.line(firsts[which[again]])} and {body.line(again)} both give a value for "
            f"{body.label(again, 0)!r} and {body.label(again, 1)!r}; delete one"
        )


def _twins(labels: tuple[str, ...]) -> list[str]:
    """A note on the first two labels that differ only in case, as one typed twice may."""
    seen: dict[str, str] = {}
    for label in labels:
        if (twin := seen.setdefault(label.casefold(), label)) != label:
            return [f"{twin!r} and {label!r} taken as different"]
    return []
