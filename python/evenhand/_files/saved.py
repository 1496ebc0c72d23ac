"""Checking a saved result against the file that it was made from, taking nothing in it on trust."""

import os
import reprlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from .._core import Shares
from .._model.arguments import Terms
from .._model.arrays import Floats, sum_by
from .._model.errors import InfeasibleError, InputError, VerificationError
from .._model.group import Group
from .._model.instance import problem_of
from .._model.labels import Labels, SessionItems
from .._model.money import Money, read_money
from .._model.problem import Problem
from .._model.proof import Proof
from .._model.record import Record
from .._model.sessions import session_items
from .._model.shares import matrix_of
from .._proof.verify import verify
from .._report.document import checksum, fingerprint
from .._report.formats import FORMAT_1_TERMS, FORMAT_VERSION
from .._report.json_labels import JsonLabels
from .._report.saved_terms import terms_of
from .file_errors import naming
from .formats import read_source
from .options import ReadOptions
from .source import Source
from .text.decoding import decode, read_bytes
from .text.json_text import as_labels, parse_json
from .text.workbook import is_workbook

# A result names each item four times, so it can be larger than its input.
_MOST_BYTES = 500_000_000
_CLAIMS = ("utilities", "scores", "minimum", "bound", "pareto_optimal", "proof")
_FRACTIONAL = ("shares", *_CLAIMS)
_KEYS = (
    *("format_version", "rule", "agents", "items", "bundles", "unassigned", "copies", *_CLAIMS, "optimal"),
    *("terms", "fractional", "reading", "values_sha256", "sha256"),
)
_FORMAT_3_KEYS = "evenhand_version", "seed", "interrupted", "payments", "money"
_LATER_TERMS = Terms.__annotations__.keys() - {"agents", "items"}
_GROUP = "items", "min_items", "max_items", "min_copies", "max_copies"


class Saved(NamedTuple):
    """A saved result, and its file as the result says it was read."""

    document: dict[str, Any]
    reading: ReadOptions
    source: Source
    replaced: list[str]
    """The terms of the file in whose place the result has its own."""
    problem: Problem


