"""The sheets of a workbook, whichever library reads it."""

import warnings
from collections.abc import Mapping

from ..._model.errors import EvenhandError, InputError
from .archive import is_open_document
from .grid import Grid
from .other_workbooks import read_other_workbook
from .worksheet import as_grid
from .xlsx import read_xlsx

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    """Whether `data` is a zip archive, as xlsx and ods are, or a compound file, as xls is."""
    return data.startswith((_ZIP, _COMPOUND))


def read_workbook(data: bytes, sheet: str | None, words: Mapping[str, float]) -> dict[str, Grid]:
    """The sheet of this name, or else every visible sheet, by name. Empty ones are left out."""
    try:
        read = read_other_workbook if data.startswith(_COMPOUND) or is_open_document(data) else read_xlsx
        with warnings.catch_warnings(action="ignore"):
            grids = {worksheet.title: as_grid(worksheet, words) for worksheet in read(data, sheet)}
    except (EvenhandError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:
        # A damaged file fails in zipfile, zlib, an XML parser or the library, each with errors of its own.
        # A panic in calamine is not even an `Exception`.
        kind = "is no old xls file, has a password or " if data.startswith(_COMPOUND) else ""
        raise InputError(f"the workbook {kind}is damaged and cannot be read ({error})") from error
    if not (filled := {name: grid for name, grid in grids.items() if grid.trimmed().height}):
        raise InputError("the workbook is empty" if sheet is None else f"the sheet {sheet!r} is empty")
    return filled
