"""Files of sets: groups, conflicts, and the agents or items that go together or apart."""

import math
import os
import re
from collections.abc import Hashable
from functools import partial
from itertools import combinations
from typing import Any

from ..._model.arrays import grouped
from ..._model.errors import InputError
from ..._model.group import Group
from ..._model.misspellings import refuse_misspelled
from ..._report.wording import counted
from ..label_lookup import Names
from ..text.decoding import folded
from ..text.grid import Grid
from ..text.numbers import Kind
from ..text.pieces import find_separator, split_names
from ..text.vocabulary import TOTALS
from .columns import heading_words, refuse_strange
from .marks import NO, YES, are_marks, find_marks
from .quantities import read_quantities
from .side_table import SideFiles
from .stated import Text

CLOSING = re.compile(r"\b(?:may|can) close|closable|optional")
_MEASURES = "(?:hours|credits)"
_LIMITS = {
    "min_items": r"min(?:imum)? (?:items|each|per \w+)",
    "max_items": r"max(?:imum)? (?:items|each)|(?:max(?:imum)? )?per (?:agent|person|student|paper)",
    "min_copies": r"min(?:imum)? (?:copies|total|students)",
    "max_copies": r"max(?:imum)? (?:copies|total|students|load)|capacity|seats|places",
    "min_size": rf"min(?:imum)? {_MEASURES}",
    "max_size": rf"max(?:imum)? {_MEASURES}",
    "agents": r"agents|applies to",
}
_UNDERSTOOD = f"a line has a group, its items, and any of {', '.join(map(repr, _LIMITS))}"


def read_group_file(path: Text, files: SideFiles, agents: Names, items: Names) -> dict[str, Group]:
    """A line names a group, one or more of its items, and any limits. Lines of one group add up."""
    groups, limits = files.read(path, partial(_groups, agents=Members(agents), members=Members(items)))
    what = (
        " and ".join(map(repr, limits)) or "no column of limits, so each agent gets at most one item of each"
    )
    files.notes.append(f"{counted(len(groups), 'group')} from {os.fspath(path)} ({what})")
    return groups


def read_conflict_file(path: Text, files: SideFiles, items: Names) -> list[tuple[Hashable, Hashable]]:
    """No two items on a line may be held together. Those listed in one cell of two need not clash."""
    return files.read(path, partial(_conflicts, members=Members(items)))


def read_set_file(path: Text, term: str, files: SideFiles, names: Names) -> list[list[Hashable]]:
    """A set on each line. Where each line has one name and a tag, those with the same tag are a set."""
    sets = files.read(path, partial(_sets, members=Members(names)))
    files.notes.append(f"{term} from {os.fspath(path)} ({counted(len(sets), 'set')})")
    return sets


def read_closable(path: Text, files: SideFiles, items: Names) -> list[Hashable]:
    """The items that a file lists, or those that it marks under a heading such as "may close"."""
    return files.read(path, partial(_closable, members=Members(items)))


class Members:
    """Finding the items, or the agents, that a cell lists."""

    def __init__(self, items: Names, *, by_number: bool = True) -> None:
        self.names, self.labels = items, items.labels.names
        self._known = {folded(str(label)) for label in items.labels.names}
        # PrefLib's tables call "Project 26" just 26.
        numbers = ((re.fullmatch(r"\D+(\d+)", str(label)), label) for label in self.labels if by_number)
        self._numbered = grouped((number[1], label) for number, label in numbers if number)

    def any_in(self, text: str) -> bool:
        """Whether `text` names any."""
        return any(self._get(name) is not None for name in self._names(text))

    def named(self, text: str, where: str) -> list[Hashable]:
        """All that `text` names. An error says that it stands `where`."""
        found = [(name, self._get(name)) for name in self._names(text)]
        return [self.names.find(name, where) if label is None else label for name, label in found]

    def of(self, grid: Grid, row: int, column: int) -> list[Hashable]:
        """All that a cell names."""
        return self.named(grid.label(row, column), grid.place(row, column))

    def _names(self, text: str) -> list[str]:
        if not text or self._get(text) is not None:
            return [text] if text else []
        names = split_names(text, find_separator([text]) or " ", self._known)
        is_one_name = not find_separator([text]) and any(self._get(name) is None for name in names)
        return [text] if is_one_name and not all(map(str.isdecimal, names)) else names

    def _get(self, name: str) -> Hashable | None:
        item, numbered = self.names.get(name), self._numbered.get(name, [])
        return numbered[0] if item is None and len(numbered) == 1 else item