def read_document(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A saved result that has the keys of its format. Nothing else in it is checked yet."""
    with naming(path), open(path, "rb") as file:
        data = read_bytes(file, _MOST_BYTES)
        text = "" if is_workbook(data) else decode(data, None, [])
        document: dict[str, Any] = parse_json(text) if text.lstrip().startswith("{") else {}
        _check_version(document)
    _check_keys(document)
    return document


def open_saved(path: str | os.PathLike[str], result_path: str | os.PathLike[str]) -> Saved:
    """Read both files. The file's own terms hold, unless the result says that it replaced them."""
    document = read_document(result_path)
    options = [option.name for option in fields(ReadOptions)]
    reading = dict(_object(document["reading"], "reading", optional=[*options, "replaced"]))
    replaced = _list(reading.pop("replaced", []), "reading.replaced")
    try:
        how = ReadOptions(**reading)
    except InputError as error:
        raise VerificationError(f"reading: {error}") from None
    source = read_source(path, how)
    try:
        return _opened(path, document, how, source, replaced)
    except VerificationError:
        if document["format_version"] > 2:
            raise
        if source.misread:
            raise _misread(source) from None
        # An earlier release may have called the same people by another column, such as the family name.
        first = str(next(iter(_list(document["agents"], "agents")), ""))
        for heading in (name for name, cells in source.columns.items() if first.split(" (")[0] == cells[0]):
            with suppress(InputError, VerificationError):
                how = replace(how, agent_columns=[heading])
                return _opened(path, document, how, read_source(path, how), replaced)
        raise


def _misread(source: Source) -> VerificationError:
    return VerificationError(
        "the result does not fit the file as it is read now. Earlier releases misread this file: they "
        f"{source.misread}. Divide it again"
    )


def _opened(
    path: str | os.PathLike[str],
    document: dict[str, Any],
    how: ReadOptions,
    source: Source,
    replaced: list[str],
) -> Saved:
    terms = _object(document["terms"], "terms", FORMAT_1_TERMS, optional=_LATER_TERMS)
    listed = _list(document["items"], "items")
    if "sessions" in terms and all(isinstance(pair, list) and pair for pair in listed):
        listed = [pair[0] for pair in listed if pair[1:] == listed[0][1:]]
    # A result that was saved from Python records no reading, and may have items that nobody ranked.
    is_named = source.places and all(isinstance(item, str) for item in listed)
    if is_named and not how.given() and listed != list(source.parsed.items.names):
        with suppress(InputError):
            source, how = read_source(path, ReadOptions(items=listed)), ReadOptions(items=listed)
    with _fitting():
        offered = session_items(source.parsed.items, as_labels(terms.get("sessions")))
    agents, items = JsonLabels(source.parsed.agents), JsonLabels(offered)
    _check_labels(document["agents"], agents)
    _check_labels(document["items"], items)
    kept = [name for name in source.replaced_by(terms) if name not in replaced]
    with _fitting():
        given = {name: _term(name, terms[name], agents, items) for name in terms}
        problem = problem_of(
            source.instance({name: term for name, term in given.items() if name not in kept})
        )
    actual = terms_of(problem, agents, items)
    for name in source.terms:
        if name not in replaced and actual.get(name) != terms.get(name):
            raise VerificationError(f"terms: {name!r} is not what the file states")
    if (
        source.misread
        and document["format_version"] <= 2
        and document["values_sha256"] != fingerprint(problem)
    ):
        raise _misread(source)
    return Saved(document, how, source, replaced, problem)


@contextmanager
def _fitting() -> Iterator[None]:
    try:
        yield
    except (InputError, InfeasibleError) as error:
        raise VerificationError(f"the terms do not fit the file: {error}") from None


def check_made_for(document: dict[str, Any], problem: Problem) -> None:
    """Refuse a result whose labels or terms are not those of `problem`."""
    agents, items = JsonLabels(problem.agents), JsonLabels(problem.items)
    _check_labels(document["agents"], agents, "the instance")
    _check_labels(document["items"], items, "the instance")
    saved = _object(document["terms"], "terms", FORMAT_1_TERMS, optional=_LATER_TERMS)
    actual = terms_of(problem, agents, items)
    # The digest of the values covers these two, in whichever way they were stated.
    for name in sorted((saved.keys() | actual.keys()) - {"forbidden", "missing"}):
        if saved.get(name) != actual.get(name):
            raise VerificationError(
                f"the result was made with {name}={reprlib.repr(saved.get(name))}, "
                f"but the instance has {name}={reprlib.repr(actual.get(name))}"
            )


def check_saved(document: dict[str, Any], problem: Problem) -> Record:
    """The allocation that was saved, once every claim in it is found true."""
    if document["values_sha256"] != fingerprint(problem):
        raise VerificationError("the result was made from other values or forbidden pairs than these")
    agents, items = JsonLabels(problem.agents), JsonLabels(problem.items)
    whole = _bundles(document["bundles"], agents, items)
    result = Record(
        **_claims(document, problem, document["rule"], agents),
        holdings=matrix_of(whole, problem.shape),
        whole=True,
        fractional=_fractional(document, problem, agents, items),
        optimal=_flag(document["optimal"], "optimal"),
        exact=_flag(document.get("exact", False), "exact"),
        seed=_seed(document.get("seed")),
        interrupted=_flag(document.get("interrupted", False), "interrupted"),
        payments=_by_label(document["payments"], agents, "payments") if "payments" in document else None,
        money=_money(document["money"], problem, agents) if "money" in document else None,
    )
    with np.errstate(all="ignore"):
        verify(result)
    copies = sum_by(whole.items, whole.amounts, problem.shape[1])
    if not np.array_equal(_by_label(document["copies"], items, "copies"), copies):
        raise VerificationError("copies does not agree with bundles")
    if document["unassigned"] != [items.entries[item] for item in np.flatnonzero(copies == 0)]:
        raise VerificationError("unassigned does not agree with bundles")
    if document["sha256"] != checksum(document):
        raise VerificationError("the result was edited after it was saved: its checksum does not match")
    return result


def _money(given: Any, problem: Problem, agents: JsonLabels) -> Money:
    entries = _object(given, "money", Money._fields)
    limits = _object(entries["max_payment"], "max_payment", optional=agents.keys)
    with _fitting():
        money = read_money(problem, entries["cash"], [limits.get(key) for key in agents.keys])
    return money._replace(envy_free=_flag(entries["envy_free"], "envy_free"))


def _fractional(
    document: dict[str, Any], problem: Problem, agents: JsonLabels, items: JsonLabels
) -> Record | None:
    if document["fractional"] is None:
        return None
    split = _object(document["fractional"], "fractional", _FRACTIONAL, optional=["rule"])
    return Record(
        **_claims(split, problem, split.get("rule", document["rule"]), agents),
        holdings=matrix_of(_shares(split["shares"], agents, items), problem.shape),
    )


def _check_version(document: dict[str, Any]) -> None:
    version = document.get("format_version")
    if type(version) is not int or version < 1:
        raise InputError("this is not a saved result, which is the JSON that --output RESULT.json writes")
    if version > FORMAT_VERSION:
        raise InputError(f"format version {version} needs a later release of evenhand")
    if "shares" in document and "bundles" not in document:
        raise InputError("this is a fractional allocation; only an allocation of whole items can be checked")


def _check_keys(document: dict[str, Any]) -> None:
    version = document["format_version"]
    needed = _KEYS if version == 1 else (*_KEYS, "exact")
    _object(document, "the result", needed, optional=_FORMAT_3_KEYS if version >= 3 else ())


def _object(
    given: Any, name: str, keys: Iterable[str] = (), *, optional: Iterable[str] = ()
) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise VerificationError(f"{name} must be an object")
    if unknown := given.keys() - keys - set(optional):
        raise VerificationError(f"{name} has the unknown key {min(unknown)!r}")
    if absent := keys - given.keys():
        raise VerificationError(f"{name} lacks the key {min(absent)!r}")
    return given


def _list(given: Any, name: str) -> list[Any]:
    if not isinstance(given, list):
        raise VerificationError(f"{name} must be a list")
    return given


def _flag(given: Any, name: str) -> bool:
    if not isinstance(given, bool):
        raise VerificationError(f"{name} must be true or false")
    return given


def _seed(given: Any) -> int | str | None:
    if given is None or isinstance(given, str) or type(given) is int:
        return given
    raise VerificationError("seed must be a whole number or text")


def _numbers(given: Any, name: str) -> Floats:
    if set(map(type, _list(given, name))) <= {int, float}:
        with suppress(OverflowError):
            if np.isfinite(numbers := np.array(given, np.float64)).all():
                return numbers
    raise VerificationError(f"{name} must hold only finite numbers")


def _by_label(given: Any, spelling: JsonLabels, name: str) -> Floats:
    entries = _object(given, name, spelling.keys)
    return _numbers([entries[key] for key in spelling.keys], name)


def _check_labels(given: Any, spelling: JsonLabels, other: str = "the file") -> None:
    labels: Labels = spelling.labels
    if len(_list(given, f"{labels.kind}s")) != len(labels):
        raise VerificationError(f"the result has {len(given):,} {labels.kind}s, but {other} {len(labels):,}")
    for at, (saved, actual) in enumerate(zip(given, spelling.entries, strict=True)):
        if saved != actual:
            raise VerificationError(
                f"the result has {reprlib.repr(saved)} where {other} has {labels.describe(at)}"
            )


def _term(name: str, given: Any, agents: JsonLabels, items: JsonLabels) -> Any:
    """A saved term as `Instance` takes it."""
    if not isinstance(given, dict):
        return given if name == "sizes" else as_labels(given)
    if name == "groups":
        return {key: _group(entry, agents, items) for key, entry in given.items()}
    spelling = items if name.endswith("copies") or name == "sizes" else agents
    if name == "max_repeats" and isinstance(items.labels, SessionItems):
        spelling = JsonLabels(items.labels.offered)
    entries = _object(given, f"terms.{name}", optional=spelling.keys)
    return {
        spelling.labels.names[spelling.positions[key]]: as_labels(entry) for key, entry in entries.items()
    }


def _group(given: Any, agents: JsonLabels, items: JsonLabels) -> Group:
    entries = _object(given, "a group", _GROUP, optional=[part.name for part in fields(Group)])
    return Group(**{name: _term(name, entry, agents, items) for name, entry in entries.items()})


def _claims(saved: dict[str, Any], problem: Problem, rule: str | None, agents: JsonLabels) -> dict[str, Any]:
    return {
        "problem": problem,
        "rule": rule,
        "utilities": _by_label(saved["utilities"], agents, "utilities"),
        "scores": _by_label(saved["scores"], agents, "scores"),
        "minimum": float(_numbers([saved["minimum"]], "minimum")[0]),
        "bound": None if saved["bound"] is None else float(_numbers([saved["bound"]], "bound")[0]),
        "pareto_optimal": _flag(saved["pareto_optimal"], "pareto_optimal"),
        "proof": _proof(saved["proof"]),
    }


def _proof(given: Any) -> Proof:
    """A field that is left out keeps its default, so that `Proof` can grow without a new format."""
    defaults = {part.name: part.default for part in fields(Proof)}
    entries = _object(given, "proof", optional=defaults)
    return Proof(
        **{name: _evidence(entry, defaults[name], f"proof.{name}") for name, entry in entries.items()}
    )


def _evidence(given: Any, default: object, name: str) -> Any:
    if isinstance(default, bool):
        return _flag(given, name)
    if isinstance(given, list):
        return _numbers(given, name)
    _numbers([given], name)
    return given


def _bundles(given: Any, agents: JsonLabels, items: JsonLabels) -> Shares:
    bundles = _object(given, "bundles", agents.keys)
    lists = [_list(bundles[key], f"the bundle of {key!r}") for key in agents.keys]
    return Shares.whole(*_pairs([list(map(JsonLabels.key, bundle)) for bundle in lists], items, "bundles"))


def _shares(given: Any, agents: JsonLabels, items: JsonLabels) -> Shares:
    shares = _object(given, "shares", agents.keys)
    rows = [shares[key] for key in agents.keys]
    if not all(isinstance(row, dict) for row in rows):
        raise VerificationError("shares must hold an object for each agent")
    amounts = _numbers([amount for row in rows for amount in row.values()], "shares")
    return Shares(*_pairs(rows, items, "shares"), amounts)


def _pairs(rows: list[Any], items: JsonLabels, name: str) -> tuple[Any, Any]:
    try:
        columns = np.array([items.positions[key] for row in rows for key in row], np.int64)
    except KeyError as error:
        raise VerificationError(f"{name} holds the unknown item {error.args[0]!r}") from None
    return np.repeat(np.arange(len(rows)), [len(row) for row in rows]), columns
