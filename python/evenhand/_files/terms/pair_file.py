"""A file of agents and their items, such as the result of an earlier run."""

import re
from collections.abc import Hashable
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..._model.arrays import grouped
from ..._model.errors import InputError
from ..._model.problem import Problem
from ..._report.wording import counted, quoted
from ..label_lookup import Names, in_session, item_names, term_names
from ..text.grid import Grid
from ..text.json_text import parse_json
from ..text.vocabulary import AGENTS, ITEMS
from .columns import HEADER_ROWS, SESSION, refuse_strange
from .earlier import Carried, saved_pairs
from .marks import NO, YES, find_marks, known_part, plain_labels
from .quantities import read_quantities
from .side_table import SideFiles
from .stated import Text

Pair = tuple[Hashable, Hashable]

_OF_RESULTS = re.compile("value|choice|chance|payment|size|action|round", re.IGNORECASE)
_CONSTRAINTS = {"-1": "forbidden", "1": "required", "0": ""}


class _Line(NamedTuple):
    agent: str
    item: str
    term: str
    where: str


def read_pair_file(
    path: Text, term: str, files: SideFiles, agents: Names, items: Names
) -> dict[str, list[Pair]]:
    """The pairs of each term. All are of `term`, except in OpenReview's constraints, where each line says.

    Under "previous" the names that are unknown are those that are gone. Under any other term they are errors.
    """
    found, gone = files.read(
        path,
        lambda grid, delimiter: _found(_lines(grid, term, agents, items), term, agents, items),
        lambda text: _found(
            [_Line(*pair, term, "bundles") for pair in saved_pairs(text)], term, agents, items
        ),
    )
    pairs = grouped(found)
    counts = [counted(len(listed), f"{name} pair") for name, listed in pairs.items()] or ["no pair"]
    without = f" (without {quoted(gone)}, now gone)" if gone else ""
    files.notes.append(f"{' and '.join(counts)} from {path}{without}")
    return pairs


def read_allocation(
    path: Text, encoding: str | None, problem: Problem
) -> tuple[dict[Hashable, list[Hashable]], bool]:
    """Each agent's items, from a file of pairs or of bundles, and whether it is a result of `settle`."""
    files, items = (
        SideFiles(encoding),
        item_names(problem.items, problem.sessions and problem.sessions.names.names),
    )
    pairs = read_pair_file(path, "held", files, term_names(problem.agents), items)
    has_payments = files.read(
        path,
        lambda grid, _: "payment" in _from_header(grid)[:1, 2:].labels(),
        lambda text: "money" in (document := parse_json(text)) and "format_version" in document,
    )
    return grouped(pairs.get("held", [])), has_payments


def listed_carry(grid: Grid, delimiter: str | None) -> Carried | None:
    """What each agent's items are worth, if `grid` is a result."""
    grid = _from_header(grid)
    headings = grid[:1, :].labels()
    if "value" not in headings[2:]:
        return None
    names = grid[1:, [int(headings[1] == "agent")]].labels()
    gained: dict[str, float] = {}
    values = np.nan_to_num(read_quantities(grid[1:, [headings.index("value", 2)]], delimiter, "value"))
    for name, value in zip(names, values.tolist(), strict=True):
        gained[name] = gained.get(name, 0.0) + value
    gained.pop("", None)
    return Carried(gained, {})


def _found(
    lines: list[_Line], term: str, agents: Names, items: Names
) -> tuple[dict[tuple[str, Pair], None], dict[str, None]]:
    """The pairs with their terms, and the names that are gone. A line with a blank gives no pair."""
    found: dict[tuple[str, Pair], None] = {}
    gone: dict[str, None] = {}
    for line in lines:
        if not (line.agent and line.item and line.term):
            continue
        sides = (agents, line.agent), (items, line.item)
        if term == "previous" and (unknown := [text for names, text in sides if names.get(text) is None]):
            gone |= dict.fromkeys(unknown)
        else:
            found[line.term, (agents.find(line.agent, line.where), items.find(line.item, line.where))] = None
    if gone and not found:
        raise InputError(f"none of its pairs is of today's agents and items; {next(iter(gone))!r} is unknown")
    return found, gone


