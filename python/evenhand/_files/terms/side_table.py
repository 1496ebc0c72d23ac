"""The small files that give a term: seats, groups, conflicts or pairs."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeVar

from ..._model.errors import InputError
from ..file_errors import naming
from ..text.decoding import decode, folded, read_bytes
from ..text.delimited import split
from ..text.grid import Grid
from ..text.workbook import is_workbook, read_workbook
from .columns import HEADER_ROWS, without_ignored
from .stated import Text

T = TypeVar("T")


@dataclass(frozen=True)
class SideFiles:
    """How the files of terms are read, and what is to be said about them."""

    encoding: str | None = None
    """That of the main file, and so only a second guess."""
    ignore: Sequence[str] = ()
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _data: dict[Text, bytes] = field(default_factory=dict, init=False)
    """One file may serve several terms, and a pipe can be read only once."""

    def read(
        self, path: Text, read: Callable[[Grid, str | None], T], read_json: Callable[[str], T] | None = None
    ) -> T:
        """What `read` makes of the cells and their delimiter. The sheets that it accepts must agree."""

        def read_rest(grid: Grid, delimiter: str | None) -> T:
            if not (grid := without_ignored(grid, self.ignore).trimmed()).height:
                raise InputError("the file is empty")
            return read(grid, delimiter)

        with naming(path):
            content = self._content(path)
            if not isinstance(content, str):
                return _of_one_sheet(content, read_rest)
            if content.lstrip().startswith("{"):
                if read_json is None:
                    raise InputError("this term is read from a table; in JSON, give it beside the valuations")
                return read_json(content)
            return read_rest(*_cells(content))

    def ignored_in(self, path: Text) -> list[str]:
        """Those of `ignore` that head a column of this file."""
        with naming(path):
            content = self._content(path)
            if isinstance(content, str) and content.lstrip().startswith("{"):
                return []
            grids = [_cells(content)[0]] if isinstance(content, str) else content.values()
        top = {folded(label) for grid in grids for label in grid.trimmed()[:HEADER_ROWS, :].labels()}
        return [name for name in self.ignore if folded(name) in top]

    def _content(self, path: Text) -> str | dict[str, Grid]:
        if path not in self._data:
            with open(path, "rb") as file:
                self._data[path] = read_bytes(file)
        if is_workbook(data := self._data[path]):
            return _pairs_if_result(read_workbook(data, None, {}))
        with suppress(InputError):
            return decode(data, self.encoding and "utf-8", [])
        return decode(data, self.encoding, [])


def _cells(text: str) -> tuple[Grid, str]:
    lines = [line for line in text.splitlines() if line.strip()]
    equated = all(line.count("=") == 1 and not set(line) & set(',;\t"') for line in lines)
    rows, delimiter = split(text, "=" if equated else None)
    return Grid.of(rows, {}).trimmed(), delimiter


def _pairs_if_result(grids: dict[str, Grid]) -> dict[str, Grid]:
    """Of a workbook that evenhand wrote, the first sheet as a CSV result would have it."""
    (title, first), *_ = grids.items()
    if not (title.startswith("By ") and "Terms" in grids and first.width > 1):
        return grids
    for at, heading in enumerate(["agent", "item"]):
        first = first.with_column(at, [heading, *first[1:, [at]].labels()])
    headings = first[:1, :].labels()
    kept = [headings.index(name) for name in ("value", "session", "payment") if name in headings]
    return {title: first[:, [0, 1, *kept]]}


def _of_one_sheet(grids: dict[str, Grid], read: Callable[[Grid, str | None], T]) -> T:
    found: dict[str, T] = {}
    faults: list[str] = []
    for name, grid in grids.items():
        try:
            found[name] = read(grid.trimmed(), None)
        except InputError as error:
            faults.append(f"sheet {name!r}: {error}")
    if any(each != next(iter(found.values())) for each in found.values()):
        raise InputError(
            f"the sheets {', '.join(map(repr, found))} could each be meant; keep one in the file"
        )
    if not found:
        raise InputError("; ".join(faults))
    return next(iter(found.values()))
