"""Reading an instance from a file, a buffer or the object of a JSON file."""

import codecs
import json
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import IO, Any, Literal, Unpack

from .._model.arguments import Terms, Unranked
from .._model.errors import InputError, ReadingWarning
from .._model.instance import Instance
from .added_scores import beside
from .doubt import Doubt
from .file_errors import naming
from .formats import Contents
from .options import COLUMN_LISTS, ReadOptions
from .text.decoding import MOST_BYTES
from .with_terms import load

_EMPTY_IF_NONE = ("words", "add", *COLUMN_LISTS)


def read_instance(
    path: str | os.PathLike[str] | IO[str] | IO[bytes] | dict[str, Any],
    *,
    transpose: bool = False,
    chores: bool = False,
    words: Mapping[str, float | str] | None = None,
    layout: Literal["table", "triples", "choices", "ticks", "poll"] | None = None,
    header: bool | None = None,
    names: bool | None = None,
    totals: bool | None = None,
    skip_rows: int = 0,
    ignore: Sequence[str] = (),
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    ranks: bool = False,
    columns: Sequence[str] | None = None,
    unranked: Unranked = "last",
    keep_last: bool = False,
    agent_columns: Sequence[str] | None = None,
    value_columns: Sequence[str] | None = None,
    choice_columns: Sequence[str] | None = None,
    header_rows: int | None = None,
    session_column: str | None = None,
    among: int | Sequence[str] | None = None,
    add: Mapping[str | os.PathLike[str], float] | None = None,
    **terms: Unpack[Terms],
) -> Instance:
    """Read values, rankings or bids from a CSV, TSV, xlsx, ods, xls, JSON, npy or PrefLib file.

    An option left at None is worked out from the file. Where the file could be read in two ways, an error or
    a `ReadingWarning` names the options for each.

    Args:
        path: The file, an open file or buffer of text or bytes, or the object of a JSON file as a dict.
        transpose: Rows are items and columns are agents.
        chores: The numbers are costs, to be negated.
        words: What words in cells mean: a number, or "forbidden".
        layout: A table of agents by items; an agent, an item and a value on each line; rankings by name;
            the same with the items of one cell tied; or a poll on who can take which slot.
        header: Whether the first row holds labels.
        names: Whether the first column holds labels.
        totals: Whether a row or column that looks like totals is that, and is left out.
        skip_rows: How many rows at the top are no part of the table.
        ignore: Rows and columns to leave out, by their first cell; or keys of a JSON object.
        sheet: The name of a workbook's sheet.
        decimal: The decimal mark.
        delimiter: What separates cells.
        encoding: The encoding of a text file that has no byte-order mark.
        ranks: The numbers are places in a ranking, 1 the best.
        columns: The columns to read, by heading or letter: agent, item and value, or for rankings the agent
            and then the choices.
        unranked: What an item is to an agent that did not rank it: its "last" choice, or "forbidden".
        keep_last: Of several responses from one person, keep the last.
        agent_columns: The columns that together name an agent, by heading or letter.
        value_columns: The columns of values, or with `ranks` of places. "D:H" is a run of them.
        choice_columns: The columns that name items, the first choice first.
        header_rows: How many rows of headings there are.
        session_column: The column that gives the session of each row, such as its day.
        among: For one list of numbers that hold for everyone: how many agents there are, or their names.
        add: Further files of scores for the same pairs, each with the weight at which it is added.
        **terms: Terms for `Instance`. They replace the file's own, but forbidden pairs add up. A term may
            also be what its flag takes: the path of a file, or the heading of a column.

    Raises:
        InputError: The file cannot be opened, cannot be read, or could be read in two ways.
        InfeasibleError: Nobody may have an item that needs an owner.
        ImportError: The file is a workbook, and the library that reads it is not installed.
    """
    file = _as_json(path) if isinstance(path, dict) else _contents(path) if hasattr(path, "read") else path
    given = locals() | {"add": beside(file, add)}
    options = given.keys() & ReadOptions.__annotations__
    reading = ReadOptions(
        **{name: given[name] for name in options if given[name] is not None or name not in _EMPTY_IF_NONE}
    )
    try:
        source, _, resolved = load(file, reading, terms)
        with naming(file):
            instance = source.instance(resolved)
    except Doubt as doubt:
        raise InputError(str(doubt)) from None
    for warning in source.warnings:
        warnings.warn(f"{os.fspath(file)}: {warning}", ReadingWarning, stacklevel=2)
    return instance


def _contents(buffer: Any) -> Contents:
    name = name if isinstance(name := getattr(buffer, "name", None), str) else "<buffer>"
    with naming(name):
        try:
            data = buffer.read(MOST_BYTES + 1)
        except ValueError as error:
            raise InputError(f"it cannot be read ({error})") from None
    # The mark says that the text is decoded already, whatever `encoding` is given for other files.
    return Contents(name, codecs.BOM_UTF8 + data.encode(errors="replace") if isinstance(data, str) else data)


def _as_json(document: dict[str, Any]) -> Contents:
    def plain(entry: Any) -> Any:
        if not hasattr(entry, "tolist"):
            raise TypeError(f"it holds a {type(entry).__name__}")
        return entry.tolist()

    try:
        return Contents("<dict>", codecs.BOM_UTF8 + json.dumps(document, default=plain).encode())
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"this dict cannot be read as JSON: {error}; give such terms as arguments") from None
