"""One sheet of a workbook as it looks to its owner: with merged cells filled in, and durations as numbers."""

import datetime
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from ..._model.errors import InputError
from ..._model.labels import near_match
from .cells import Amount, Cell, Duration
from .grid import MOST_CELLS, Grid

Stored = Cell | datetime.time


class Padded(str):
    """A whole number that a sheet shows with zeros before it."""


class Merge(NamedTuple):
    """The rows and columns of a merged cell."""

    rows: range
    columns: range


class Worksheet(NamedTuple):
    """A sheet as a library reads it."""

    title: str
    rows: Iterable[list[Stored]]
    merges: list[Merge]


def chosen_titles(is_visible: Mapping[str, bool], sheet: str | None) -> list[str]:
    """The sheet that was asked for, or else those that are visible."""
    titles = list(is_visible)
    if sheet is None:
        return [title for title in titles if is_visible[title]]
    if sheet not in titles:
        listed = ", ".join(map(repr, titles))
        raise InputError(f"there is no sheet {sheet!r}, only {listed}{near_match(sheet, titles)}")
    return [sheet]


def stored(value: object) -> Stored:
    """The cell that holds one of Python's values."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A long whole number is an id, and a float would lose its last digits.
        is_exact = abs(value) < 2**53 or (type(value) is float and math.isfinite(value))
        return float(value) if is_exact else str(value)
    if isinstance(value, datetime.timedelta):
        return Duration(str(value), value.total_seconds() / 60)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return value if isinstance(value, datetime.time) else "" if value is None else str(value)


def as_grid(worksheet: Worksheet, words: Mapping[str, float]) -> Grid:
    """The cells of `worksheet`."""
    rows, filled, width = [], 0, 0
    for row in worksheet.rows:
        rows.append(row)
        filled, width = filled + bool(row), max(width, len(row))
        check_extent(filled, width)
    misread = ""
    if _fill_merged(rows, worksheet.merges):
        misread = "took a merged cell for blank beyond its first cell"
    elif any(Padded in map(type, row) for row in rows):
        misread = "dropped the zeros that the sheet shows before a number"
    return replace(Grid.of(_with_times_read(rows), words), misread=misread)


def check_extent(rows: int, columns: int) -> None:
    """Refuse a sheet of this size before it is laid out."""
    if rows * columns > MOST_CELLS:
        raise InputError(f"the table is too large: the limit is {MOST_CELLS:,} cells")


def _fill_merged(rows: list[list[Stored]], merges: list[Merge]) -> bool:
    """A merged cell holds in all its cells, unless it is a title or only makes a row or a column wider.

    Returns whether that changed any cell.
    """
    if not merges:
        return False
    counts = [len(row) - row.count("") for row in rows]
    used = {at for row in rows for at, cell in enumerate(row) if cell != ""}
    width, area = max(used, default=-1) + 1, 0
    for merge in merges:
        top, left = merge.rows.start, merge.columns.start
        if top >= len(rows) or left >= len(rows[top]) or counts[top] == 1:
            continue
        lines, columns = (
            range(top, min(merge.rows.stop, len(rows))),
            range(left, min(merge.columns.stop, width)),
        )
        check_extent(1, area := area + len(lines) * len(columns))
        for line in filter(counts.__getitem__, lines):
            rows[line] += [""] * (columns.stop - len(rows[line]))
            for at in used.intersection(columns):
                rows[line][at] = rows[top][left]
    return counts != [len(row) - row.count("") for row in rows]


def _with_times_read(rows: list[list[Stored]]) -> list[list[Cell]]:
    """A workbook stores 2:30 alike as a time and a duration. It is a duration in a table without numbers."""
    kinds = [set(map(type, row[1:])) for row in rows]
    header = next((at for at, row in enumerate(rows) if len(row) - row.count("") > 1), 0)
    are_durations = not any(float in kind or Amount in kind for kind in kinds[header + 1 :])

    def read(cell: Stored, is_inside: bool) -> Cell:
        if not isinstance(cell, datetime.time):
            return str(cell) if isinstance(cell, Padded) else cell
        minutes = 60 * cell.hour + cell.minute + (cell.second + cell.microsecond / 1e6) / 60
        return Duration(str(cell), minutes) if is_inside and are_durations else str(cell)

    return [
        [read(cell, at > header and column > 0 and row[0] != "") for column, cell in enumerate(row)]
        for at, row in enumerate(rows)
    ]
