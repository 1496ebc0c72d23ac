"""The cells of an xlsx workbook, read by openpyxl."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from ..._model.errors import InputError
from ..._model.extras import import_optional
from .archive import prepared
from .cells import Amount, Formula
from .numbers import unit_of_format
from .worksheet import Merge, Padded, Stored, Worksheet, chosen_titles, stored

_SHEET_ROWS = 1_048_576
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_MERGED = re.compile(rb"""mergeCell\s+ref\s*=\s*["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")


def read_xlsx(data: bytes, sheet: str | None) -> Iterator[Worksheet]:
    """The sheet of this name, or else every visible sheet."""
    data, stale = prepared(data)
    openpyxl = import_optional("openpyxl", "reading an xlsx file")
    typed, computed = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
        for only in (False, True)
    )
    for title in chosen_titles(
        {page.title: page.sheet_state == "visible" for page in typed.worksheets}, sheet
    ):
        # openpyxl reports merged cells only if it loads a whole sheet, and fills each of their cells.
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            merged = _MERGED.findall(archive.read(typed[title]._worksheet_path))  # noqa: SLF001
        corners = (openpyxl.utils.range_boundaries(cells.decode()) for cells in merged)
        merges = [
            Merge(range(top - 1, bottom), range(left - 1, right)) for left, top, right, bottom in corners
        ]
        yield Worksheet(title, _rows(typed[title], computed[title], stale), merges)


def _rows(typed: Any, computed: Any, stale: bool) -> Iterator[list[Stored]]:
    """Rows of values. The sheet is parsed a second time only as far as its last formula."""
    # Some programs record a wrong size, and openpyxl would cut the sheet to it.
    typed.reset_dimensions()
    computed.reset_dimensions()
    results = enumerate(computed.iter_rows())
    for row, cells in enumerate(typed.iter_rows()):
        if row >= _SHEET_ROWS:
            raise InputError(f"the workbook is damaged: a sheet has more than {_SHEET_ROWS:,} rows")
        # A cell may have a style and nothing else, however far to the right.
        cells = cells[: next((at for at in range(len(cells), 0, -1) if cells[at - 1].value is not None), 0)]
        if any(cell.data_type == "f" for cell in cells):
            saved = next(line for at, line in results if at == row)
            yield [_result(cell, result, stale) for cell, result in zip(cells, saved, strict=False)]
        else:
            yield list(map(_content, cells))


def _result(cell: Any, saved: Any, stale: bool) -> Stored:
    """A program that cannot compute a formula saves nothing with it, or 0 and a request to compute it."""
    if cell.data_type != "f":
        return _content(saved)
    # Under a format for dates, a 0 arrives as midnight.
    placeholder = stale and saved.value in (None, 0, datetime.time())
    if placeholder or (saved.value is None and saved.data_type != "str"):
        return Formula(cell.value if isinstance(cell.value, str) else "=")
    return _content(saved)


def _content(cell: Any) -> Stored:
    if cell.value is None:
        return ""
    value = stored(cell.value)
    if isinstance(value, str):
        return _unescaped(value)
    code = _number_format(cell)
    if isinstance(value, datetime.time) and "AM/PM" in code:
        return str(value)
    if not isinstance(value, float) or not code:
        return value
    # An id such as 00123 is stored as 123, with a format that pads it.
    if len(code) > 1 and not code.strip("0") and value.is_integer() and value >= 0:
        return Padded(f"{value:.0f}".zfill(len(code)))
    return Amount(value, unit) if (unit := unit_of_format(code)) else value


def _number_format(cell: Any) -> str:
    try:
        return str(cell.number_format or "") if cell.has_style else ""
    except IndexError:
        # Some programs refer to a style that they never wrote.
        return ""


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
