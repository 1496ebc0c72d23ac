"""The cells of a sheet, each distinct one interpreted once, and the places they came from."""

import re
import reprlib
from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._model.arrays import Mask, Positions
from ..._model.errors import InputError
from .cells import Amount, Cell, Duration, Formula
from .decoding import tidy
from .numbers import Kind, interpret_all

MOST_CELLS = 20_000_000

UNCOMPUTED = "a formula has a value only once a spreadsheet program has opened and saved the file"

_ERRORS = re.compile(r"#(?:N/A|NAME\?|GETTING_DATA|(?:DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC|FIELD|ERROR)!)")
_QUOTER = reprlib.Repr()
_QUOTER.maxstring = 60


@dataclass(frozen=True)
class Grid:
    """A rectangle of cells. Slicing keeps each cell's place in the file, for messages."""

    codes: NDArray[np.int32]
    """For each cell, its position in `contents` and `meanings`."""
    rows: Positions
    columns: Positions
    contents: list[Cell]
    meanings: NDArray[Any]
    misread: str = ""
    """How the releases that saved formats 1 and 2 misread these cells of a workbook, if they did."""

    @classmethod
    def of(cls, lines: Iterable[Sequence[Cell]], words: Mapping[str, float]) -> "Grid":
        """The grid of these rows, which may differ in length."""
        distinct: dict[Cell, int] = defaultdict(count(1).__next__, {"": 0})
        flat = array("i")
        rows, lengths, width = [], [], 0
        for row, line in enumerate(lines):
            if line:
                rows.append(row)
                lengths.append(len(line))
                width = max(width, len(line))
            if max(len(rows) * width, row) > MOST_CELLS:
                raise InputError(f"the table is too large: the limit is {MOST_CELLS:,} cells")
            flat.extend(map(distinct.__getitem__, line))
        codes = np.zeros((len(rows), width), np.int32)
        codes[np.arange(width) < np.array(lengths)[:, None]] = np.asarray(flat)
        contents = list(distinct)
        return cls(
            codes, np.array(rows, np.int64), np.arange(width), contents, interpret_all(contents, words)
        )

    def __getitem__(self, index: tuple[Any, Any]) -> "Grid":
        rows, columns = index
        codes = self.codes[rows][:, columns]
        return replace(self, codes=codes, rows=self.rows[rows], columns=self.columns[columns])

    @property
    def height(self) -> int:
        """The number of rows."""
        return len(self.rows)

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.columns)

    def above(self, rest: "Grid") -> "Grid":
        """These rows and then those of `rest`, which is cut from the same grid."""
        return replace(rest, codes=np.vstack([self.codes, rest.codes]), rows=np.append(self.rows, rest.rows))

    def holds(self, kind: Kind) -> Mask:
        """Which cells are of this kind."""
        matches: Mask = self.meanings["kind"][self.codes] == kind
        return matches

    def trimmed(self) -> "Grid":
        """Without empty rows and columns."""
        filled = ~self.holds(Kind.EMPTY)
        return self[filled.any(axis=1), filled.any(axis=0)]

    def labels(self) -> list[str]:
        """Every cell as a label, row by row."""
        codes = self.codes.ravel().tolist()
        spelled = {code: _as_label(self.contents[code]) for code in set(codes)}
        return list(map(spelled.__getitem__, codes))

    def lines(self) -> list[list[str]]:
        """The same, with a list for each row."""
        labels = self.labels()
        return [labels[at * self.width : (at + 1) * self.width] for at in range(self.height)]

    def numbered(self, column: int) -> tuple[tuple[str, ...], Positions]:
        """A column's distinct labels in the order met, and each row's position among them."""
        _, firsts, which = np.unique(self.codes[:, column], return_index=True, return_inverse=True)
        order = np.argsort(firsts)
        # Cells that were typed differently may still be one label.
        positions: dict[str, int] = {}
        numbers = np.empty(len(order), np.int64)
        labels = self[firsts[order], [column]].labels()
        numbers[order] = [positions.setdefault(label, len(positions)) for label in labels]
        return tuple(positions), numbers[which]

    def texts(self) -> list[str]:
        """Every cell as a label, but with its line breaks."""
        cells = map(self.contents.__getitem__, self.codes.ravel().tolist())
        return [cell if isinstance(cell, str) else _as_label(cell) for cell in cells]

    def without(self, cells: Mask) -> "Grid":
        """With these cells blank."""
        return replace(self, codes=np.where(cells, 0, self.codes))

    def with_column(self, column: int, labels: list[str]) -> "Grid":
        """With `labels` in the cells of a column."""
        added = Grid.of([labels], {})
        codes = self.codes.copy()
        codes[:, column] = added.codes[0] + len(self.contents)
        meanings = np.concatenate([self.meanings, added.meanings])
        return replace(self, codes=codes, contents=self.contents + added.contents, meanings=meanings)

    def check_names(self) -> None:
        """Refuse a cell that is too damaged to name an agent or an item."""
        for code in np.unique(self.codes).tolist():
            cell = self.contents[code]
            if isinstance(cell, Formula):
                raise InputError(f"{self.quote(*first(self.codes == code))}, which is no name; {UNCOMPUTED}")
            if isinstance(cell, str) and (_ERRORS.fullmatch(cell.strip()) or "\0" in cell.strip("\0 ")):
                raise InputError(f"{self.quote(*first(self.codes == code))}, which is no name; correct it")

    def with_words(self, words: Mapping[str, float]) -> "Grid":
        """The same cells, where these words have values."""
        used = np.unique(self.codes)
        meanings = self.meanings.copy()
        meanings[used] = interpret_all([self.contents[code] for code in used], words)
        return replace(self, meanings=meanings)

    def label(self, row: int, column: int) -> str:
        """One cell as a label."""
        return _as_label(self.contents[self.codes[row, column]])

    def letter(self, column: int) -> str:
        """A column's name in a spreadsheet."""
        name, rest = "", int(self.columns[column]) + 1
        while rest:
            rest, digit = divmod(rest - 1, 26)
            name = chr(ord("A") + digit) + name
        return name

    def line(self, row: int) -> int:
        """A row's number in a spreadsheet."""
        return int(self.rows[row]) + 1

    def place(self, row: int, column: int) -> str:
        """A cell in a message: "cell B3"."""
        return f"cell {self.letter(column)}{self.line(row)}"

    def quote(self, row: int, column: int) -> str:
        """A cell and what it holds: "cell B3 is 'ten'"."""
        label, cell = self.label(row, column), self.contents[self.codes[row, column]]
        if isinstance(cell, Amount):
            label = f"{100 * cell.number:g}%" if cell.unit == "%" else f"{label} {cell.unit}"
        return f"{self.place(row, column)} is {_QUOTER.repr(label) if label else 'blank'}"


def first(cells: Mask) -> tuple[int, int]:
    """The row and column of the first marked cell."""
    return divmod(int(cells.argmax()), int(cells.shape[1]))


def _as_label(cell: Cell) -> str:
    if isinstance(cell, str | Formula | Duration):
        return tidy(cell if isinstance(cell, str) else cell.text)
    return repr(cell.number if isinstance(cell, Amount) else cell).removesuffix(".0")
