"""Cells whose rows have their roles: headings on top, then a row for each agent or pair."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

import numpy as np
from numpy.typing import ArrayLike

from ..._model.errors import InputError
from ..._model.labels import LISTED, near_match
from ..._report.wording import series, shown
from ..options import ReadOptions
from ..text.decoding import folded, tidy
from ..text.grid import Grid
from ..text.numbers import Kind

# Readings are proposed from this many rows, so that a large table of values is not searched for rankings.
SAMPLED = 300
_LETTERS = re.compile(r"([A-Z]{1,4})(?::([A-Z]{1,4}))?")


@dataclass(frozen=True)
class Sheet:
    """Headings, which are blank if there is no header, and the rows below them."""

    options: ReadOptions
    delimiter: str | None
    """What separated the cells, or None in a workbook."""
    top: Grid
    headings: list[str]
    body: Grid
    left_out: tuple[str, ...] = ()
    """The rows that are neither headings nor body, in phrases."""
    aside: frozenset[int] = frozenset()
    """The columns that are not to be read."""
    system: str = ""
    """What wrote the file, if its headings tell."""
    misread: str = ""
    _answers: dict[int, list[str]] = field(default_factory=dict, init=False)

    @cached_property
    def sample(self) -> Grid:
        """The first rows of the body."""
        return self.body[:SAMPLED, :]

    @cached_property
    def named(self) -> list[int]:
        """The columns that the options give for the agents."""
        return self.find("agent_columns") or self.find("columns")[:1]

    @cached_property
    def stated(self) -> list[int]:
        """The columns that the options give for values or choices."""
        return self.find("value_columns") or self.find("choice_columns") or self.find("columns")[1:]

    @cached_property
    def session(self) -> int | None:
        """The column that the options give for the session."""
        name = self.options.session_column
        return None if name is None else self.find_one(name, "session_column")

    @cached_property
    def free(self) -> list[int]:
        """The columns that are not set aside, for a term or otherwise."""
        terms = [self.find_one(name, "term_columns") for name in self.options.term_columns]
        taken = self.aside | {self.session, *terms}
        return [column for column in range(self.body.width) if column not in taken]

    @cached_property
    def open_columns(self) -> list[int]:
        """The columns in which values or choices may stand."""
        return self.stated or [column for column in self.free if column not in self.named]

    @cached_property
    def text_columns(self) -> list[int]:
        """Those of the open columns in which some answer is text."""
        texts = self.sample.holds(Kind.TEXT).sum(axis=0).tolist()
        return [column for column in self.open_columns if texts[column]]

    @cached_property
    def is_numeric(self) -> list[bool]:
        """Which columns hold numbers, and no more texts than numbers."""
        numbers, texts = (self.sample.holds(kind).sum(axis=0) for kind in (Kind.VALUE, Kind.TEXT))
        return list(map(bool, numbers >= np.maximum(texts, 1)))

    def answers(self, column: int) -> list[str]:
        """A column's answers in the first rows, without the blank ones."""
        if column not in self._answers:
            cells = self.sample[:, [column]]
            self._answers[column] = cells[
                (cells.holds(Kind.TEXT) | cells.holds(Kind.VALUE))[:, 0], :
            ].labels()
        return self._answers[column]

    def cells(self, column: int | None) -> list[str]:
        """A column's cell in every row, or blanks."""
        return [""] * self.body.height if column is None else self.body[:, [column]].labels()

    def without_rows(self, rows: ArrayLike, why: str) -> "Sheet":
        """Without these rows of the body, which are named as left out."""
        if not (gone := np.array(rows, np.bool_)).any():
            return self
        phrase = f"{describe_rows((self.body.rows[gone] + 1).tolist())} ({why})"
        return replace(self, body=self.body[~gone, :], left_out=(*self.left_out, phrase))

    def describe(self, *columns: int) -> str:
        """Columns in a message: "column C ('Name')"."""
        if len(columns) > LISTED:
            return self.outline(columns)
        headings = (self.headings[at] and f" ({shown(self.headings[at], 30)!r})" for at in columns)
        phrases = list(map(str.__add__, map(self.body.letter, columns), headings))
        return f"column{'s' * (len(columns) > 1)} {series(phrases)}"

    def outline(self, columns: Sequence[int]) -> str:
        """Columns by their letters alone: "columns B to F and H"."""
        runs = [run.replace(":", " to ") for run in self._runs(columns)]
        return f"column{'s' * (len(columns) > 1)} {series(runs)}"

    def spell(self, columns: Sequence[int]) -> list[str]:
        """Columns as an option names them: by heading if that is plain, and else by letter."""
        headings = [self.headings[at] for at in columns[:LISTED]]
        is_plain = all(
            re.fullmatch(r"\w[\w ]{0,19}", text) and self.headings.count(text) == 1 for text in headings
        )
        if is_plain and len(columns) <= LISTED:
            return headings
        taken = set(map(folded, self.headings))
        return [f"{run}:{run}" if run.lower() in taken else run for run in self._runs(columns)]

    def _runs(self, columns: Sequence[int]) -> list[str]:
        runs = np.split(np.array(columns), np.flatnonzero(np.diff(columns) != 1) + 1)
        return [":".join(dict.fromkeys(map(self.body.letter, run[[0, -1]]))) for run in runs]

    def find(self, option: str) -> list[int]:
        """The columns that an option names: by heading, by letters, or by the start of several headings."""
        columns = [at for name in getattr(self.options, option) for at in self._find(tidy(name), option)]
        if twice := [column for column, times in Counter(columns).items() if times > 1]:
            raise InputError(f"{option} names {self.describe(twice[0])} twice")
        return columns

    def find_one(self, name: str, option: str) -> int:
        """The one column of this name."""
        if len(columns := self._find(tidy(name), option)) > 1:
            raise InputError(f"{option}: {name!r} could be {self.describe(*columns)}; give one in full")
        return columns[0]

    def _find(self, name: str, option: str) -> list[int]:
        exact = [at for at, heading in enumerate(self.headings) if heading == name]
        alike = exact or [at for at, heading in enumerate(self.headings) if folded(heading) == folded(name)]
        if len(alike) > 1:
            letters = " and ".join(map(self.body.letter, alike[:LISTED]))
            raise InputError(f"{option}: {letters} are each headed {name!r}; give the letter of one")
        if not alike and (span := _LETTERS.fullmatch(name)):
            low, high = (
                reduce(lambda n, c: 26 * n + ord(c) - 64, end or span[1], 0) for end in span.groups()
            )
            alike = np.flatnonzero((low <= self.body.columns + 1) & (self.body.columns < high)).tolist()
        begun = (at for at, heading in enumerate(self.headings) if folded(heading).startswith(folded(name)))
        if not (found := alike or list(begun)):
            raise InputError(f"{option}: no column is headed {name!r}{near_match(name, self.headings)}")
        return found


def describe_rows(lines: Sequence[int]) -> str:
    """Rows in a message: "rows 2, 5 and 9"."""
    return f"row{'s' * (len(lines) > 1)} {series(list(map(str, lines[:LISTED])), len(lines))}"


def split_question(heading: str) -> tuple[str | None, str]:
    """The question and the item in "Rank these [Chess]". Any other heading is an item with no question."""
    question, _, item = heading.partition("[")
    return (question.strip(), item[:-1].strip()) if item[1:].endswith("]") else (None, heading)