def _from_header(grid: Grid) -> Grid:
    """Without the rows that someone has put above the header of a result."""
    firsts = grid[:HEADER_ROWS, :2].labels()
    headers = [at // 2 for at in range(0, len(firsts), 2) if sorted(firsts[at : at + 2]) == ["agent", "item"]]
    return grid[min(headers, default=0) :, :]


def _lines(grid: Grid, term: str, agents: Names, items: Names) -> list[_Line]:
    if grid.width < 2:
        raise InputError("each line must have an agent and an item, as in 'Ada,piano'")
    if (marks := find_marks(grid)) and (marked := marks.spelled_pairs(agents, items)) is not None:
        return [_Line(*pair, term, "the grid of marks") for pair in marked]
    grid = _from_header(grid)
    top = grid[:1, :].labels()
    is_unknown = all(names.get(text) is None for names in (agents, items) for text in top[:2])
    is_header = sorted(top[:2]) == ["agent", "item"] or (
        is_unknown and (grid.height > 1 or bool(AGENTS.fullmatch(top[0])))
    )
    headings, body = (top, grid[1:, :]) if is_header else ([""] * grid.width, grid)
    sides = _sides(body, headings, agents, items)
    names, things = (body[:, [at]].labels() for at in sides)
    used = [*sides, *(at for at, heading in enumerate(headings) if _OF_RESULTS.fullmatch(heading))]
    for at in [at for at, heading in enumerate(headings) if SESSION.fullmatch(heading) and at not in sides]:
        used.append(at)
        things = list(map(in_session, things, body[:, [at]].labels()))
    if "value" in headings[2:4]:
        # After the value, the workbook of a result has the columns that identify people.
        used += range(headings.index("value", 2), body.width)
    is_openreview = any(name.startswith("~") for name in (*names, *things))
    rest = [at for at in range(body.width) if at not in (sides if is_openreview else used)]
    terms = _terms_of_lines(plain_labels(body[:, rest[:1]]), term, is_openreview) if rest else None
    used += rest[:1] if terms else []
    refuse_strange(body, headings, used, "a line has an agent and an item, and may have a 'session'")
    places = [f"row {body.line(row)}" for row in range(body.height)]
    return list(map(_Line, names, things, terms or [term] * body.height, places))


def _sides(body: Grid, headings: list[str], agents: Names, items: Names) -> tuple[int, int]:
    """The columns of the agent and the item: those that name the most, or else as the headings say."""
    who, what = (
        [at for at, heading in enumerate(headings) if words.fullmatch(heading)] for words in (AGENTS, ITEMS)
    )
    usual = (who[0], what[0]) if who and what else (0, 1)
    if sorted(headings[:2]) == ["agent", "item"]:
        return usual
    columns = [body[:, [at]].labels() for at in range(body.width if any(headings) else 2)]
    known = [[known_part(column, names) for column in columns] for names in (agents, items)]
    choices = [usual, *(pair[:2] for pair in permutations(range(min(len(columns), HEADER_ROWS)), 2))]
    return max(choices, key=lambda pair: known[0][pair[0]] + known[1][pair[1]])


def _terms_of_lines(cells: list[str], term: str, is_openreview: bool) -> list[str] | None:
    """What a third column makes of each line, if it is one of OpenReview's constraints or of marks."""
    kinds = set(cells)
    # Under "required", -1 alone could as well be the worth of each chore in a result.
    is_clear = is_openreview or ("-1" in kinds and ("1" in kinds or term == "forbidden"))
    if is_clear and kinds <= _CONSTRAINTS.keys() and term in ("forbidden", "required"):
        return [_CONSTRAINTS[cell] for cell in cells]
    marks = {
        cell for cell in kinds if YES.fullmatch(cell) or (cell.casefold(), term) == ("conflict", "forbidden")
    }
    if marks and all(map(NO.fullmatch, kinds - marks)):
        return [term if cell in marks else "" for cell in cells]
    return None
