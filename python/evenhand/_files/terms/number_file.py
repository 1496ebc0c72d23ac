"""A file of names and numbers, such as the seats of each item."""

import math
import os
import re
from collections.abc import Callable, Hashable

import numpy as np

from ..._model.errors import InputError
from ..._model.labels import Labels
from ..label_lookup import Names, in_session
from ..text.grid import Grid
from ..text.numbers import Kind
from ..text.vocabulary import AGENT_NOUNS, IDS, ITEM_NOUNS, TOTALS, noun_in
from .columns import SESSION, heading_words, refuse_strange, strange_columns
from .earlier import Carried, saved_carry
from .marks import known_part, plain_labels
from .pair_file import listed_carry
from .quantities import read_quantities, with_quantities
from .set_files import CLOSING
from .side_table import SideFiles
from .stated import FOR_ITEMS, ByName, Text, is_part

_MOST = r"max|capac|kapaz|seats?\b|places|spots|spaces|slots|plätze|plazas|limit|size|quota|copies|load"
_LEAST = r"\bmin(?!ute)|least"
_MEASURE = r"hours?\b|credit|ects|kilo|minutes|seconds|duration|stunden|heures"
_HEADED = {
    "max": re.compile(rf"^(?!.*(?:{_LEAST})).*(?:{_MOST})"),
    "min": re.compile(_LEAST),
    "ent": re.compile("entitle|weight|share"),
    "bas": re.compile("baseline|start"),
    "pri": re.compile("priorit|senior|merit"),
    "siz": re.compile(rf"^(?!.*(?:max|{_LEAST})).*(?:size|weight|length|{_MEASURE})"),
}
# Of several headings with "max" or "min", these tell the terms apart.
_TELLING = {"size": re.compile(_MEASURE), "repeats": re.compile("repeat|times")}
_UNDERSTOOD = "a line has a name and numbers under headings such as 'max', 'min' or 'entitlement'"


def read_number_file(path: Text, term: str, files: SideFiles, known: Callable[[], Names]) -> ByName | Carried:
    """The numbers of `term`, or for baselines what an earlier result carries over.

    `known` is asked for the labels only if several columns could hold them.
    """

    def read(grid: Grid, delimiter: str | None) -> ByName | Carried:
        carried = listed_carry(grid, delimiter) if term == "baselines" else None
        return carried or _read(grid, delimiter, term, known)._replace(origin=os.fspath(path))

    def read_json(text: str) -> ByName | Carried:
        carried = saved_carry(text)
        if not carried.started:
            return ByName(dict(carried.gained), os.fspath(path), True, listed=tuple(carried.gained))
        if term != "baselines":
            raise InputError(f"a saved result gives baselines, but no {term}")
        return carried

    return files.read(path, read, read_json)


def is_table_of_sizes(path: Text, files: SideFiles, items: Names) -> bool:
    """Whether a file has items along its top, and names and not just one row of numbers below."""

    def read(grid: Grid, delimiter: str | None) -> bool:
        return grid.width > 2 and grid.height > 2 and 2 * known_part(grid[:1, 1:].labels(), items) > 1

    try:
        return files.read(path, read, lambda text: False)
    except InputError:
        return False


def read_table_of_sizes(
    path: Text, files: SideFiles, agents: Names, items: Names
) -> dict[Hashable, dict[Hashable, float]]:
    """The size of each pair, from a row for each agent and a column for each item."""

    def read(grid: Grid, delimiter: str | None) -> dict[Hashable, dict[Hashable, float]]:
        rows = [agents.find(grid.label(at, 0), grid.place(at, 0)) for at in range(1, grid.height)]
        columns = [items.find(grid.label(0, at), grid.place(0, at)) for at in range(1, grid.width)]
        for labels, names in (rows, agents), (columns, items):
            Labels.checked(names.labels.kind, labels, "sizes")
        sizes = np.array([read_quantities(grid[1:, [at]], delimiter, "sizes") for at in range(1, grid.width)])
        return {
            agent: dict(zip(columns, row, strict=True))
            for agent, row in zip(rows, sizes.T.tolist(), strict=True)
        }

    files.notes.append(f"sizes of each pair from {os.fspath(path)}")
    return files.read(path, read)


