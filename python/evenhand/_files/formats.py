"""Telling what kind of file this is, handing it to its reader, and applying the options that suit any."""

import io
import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from .._model.errors import InputError
from .added_scores import with_scores_added
from .doubt import AMONG_TWO, Doubt, Offer
from .file_errors import naming
from .layouts.array import read_array
from .layouts.json_instance import read_json
from .layouts.preflib import is_preflib, read_preflib
from .offers import Reader, advised
from .one_list import read_json_list, shared_among
from .options import ReadOptions
from .places import as_ranks, look_like_places
from .rosters import with_added, with_listed_items
from .session_rows import by_session
from .sheets.choose import read_book, read_page
from .sheets.detect.page import Page
from .source import Source
from .text.decoding import decode, read_bytes
from .text.delimited import split
from .text.grid import Grid
from .text.numbers import MINUTES
from .text.workbook import is_workbook, read_workbook


@dataclass(frozen=True)
class Contents:
    """What a buffer held. It passes for a path, so that it can be read again and named in messages."""

    name: str
    data: bytes

    def __fspath__(self) -> str:
        return self.name


def read_source(path: str | os.PathLike[str], reading: ReadOptions, listed_in: str = "items") -> Source:
    """What the file holds, with agents in rows and chores negative. `reading.items` came from `listed_in`."""
    notes: list[str] = []

    def finished(options: ReadOptions) -> Source:
        source = read(options)
        if source.places or options.ranks:
            source = _as_rankings(source, options, listed_in)
        else:
            source = _as_values(source, options)
        return source if options.session_column is None else by_session(source)

    with naming(path):
        read = _reader(path, reading, notes)
        source = advised(finished, reading)
        for name, weight in reading.add.items():
            source = with_scores_added(source, _read_added(path, name, reading), name, weight)
        return with_added(
            replace(source, notes=notes + source.notes), reading.added_agents, reading.added_items
        )


def _read_added(path: str | os.PathLike[str], name: str, reading: ReadOptions) -> Source:
    """Another file of scores, whose name is relative to the folder of the main one."""
    if not (added := Path(path).parent / name).is_file():
        raise InputError(f"{added}, whose scores are to be added, is not a file")
    shared = ReadOptions(chores=reading.chores, words=reading.words, decimal=reading.decimal)
    return read_source(added, shared)


def _as_rankings(source: Source, reading: ReadOptions, listed_in: str) -> Source:
    if reading.chores:
        raise InputError("chores=True has no meaning for rankings, in which the first choice is the best")
    if not source.places:
        source = as_ranks(source.transposed() if reading.transpose else source)
    elif reading.transpose:
        raise InputError("transpose=True has no meaning for these rankings: those who rank are the agents")
    source = replace(source, unranked=reading.unranked)
    if reading.items and not source.parsed.items.are_positions:
        return with_listed_items(source, reading.items, listed_in)
    return source


def _as_values(source: Source, reading: ReadOptions) -> Source:
    if reading.unranked != "last":
        raise InputError("the option unranked is for rankings; if the numbers are places, set ranks=True")
    if reading.among is not None:
        return shared_among(source, reading)
    source = source.transposed() if reading.transpose else source
    if reading.chores:
        return source.as_chores()
    if reading.words or source.implied or reading.value_columns or source.are_ratings:
        return source
    text, values = "the numbers look like places in a ranking", source.parsed.values
    if min(values.shape) < 2:
        return source
    if look_like_places(values):
        source.warnings.append(Doubt(text, Offer("if 1 is the best", {"ranks": True})))
    elif look_like_places(values.T):
        turned = {"ranks": True, "transpose": not reading.transpose}
        source.warnings.append(Doubt(text, Offer("if those who rank are now the items", turned)))
    return source


def _reader(path: str | os.PathLike[str], reading: ReadOptions, notes: list[str]) -> Reader:
    """A function that reads the file under `reading` or an offer, with its cells split only once."""
    suffix = Path(path).suffix.lower()
    with io.BufferedReader(io.BytesIO(path.data)) if isinstance(path, Contents) else open(path, "rb") as file:
        if suffix == ".npy" or file.peek().startswith(np.lib.format.MAGIC_PREFIX):
            reading.check_applies_to("npy")
            source = read_array(io.BytesIO(path.data) if isinstance(path, Contents) else Path(path))
            return lambda options: replace(source, warnings=[])
        data = read_bytes(file)
    words = reading.meanings()

    def worded(grid: Grid, options: ReadOptions) -> Grid:
        return grid if options.words == reading.words else grid.with_words(options.meanings())

    if is_workbook(data):
        reading.check_applies_to("xlsx")
        grids = read_workbook(data, reading.sheet, words)
        return lambda options: _read_book({name: worded(grids[name], options) for name in grids}, options)
    text = decode(data, reading.encoding, notes)
    if not text or text.isspace():
        raise InputError("the file is empty")
    if suffix == ".json" or (suffix not in (".csv", ".tsv") and text.lstrip()[0] in "{["):
        return lambda options: _read_json(text, options)
    if is_preflib(text, suffix):
        reading.check_applies_to("PrefLib")
        return lambda options: read_preflib(text, suffix, options)
    reading.check_applies_to("CSV")
    rows, delimiter = split(text, reading.delimiter)
    grid = Grid.of(rows, words)
    return lambda options: read_page(Page(worded(grid, options), options, delimiter))


def _read_book(grids: dict[str, Grid], options: ReadOptions) -> Source:
    source = read_book(grids, options)
    in_minutes = any(MINUTES in grid.meanings["unit"] for grid in grids.values()) and not source.places
    return replace(
        source,
        notes=source.notes + ["durations taken in minutes"] * in_minutes,
        misread=source.misread or max(grid.misread for grid in grids.values()),
    )


def _read_json(text: str, options: ReadOptions) -> Source:
    if options.among is not None:
        return read_json_list(text, options)
    options.check_applies_to("JSON")
    try:
        return read_json(text, options)
    except InputError as fault:
        raise Doubt(str(fault), others=[AMONG_TWO]) from None
