"""Reading a file together with the terms that name its agents and items, or add to them."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from .._model.errors import InputError
from .._model.labels import Labels
from .._model.misspellings import refuse_misspelled
from .formats import read_source
from .label_lookup import Names, item_names
from .options import ReadOptions
from .rosters import with_added
from .source import Source
from .terms.earlier import Carried
from .terms.eligibility import matching_heading
from .terms.number_file import is_table_of_sizes, read_number_file
from .terms.resolve import Resolver
from .terms.side_table import SideFiles
from .terms.stated import (
    FOR_ITEMS,
    NUMBERS,
    ByName,
    Stated,
    as_stated,
    is_file,
    may_be_heading,
    typed_numbers,
)


class Loaded(NamedTuple):
    """A file with the terms that were given for it."""

    source: Source
    reading: ReadOptions
    """The options that give `source` again, with no other file."""
    terms: dict[str, Any]
    """The given terms, as `Instance` takes them."""


def load(path: str | os.PathLike[str], reading: ReadOptions, given: Mapping[str, Any]) -> Loaded:
    """Read `path`. In `given`, a term may be a path, or `Stated` as after its flag."""
    terms = {name: as_stated(name, term) for name, term in given.items()}
    files = SideFiles(reading.encoding, reading.ignore)
    reading = _for_main_file(path, reading, terms, files)
    alone: Callable[[], Source] = cache(partial(read_source, path, reading))
    for name in NUMBERS:
        if isinstance(term := terms.get(name), Stated):
            terms[name] = _numbers(name, term, files, partial(_known, alone, name, terms))
    if referred := _columns_referred_to(alone, terms):
        reading = replace(reading, term_columns=tuple(dict.fromkeys([*reading.term_columns, *referred])))
        alone = partial(read_source, path, reading)
    seats, listed = terms.get("max_copies"), terms.get("items")
    if isinstance(listed, list | tuple) and listed and all(isinstance(item, str) for item in listed):
        source = read_source(path, reading := replace(reading, items=listed))
    elif isinstance(seats, ByName) and seats.is_file:
        source = read_source(path, reading := replace(reading, items=seats.listed), seats.origin)
    else:
        source = alone()
    if not source.places or source.parsed.items.are_positions:
        reading = replace(reading, items=())
    elif reading.items:
        terms.pop("items", None)
    elif isinstance(seats, Mapping) and all(isinstance(item, str) for item in seats):
        terms["max_copies"] = ByName(dict(seats), "max_copies")
    with source.warning():
        source, reading = _with_those_only_in_terms(source, reading, terms)
        source = _with_nouns(source, terms)
        rows = "item" if reading.transpose or reading.among else "agent"
        terms = Resolver(source, files, _sessions(source, terms), rows).resolved(terms)
    source = replace(source, notes=source.notes + files.notes, warnings=source.warnings + files.warnings)
    return Loaded(source, reading, terms)


def _for_main_file(
    path: str | os.PathLike[str], reading: ReadOptions, terms: Mapping[str, Any], files: SideFiles
) -> ReadOptions:
    """`reading` with the columns that give terms, and without what is ignored only in their files."""
    texts = [(name, text) for name, term in terms.items() if isinstance(term, Stated) for text in term.texts]
    headings = [os.fspath(text) for name, text in texts if may_be_heading(name, text)]
    theirs = {own for _, text in texts if reading.ignore and is_file(text) for own in files.ignored_in(text)}
    if not (headings or theirs):
        return reading
    rest = [name for name in reading.ignore if name not in theirs]
    # Where a heading is no column, the error is better worded by the term that it was given for.
    tried = [
        replace(reading, term_columns=columns, ignore=ignore)
        for columns in dict.fromkeys([tuple(headings), ()])
        for ignore in dict.fromkeys([tuple(reading.ignore), tuple(rest)])
    ]
    for options in tried:
        with suppress(InputError):
            read_source(path, options)
            return options
    return replace(reading, term_columns=headings, ignore=rest)


def _columns_referred_to(read: Callable[[], Source], terms: Mapping[str, Any]) -> list[str]:
    """The columns of the main file that are headed like one of a file of seats, as "Year" is like "Years"."""
    strange = [heading for term in terms.values() if isinstance(term, ByName) for heading in term.strange]
    if not strange:
        return []
    source = read()
    # In a table of values, a column of numbers has passed for an item.
    headings = [*source.columns, *(() if source.locate is None else map(str, source.parsed.items.names))]
    return [own for heading in strange if (own := matching_heading(heading, headings)) is not None]


def _with_nouns(source: Source, terms: Mapping[str, Any]) -> Source:
    """A noun that the file lacks may head a file of terms. Rankers with a class or an address are people."""
    nouns = [caption.noun for caption in source.captions]
    for name, term in terms.items():
        if isinstance(term, ByName) and term.noun not in nouns:
            nouns[name in FOR_ITEMS] = nouns[name in FOR_ITEMS] or term.noun
    agents, items = source.captions
    if source.places and agents.columns:
        nouns[0] = nouns[0] or "person"
    return replace(source, captions=(agents._replace(noun=nouns[0]), items._replace(noun=nouns[1])))


def _sessions(source: Source, terms: Mapping[str, Any]) -> Any:
    return {**source.terms, **terms}.get("sessions")


def _known(read: Callable[[], Source], term: str, terms: Mapping[str, Any]) -> Names:
    source = read()
    agents, items = source.parsed[1:]
    return item_names(items, _sessions(source, terms)) if term in FOR_ITEMS else Names(agents)


def _numbers(name: str, stated: Stated, files: SideFiles, known: Callable[[], Names]) -> Any:
    """The numbers that can be had before the labels are known. The rest stay as they were stated."""
    first = stated.texts[0]
    if len(stated.texts) == 1 and may_be_heading(name, first):
        return stated
    if not all(map(is_file, stated.texts)):
        return typed_numbers(stated)
    if name == "sizes" and len(stated.texts) == 1 and is_table_of_sizes(first, files, known()):
        return stated
    read = [read_number_file(path, name, files, known) for path in stated.texts]
    if all(isinstance(each, Carried) for each in read):
        return read
    if len(read) > 1:
        raise InputError(
            f"{stated.origin} may be repeated only as NAME=VALUE, or with earlier results as baselines"
        )
    return read[0]


def _with_those_only_in_terms(
    source: Source, reading: ReadOptions, terms: Mapping[str, Any]
) -> tuple[Source, ReadOptions]:
    added: dict[str, dict[str, None]] = {"agent": {}, "item": {}}
    for name, term in terms.items():
        if isinstance(term, ByName) and _may_add(source, reading, name, terms):
            names = _known(lambda: source, name, terms)
            added[names.labels.kind] |= dict.fromkeys(_unknown(term, names))
    reading = replace(reading, added_agents=tuple(added["agent"]), added_items=tuple(added["item"]))
    return with_added(source, reading.added_agents, reading.added_items), reading


def _labels(source: Source, term: str) -> Labels:
    return source.parsed.items if term in FOR_ITEMS else source.parsed.agents


def _may_add(source: Source, reading: ReadOptions, name: str, terms: Mapping[str, Any]) -> bool:
    """Whether a name that only this term has is that of something unranked, or of someone with no bid."""
    if source.places:
        return name == "max_copies" and not reading.items
    missing = {**source.implied, **source.terms, **terms}.get("missing")
    is_listing = not isinstance(source.parsed.values, np.ndarray)
    counts = name.endswith("copies") or (name.endswith("items") and is_listing)
    has_names = not _labels(source, name).are_positions
    return counts and has_names and terms[name].is_file and missing in ("zero", "forbidden")


def _unknown(term: ByName, names: Names) -> list[str]:
    labels = names.labels
    found = {text: names.get(text) for text in term.listed or term.numbers}
    unknown, met = [text for text, label in found.items() if label is None], set(found.values())
    refuse_misspelled(
        term.origin, labels.kind, unknown, [label for label in labels.names if label not in met]
    )
    if term.is_file and len(unknown) == len(found):
        names.find(unknown[0], term.origin)
    return unknown