def _read(grid: Grid, delimiter: str | None, term: str, known: Callable[[], Names]) -> ByName:
    if delimiter == " ":
        grid = _two_columns(grid)
    grid = with_quantities(grid, term)
    if delimiter != " " and _lies_across(grid):
        grid = with_quantities(
            Grid.of(zip(*(grid[[row], :].texts() for row in range(2)), strict=True), {}), term
        )
    numbered = grid[:, 1:].holds(Kind.VALUE).any(axis=1)
    if not numbered.any() and not (numbered := grid.holds(Kind.VALUE).any(axis=1) & (grid.width > 1)).any():
        raise InputError(f"each line must have a name and its {term}, as in 'Chess,12'")
    start = _first_row(grid, int(numbered.argmax()))
    headings = grid[[start - 1], :].labels() if start else [""] * grid.width
    body = grid[start:, :]
    sessions = [at for at, heading in enumerate(headings) if SESSION.fullmatch(heading) and body.width > 2]
    column = _column_of_numbers(body, headings, term, sessions)
    names = _column_of_names(body, [column, *sessions], known)
    if body.height > 1 and (TOTALS.fullmatch(last := body.label(-1, names)) or _is_sum(body, last, column)):
        body = body[:-1, :]
    body[:, [names]].check_names()
    listed = spelled = body[:, [names]].labels()
    for at in sessions:
        spelled = list(map(in_session, listed, body[:, [at]].labels()))
    used = [names, column, *sessions, *(at for at, heading in enumerate(headings) if _is_term(heading))]
    # A strange column beside the items may say who can have them, which only the main file can tell.
    later = [at for at in strange_columns(body, headings, used) if headings[at] and term in FOR_ITEMS]
    refuse_strange(body, headings, used + later, _UNDERSTOOD)
    return ByName(
        _entries(body[:, [names, column]], spelled, delimiter, term),
        "",
        is_file=True,
        are_parts=any(map(is_part, body[:, [column]].labels())),
        listed=tuple(dict.fromkeys(filter(None, listed))),
        strange={
            headings[at]: {
                name: text for name, text in zip(spelled, plain_labels(body[:, [at]]), strict=True) if name
            }
            for at in later
        },
        others=tuple(headings[at] for at in used[2 + len(sessions) :] if at not in (names, column)),
        heading=headings[column],
        noun=noun_in(headings[names], f"{AGENT_NOUNS}|{ITEM_NOUNS}"),
    )


def _is_term(heading: str) -> bool:
    return any(words.search(heading_words(heading)) for words in (*_HEADED.values(), CLOSING))


def _two_columns(grid: Grid) -> Grid:
    """Where spaces separate cells, all but the last word of a line is the name."""
    rows: list[list[str]] = [[] for _ in range(grid.line(-1))]
    for at, row in enumerate(grid.rows):
        *words, last = filter(None, grid[[at], :].labels())
        rows[row] = [" ".join(words).removesuffix(":"), last]
    return Grid.of(rows, {})


def _lies_across(grid: Grid) -> bool:
    """Whether the names are in one row and the numbers in the next."""
    values = grid.holds(Kind.VALUE)
    return grid.height == 2 and grid.width > 2 and bool(values[1, 1:].all() and not values[0].any())


def _first_row(grid: Grid, numbered: int) -> int:
    """Below the titles and the header, after which a row is an entry even if it lacks its number."""
    full = np.flatnonzero((~grid[:numbered, :].holds(Kind.EMPTY)).sum(axis=1) > 1)
    widest = full[(~grid[full, :].holds(Kind.EMPTY)).sum(axis=1).argmax()] + 1 if len(full) else numbered
    return int(widest)


def _column_of_numbers(body: Grid, headings: list[str], term: str, sessions: list[int]) -> int:
    numeric = body.holds(Kind.VALUE).sum(axis=0) >= np.maximum(body.holds(Kind.TEXT).sum(axis=0), 1)
    words = list(map(heading_words, headings))
    columns = [at for at in np.flatnonzero(numeric).tolist() if at not in sessions] or [body.width - 1]
    exact = [at for at in columns if words[at] == term.replace("_", " ")]
    headed = exact or [at for at in columns if _HEADED[term[:3]].search(words[at])]
    telling = _TELLING.get(term[4:])
    told = [
        at
        for at in headed
        if any(each.search(words[at]) for each in ([telling] if telling else _TELLING.values()))
    ]
    headed = (told if telling else [at for at in headed if at not in told]) or headed
    # The first column has the names, if nothing else does.
    others = [at for at in columns if at > 0 and not IDS.fullmatch(headings[at])] or columns
    if len(chosen := headed or others) > 1:
        letters = " and ".join(map(body.letter, chosen))
        raise InputError(f"columns {letters} each hold numbers; head the right one {term!r}")
    return int(chosen[0])


def _column_of_names(body: Grid, taken: list[int], known: Callable[[], Names]) -> int:
    columns = [at for at in range(body.width) if at not in taken]
    if len(columns) == 1:
        return columns[0]
    names = known()
    return max(
        columns, key=lambda at: sum(names.get(name) is not None for name in set(body[:, [at]].labels()))
    )


def _is_sum(body: Grid, name: str, column: int) -> bool:
    """Whether the last line has no name, and the sum of the others."""
    numbers = body.meanings["with_point"][body.codes[:, column]]
    return not name and bool(numbers[-1] == np.nansum(numbers[:-1]))


def _entries(body: Grid, names: list[str], delimiter: str | None, term: str) -> dict[str, float | None]:
    numbers = read_quantities(body[:, 1:], delimiter, term)
    entries: dict[str, float | None] = {}
    rows: dict[str, int] = {}
    for row, (name, number) in enumerate(zip(names, numbers.tolist(), strict=True)):
        if math.isnan(number) and (not name or term != "max_copies"):
            continue
        if not name or math.isnan(number):
            raise InputError(f"{body.quote(row, int(bool(name)))}, but each line needs a name and a number")
        if rows.setdefault(name, row) != row:
            raise InputError(
                f"rows {body.line(rows[name])} and {body.line(row)} both name {name!r}; delete one"
            )
        entries[name] = None if number == math.inf and term.startswith("max") else number
    return entries