def _groups(
    grid: Grid, delimiter: str | None, agents: Members, members: Members
) -> tuple[dict[str, Group], list[str]]:
    if (marks := find_marks(grid)) and not _has_limits(marks.columns) and (sets := marks.sets(members.names)):
        return {name: Group(held, max_items=1) for name, held in sets.items()}, []
    headings, body = _headed(grid, members)
    limits = _limit_columns(headings)
    name, listed = _name_and_members(
        body, headings, [at for at in range(body.width) if at not in limits.values()], members
    )
    refuse_strange(body, headings, [name, *listed, *limits.values()], _UNDERSTOOD)
    who = limits.pop("agents", None)
    numbers = {term: read_quantities(body[:, [at]], delimiter, term) for term, at in limits.items()}
    held: dict[str, list[Hashable]] = {}
    stated: dict[str, dict[str, Any]] = {}
    for row, group in enumerate(body[:, [name]].labels()):
        if not group:
            if name < min(listed) and any(body[[row], listed].labels()):
                raise InputError(f"{body.quote(row, name)}; write the group's name on each of its lines")
            continue
        held.setdefault(group, []).extend(item for column in listed for item in members.of(body, row, column))
        own = stated.setdefault(group, {} if limits else {"max_items": 1})
        if who is not None and (counted_agents := agents.of(body, row, who)):
            own.setdefault("agents", []).extend(counted_agents)
        for term, column in limits.items():
            if not math.isnan(limit := float(numbers[term][row])) and own.setdefault(term, limit) != limit:
                raise InputError(f"{body.quote(row, column)}, but {group!r} has {own[term]:g} above it")
    return {
        group: Group(held[group], **stated[group])
        for group in held
        if held[group] or not TOTALS.fullmatch(group)
    }, list(limits)


def _headed(grid: Grid, members: Members) -> tuple[list[str], Grid]:
    """The headings, which are blank if there are none, and the lines below them."""
    kind = members.names.labels.kind
    start = next(
        (row for row in range(grid.height) if any(map(members.any_in, grid[[row], :].labels()))), None
    )
    if start is None:
        raise InputError(f"no cell names an {kind}: {grid.quote(-1, int(grid.width > 1))}")
    widths = (~grid[:start, :].holds(Kind.EMPTY)).sum(axis=1)
    if not (widths > 1).any():
        return [""] * grid.width, grid[start:, :]
    header = int(widths.argmax())
    refuse_misspelled(f"row {grid.line(header)}", kind, grid[[header], :].labels(), members.labels)
    return grid[[header], :].labels(), grid[header + 1 :, :]


def _has_limits(headings: list[str]) -> bool:
    return any(re.fullmatch(words, heading_words(text)) for text in headings for words in _LIMITS.values())


