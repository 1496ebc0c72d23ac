"""Which rows of a page are titles, which are headings, and which are to be ignored."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...._model.errors import InputError
from ...._model.labels import near_match
from ...doubt import Doubt, Offer
from ...options import ReadOptions
from ...text.decoding import tidy
from ...text.grid import Grid
from ...text.numbers import Kind
from ...text.vocabulary import NOTES, is_corner
from ..sheet import SAMPLED, Sheet, describe_rows
from .exports import joined_headings, poll_rows, recognised


@dataclass(frozen=True)
class Page:
    """The cells of a file, or of one sheet of a workbook."""

    grid: Grid
    options: ReadOptions
    delimiter: str | None

    @cached_property
    def cells(self) -> Grid:
        """Without the rows to skip, and without empty rows and columns."""
        return self.grid[self.grid.rows >= self.options.skip_rows, :].trimmed()

    @cached_property
    def form(self) -> Sheet | None:
        """The page as answers under headings. It may lack those only if the options name the columns."""
        options, count = self.options, self.options.rows_of_headings
        if not self.cells.height or (count == 0 and not options.states_columns):
            return None
        if count is None and (poll := poll_rows(self.cells)):
            sheet = self.sheet(*poll)
        else:
            sheet = self.sheet(_titles_of_form(self.cells, count), 1 if count is None else count)
        sheet = recognised(sheet) if sheet.top.height == 1 else sheet
        if sheet.top.height and sheet.top.holds(Kind.TEXT).all():
            # As where the exports of two classes were pasted together.
            sheet = sheet.without_rows(
                (sheet.body.codes == sheet.top.codes[0]).all(axis=1), "the header again"
            )
        if not sheet.body.height or not (
            count is not None or options.states_columns or sheet.top.holds(Kind.TEXT).any()
        ):
            return None
        if _unknown_to_ignore(sheet) or not (sheet := _ignoring(sheet)).body.height:
            return None
        return sheet

    @cached_property
    def table(self) -> Sheet:
        """The page as a table, with its first row as the header until `headless` says otherwise."""
        options, count = self.options, self.options.rows_of_headings
        if not self.cells.height:
            raise InputError("the file holds no table")
        is_tall = (count or 0) > 1
        titles = _titles_of_form(self.cells, count) if is_tall else _titles_of_table(self.cells, count)
        sheet = self.sheet(titles, count or 1)
        if unknown := _unknown_to_ignore(sheet):
            hint = near_match(unknown[0], sheet.headings + sheet.cells(0))
            raise InputError(f"no row or column to ignore begins with {unknown[0]!r}{hint}")
        sheet = _ignoring(sheet)
        if count != 0 and sheet.body.height and not options.value_columns:
            sheet = replace(sheet, aside=sheet.aside | _remarks(sheet))
        if not sheet.free:
            raise InputError("the file holds no table")
        sheet = sheet.without_rows(
            sheet.body[:, sheet.free].holds(Kind.EMPTY).all(axis=1), "no name or value"
        )
        _refuse_footnote(whole(sheet))
        return sheet

    def sheet(self, titles: int, header_rows: int) -> Sheet:
        """The page with so many rows of titles, and then so many of headings."""
        grid = self.cells[titles:, :].trimmed() if titles else self.cells
        top, body = grid[:header_rows, :], grid[header_rows:, :]
        left_out = (f"{describe_rows((self.cells.rows[:titles] + 1).tolist())} (title)",) if titles else ()
        return Sheet(self.options, self.delimiter, top, joined_headings(top), body, left_out)


def headless(sheet: Sheet) -> Sheet:
    """`sheet` with its header as a row of the body."""
    return replace(sheet, top=sheet.top[:0, :], headings=[""] * sheet.top.width, body=_rows(sheet))


def whole(sheet: Sheet) -> Grid:
    """The free columns, with the last row of headings."""
    return _rows(sheet) if len(sheet.free) == sheet.body.width else _rows(sheet)[:, sheet.free]


def _rows(sheet: Sheet) -> Grid:
    return sheet.top[-1:, :].above(sheet.body)


def _titles_of_form(grid: Grid, header_rows: int | None) -> int:
    """Titles are rows of one cell, or of a caption and its entry, above the first wider row."""
    filled = ~grid[:SAMPLED, :].holds(Kind.EMPTY)
    if header_rows not in (None, 1):
        return int(np.argmax(filled[:, 1:].any(axis=1))) if header_rows else 0
    counts = filled.sum(axis=1)
    cornerless = (counts == 2) & ~filled[:, 0] & (counts.max() == 3)
    return int(np.argmax((counts >= min(3, int(counts.max()))) | cornerless))


def _titles_of_table(grid: Grid, header_rows: int | None) -> int:
    """The same where there may be no header, so that a short row could be an agent's."""
    filled, text = ~grid.holds(Kind.EMPTY), grid.holds(Kind.TEXT)
    counts = filled.sum(axis=1)
    if counts.max() == 1:
        return 0
    top = int(np.argmax(counts >= min(3, int(counts.max()))))
    left = int(filled[top:].any(axis=0).argmax())
    worded = text[top, left + 1 :].any()
    headed = worded or is_corner(grid.label(top, left)) or not filled[top, left]
    for row in range(top):
        start = int(filled[row].argmax())
        apart = grid.rows[top] - grid.rows[row] > top - row
        if not (text[row, start] or worded) or (
            start > left and counts[row] >= counts[top] - 1 and not headed
        ):
            return row
        if counts[row] == 2 and not (start <= left and headed and (apart or counts[top] > 3)):
            return row
        if row == top - 1 and start == left and text[top, left] and not (headed or apart or header_rows):
            if header_rows == 0:
                return row
            title = Offer("if it is a title", {"skip_rows": grid.line(row)})
            raise Doubt(
                f"{grid.quote(row, start)}, alone in its row",
                title,
                Offer("if it is a name", {"header": False}),
            )
    return top


def _unknown_to_ignore(sheet: Sheet) -> list[str]:
    known = {*sheet.headings, *sheet.cells(0)} if sheet.options.ignore else set()
    return [name for name in map(tidy, sheet.options.ignore) if name not in known]


def _ignoring(sheet: Sheet) -> Sheet:
    if not (names := set(map(tidy, sheet.options.ignore))):
        return sheet
    columns = {at for at, heading in enumerate(sheet.headings) if heading in names}
    sheet = sheet.without_rows([name in names for name in sheet.cells(0)], "ignored")
    return replace(sheet, aside=sheet.aside | columns)


def _remarks(sheet: Sheet) -> set[int]:
    """The columns that are headed as remarks and hold no value. The first may hold the names."""
    return {
        at
        for at in np.flatnonzero(~sheet.body.holds(Kind.VALUE).any(axis=0)).tolist()
        if NOTES.fullmatch(heading := sheet.headings[at])
        and (sheet.free[:1] != [at] or heading.lower() == "timestamp")
        and at not in sheet.named
    }


def _refuse_footnote(grid: Grid) -> None:
    """A line of text set apart below the table could pass for an agent whose values are all missing."""
    filled = np.flatnonzero((~grid[:, 1:].holds(Kind.EMPTY)).any(axis=1))
    if len(filled) and grid.rows[-1] - grid.rows[filled[-1]] > grid.height - 1 - filled[-1]:
        raise Doubt(
            f"{grid.quote(-1, 0)}, alone below the table (if it is a name, delete the empty row above it)",
            Offer("if it is a note", {"ignore": grid[filled[-1] + 1 :, :1].labels()}),
        )
