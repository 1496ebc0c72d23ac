"""The cells of an ods or an xls workbook, read by python-calamine."""

import io
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from ..._model.extras import import_optional
from .archive import check_size, is_open_document
from .worksheet import Merge, Stored, Worksheet, check_extent, chosen_titles, stored

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def read_other_workbook(data: bytes, sheet: str | None) -> Iterator[Worksheet]:
    """The sheet of this name, or else every visible sheet."""
    calamine = import_optional("python_calamine", "reading an ods or xls file")
    merges = _merges_of_open_document(data) if is_open_document(data) else {}
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    is_visible = {
        page.name: page.visible == calamine.SheetVisibleEnum.Visible
        for page in book.sheets_metadata
        if page.typ == calamine.SheetTypeEnum.WorkSheet
    }
    for title in chosen_titles(is_visible, sheet):
        page = book.get_sheet_by_name(title)
        check_extent(*(last + 1 for last in page.end or (0, 0)))
        own = [
            Merge(range(top, bottom + 1), range(left, right + 1))
            for (top, left), (bottom, right) in page.merged_cell_ranges or []
        ]
        yield Worksheet(title, map(_row, page.to_python(skip_empty_area=False)), merges.get(title, own))


def _row(values: list[object]) -> list[Stored]:
    return list(map(stored, values))


def _merges_of_open_document(data: bytes) -> dict[str, list[Merge]]:
    """calamine reports none. It lays out every repeated cell, so a sheet's extent is checked here too."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(archive, len(data))
        content = ElementTree.fromstring(archive.read("content.xml"))
    return {table.get(f"{_TABLE}name", ""): list(_merges(table)) for table in content.iter(f"{_TABLE}table")}


def _merges(table: ElementTree.Element) -> Iterator[Merge]:
    def count(element: ElementTree.Element, what: str) -> int:
        return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)

    top = width = 0
    for row in table.iter(f"{_TABLE}table-row"):
        left, bottom = 0, top + count(row, "rows-repeated")
        for cell in row:
            rows, columns = count(cell, "rows-spanned"), count(cell, "columns-spanned")
            if rows * columns > 1:
                yield Merge(range(top, top + rows), range(left, left + columns))
            left += count(cell, "columns-repeated")
            if len(cell) or any("value" in name or "formula" in name for name in cell.attrib):
                check_extent(bottom, width := max(width, left))
        top = bottom