def _limit_columns(headings: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for column, heading in enumerate(headings):
        words = re.sub("[_-]", " ", heading.casefold())
        term = next(
            (term for term, pattern in _LIMITS.items() if re.fullmatch(pattern, words) or heading == term),
            None,
        )
        if term is None and re.match(r"(?:min|max)(?:imum)?\b|limit|cap\b|quota|size", words):
            raise InputError(
                f"{heading!r} could limit what each agent gets from a group, or what the group hands out in "
                "all; head the column 'max_items' or 'min_items' for the one, and 'max_copies' or "
                "'min_copies' for the other"
            )
        if term and found.setdefault(term, column) != column:
            raise InputError(f"{headings[found[term]]!r} and {heading!r} both give {term!r}; delete one")
    return found


def _name_and_members(
    body: Grid, headings: list[str], columns: list[int], members: Members
) -> tuple[int, list[int]]:
    """The column of the groups' names, and those of their items."""
    if len(columns) < 2:
        raise InputError("each line must have the name of a group and one or more of its items")
    cells = {column: list(filter(None, body[:, [column]].labels())) for column in columns}
    hits = {
        column: sum(map(members.any_in, cells[column])) / max(len(cells[column]), 1) for column in columns
    }
    titled = [
        column for column in columns if re.fullmatch("groups?|category", headings[column], re.IGNORECASE)
    ]
    name = (titled or [min((column for column in columns if cells[column]), key=hits.__getitem__)])[0]
    first = max((column for column in columns if column != name), key=hits.__getitem__)
    # Items may run on under no heading, or under "Project 1", "Project 2".
    stems = {column: re.sub(r"\W*\d+$", "", headings[column]) for column in columns}
    listed = [column for column in columns if column != name and stems[column] in ("", stems[first])]
    for column in columns:
        if column not in (name, *listed) and cells[column] and all(map(str.isdecimal, cells[column])):
            raise InputError(
                f"{headings[column]!r} holds numbers; head it 'max_items', 'max_copies', 'min_items' or "
                "'min_copies', or delete it"
            )
    return name, listed


def _conflicts(grid: Grid, delimiter: str | None, members: Members) -> list[tuple[Hashable, Hashable]]:
    if (marked := _marked_sets(grid, members.names)) is not None:
        return [pair for each in marked for pair in combinations(each, 2)]
    headings, body = _headed(grid, members)
    columns = _member_columns(body, headings, members)
    pairs: list[tuple[Hashable, Hashable]] = []
    for row in range(body.height):
        cells = [members.of(body, row, column) for column in columns]
        sets = [[item] for item in cells[0]] if len(cells) == 1 else cells
        pairs += [(one, other) for left, right in combinations(sets, 2) for one in left for other in right]
    if not pairs:
        raise InputError("no line names two items; if each line is an item and its slot, these are groups")
    refuse_strange(body, headings, [0, *columns], "a line has items that nobody may hold together")
    return pairs


def _marked_sets(grid: Grid, names: Names) -> list[list[Hashable]] | None:
    """Those marked under each heading. Where both sides have the same names, a mark is a pair."""
    if (marks := find_marks(grid)) is None or (sets := marks.sets(names)) is None:
        return None
    if set(marks.rows) != set(marks.columns):
        return list(sets.values())
    return [[names.find(name, "the grid of marks"), other] for name, each in sets.items() for other in each]


def _member_columns(body: Grid, headings: list[str], members: Members) -> list[int]:
    """A column in which no cell names any holds a label or a remark, if the lines can do without it."""
    named = [at for at in range(body.width) if any(map(members.any_in, body[:, [at]].labels()))]
    # A mark of 1 must not pass for the item 1.
    if body.height > 2 and sum(bool(headings[at]) and are_marks(body[:, [at]].labels()) for at in named) > 1:
        raise InputError("this looks like a grid of marks; leave it one column of names, and the rest marks")
    return [at for at in range(body.width) if at in named or not (headings[at] or at == 0)]


def _sets(grid: Grid, delimiter: str | None, members: Members) -> list[list[Hashable]]:
    if (marked := _marked_sets(grid, members.names)) is not None:
        return marked
    headings, body = _headed(grid, members)
    columns = _member_columns(body, headings, members)
    lines = [[each for at in columns for each in members.of(body, row, at)] for row in range(body.height)]
    tags = [at for at in range(body.width) if at not in columns][:1]
    is_tagged = bool(tags) and max(map(len, lines)) == 1
    kind = members.names.labels.kind
    refuse_strange(body, headings, [0, *columns, *tags[:is_tagged]], f"a line has the {kind}s of one set")
    if is_tagged:
        tagged = zip(body[:, tags].labels(), lines, strict=True)
        lines = list(grouped((folded(tag), each) for tag, line in tagged for each in line if tag).values())
    if not (sets := [line for line in lines if len(line) > 1]):
        raise InputError(f"no line names two {kind}s, and no two lines have the same tag")
    return sets


def _closable(grid: Grid, delimiter: str | None, members: Members) -> list[Hashable]:
    headings, body = _headed(grid, members)
    flags = [at for at, heading in enumerate(headings) if CLOSING.search(heading_words(heading))]
    columns = [at for at in _member_columns(body, headings, members) if at not in flags]
    if not flags:
        refuse_strange(body, headings, columns, "list the items, or mark them under the heading 'may close'")
        return [item for row in range(body.height) for at in columns for item in members.of(body, row, at)]
    closable = []
    for row, cell in enumerate(body[:, flags[:1]].labels()):
        if YES.fullmatch(cell):
            closable += members.of(body, row, columns[0])
        elif not NO.fullmatch(cell):
            raise InputError(f"{body.quote(row, flags[0])}; write yes or no")
    return closable
