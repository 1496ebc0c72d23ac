"""Writing the sheets of a result as an xlsx workbook."""

import io
import re
from typing import Any

from wcwidth import wcswidth

from .._model.errors import InputError
from .._model.extras import import_optional
from .figures import Figures
from .pairs import Column, Entry, looks_like_formula
from .sheets import sheets

_SHEET_ROWS, _SHEET_COLUMNS, _LONGEST_TITLE = 1_048_576, 16_384, 31
_NARROWEST, _WIDEST = 8, 80
# A heading needs this much more room than its text, for the button of the filter.
_BUTTON = 3
# What a workbook would take for an escape.
_NEEDS_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_NOT_IN_TITLES = re.compile(r"[\\/*?:\[\]']")


def as_workbook(figures: Figures) -> bytes:
    """The file. Every label is stored as text, so that none is computed or taken for a number or a date."""
    openpyxl = import_optional("openpyxl", "writing an xlsx file")
    contents = list(sheets(figures))
    if any(len(columns[0][1]) >= _SHEET_ROWS or len(columns) > _SHEET_COLUMNS for _, columns in contents):
        raise InputError(
            f"a sheet holds at most {_SHEET_ROWS:,} rows and {_SHEET_COLUMNS:,} columns; "
            "write the result to a .csv file"
        )
    book = openpyxl.Workbook(write_only=True)
    for title, columns in contents:
        # One letter is kept free for the number that tells two sheets of one title apart.
        _fill(openpyxl, book.create_sheet(_NOT_IN_TITLES.sub(" ", title)[: _LONGEST_TITLE - 1]), columns)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def _fill(openpyxl: Any, sheet: Any, columns: list[Column]) -> None:
    headings, cells = zip(*columns, strict=True)
    letters = [openpyxl.utils.get_column_letter(at + 1) for at in range(len(columns))]
    for letter, (heading, entries) in zip(letters, columns, strict=True):
        widest = max([wcswidth(heading) + _BUTTON, *map(_width, set(entries))])
        sheet.column_dimensions[letter].width = min(max(widest + 2, _NARROWEST), _WIDEST)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{letters[-1]}{len(cells[0]) + 1}"
    sheet.print_title_rows = "1:1"
    wrapped, bold = openpyxl.styles.Alignment(wrap_text=True, vertical="top"), openpyxl.styles.Font(bold=True)

    def cell(entry: Entry, font: Any = None) -> Any:
        if not isinstance(entry, str) or not entry:
            return None if entry == "" else entry
        made = openpyxl.cell.WriteOnlyCell(sheet, _NEEDS_ESCAPE.sub("_x005F_", entry))
        made.data_type = "s"
        if looks_like_formula(entry):
            # So that it stays text when someone edits it.
            made.quotePrefix = True
        if len(entry) > _WIDEST:
            made.alignment = wrapped
        if font:
            made.font = font
        return made

    sheet.append([cell(heading, bold) for heading in headings])
    for row in zip(*cells, strict=True):
        sheet.append(list(map(cell, row)))


def _width(entry: Entry) -> int:
    return wcswidth(entry) if isinstance(entry, str) else len(f"{entry:.10g}")
