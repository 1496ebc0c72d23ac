"""The keys of a fairpyx instance, read as its source means them."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ..._model.errors import InputError
from ..._model.group import Group
from ..._model.labels import Labels, near_match
from ..._model.misspellings import refuse_misspelled
from ..._model.valuations import Parsed
from ..._report.wording import quoted
from ..rosters import padded
from .json_terms import keyed

TERMS = {
    "agent_capacities": "max_items",
    "item_capacities": "max_copies",
    "agent_conflicts": "forbidden",
    "agent_entitlements": "entitlements",
    "item_conflicts": "conflicts",
    "item_weights": "sizes",
    "agent_target_weights": "max_size",
}
KEYS = (*TERMS, "item_categories", "category_capacities")
_LIMITS = {"agent_capacities", "item_capacities", "category_capacities", "agent_target_weights"}
_LISTED = 5


def with_its_items(document: dict[str, Any], parsed: Parsed, notes: list[str]) -> Parsed:
    """The items are the keys of `item_capacities`, if it has keys. Those without values are added."""
    listed = document.get("item_capacities")
    values, agents, items = parsed
    if not isinstance(listed, dict) or not listed or document.get("items") is not None:
        return parsed
    listed = keyed(listed, items, "item_capacities")
    known = set(items.names)
    kept = np.array([at for at, item in enumerate(items.names) if item in listed], np.int64)
    added = [item for item in listed if item not in known]
    if len(kept) == len(items) and not added:
        return parsed
    unlisted = [item for item in items.names if item not in listed]
    refuse_misspelled("item_capacities", "item", added, unlisted)
    if unlisted:
        notes.append(f"{quoted(unlisted, _LISTED)} left out, as not in 'item_capacities'")
    own = Labels.checked("item", items.at(kept.tolist()), "item_capacities")
    return padded(Parsed(values[:, kept], agents, own), [], added)


def its_terms(document: dict[str, Any], parsed: Parsed, valued: Labels) -> dict[str, Any]:
    """Our terms for its keys. What they say of the items that are `valued` but were left out is dropped."""
    gone = {item for item in valued.names if not parsed.items.has(item)}
    terms: dict[str, Any] = {}
    for key, term in TERMS.items():
        # To fairpyx, null is the default.
        if (entry := document.get(key)) is None or entry in ({}, []):
            continue
        if term in document:
            raise InputError(f"the key {key!r} repeats another key that gives {term!r}")
        is_lists = key.endswith("conflicts") and not _is_mask(entry)
        if is_lists or isinstance(entry, dict):
            entry = keyed(entry, valued if key.startswith("item") else parsed.agents, key)
        terms[term] = _without(entry, gone, key.startswith("item"))
    if "max_size" in terms and "sizes" not in document:
        terms.setdefault("sizes", 1)
    if categories := _categories(document, valued, gone):
        terms["groups"] = categories
    return terms


def implied_terms(document: dict[str, Any], parsed: Parsed, notes: list[str]) -> dict[str, Any]:
    """To fairpyx a capacity is only an upper limit, so seats may stay empty, and an absent value is 0."""
    if not document.keys() & _LIMITS:
        return {}
    if document.get("agent_target_weights") is not None:
        notes.append("'agent_target_weights' taken as a hard limit, which fairpyx lets the last item pass")
    values = parsed.values
    if "missing" in document or (isinstance(values, np.ndarray) and not np.isnan(values).any()):
        return {"min_copies": 0}
    notes.append("absent values 0 by default")
    return {"min_copies": 0, "missing": "zero"}


def earlier_misreading(document: dict[str, Any], parsed: Parsed, valued: Labels) -> str:
    """How the releases that saved formats 1 and 2 misread these keys, if they did."""
    if document.get("item_capacities", 1) is None:
        return "took an 'item_capacities' of null for no limit"
    is_all = all(map(parsed.items.has, valued.names))
    return "" if is_all else "handed out items that are not in 'item_capacities'"


def _is_mask(entry: Any) -> bool:
    return isinstance(entry, list) and any(isinstance(row, list) and bool in map(type, row) for row in entry)


def _without(entry: Any, gone: set[Hashable], is_by_item: bool) -> Any:
    if not gone or not isinstance(entry, dict):
        return entry
    return {
        name: [item for item in inner if not isinstance(item, str) or item not in gone]
        if isinstance(inner, list)
        else inner
        for name, inner in entry.items()
        if not (is_by_item and name in gone)
    }


def _categories(document: dict[str, Any], items: Labels, gone: set[Hashable]) -> dict[str, Group]:
    """Each item has one category, and each category the most that any one agent gets from it."""
    categories, capacities = document.get("item_categories"), document.get("category_capacities")
    if not capacities:
        return {}
    if not isinstance(capacities, dict) or not isinstance(categories, dict | list):
        raise InputError(
            "category_capacities must be an object, and item_categories must give each item's category"
        )
    members: dict[str, list[Hashable]] = {name: [] for name in capacities}
    for item, category in keyed(categories, items, "item_categories").items():
        # A key in JSON is text, even where the category is a number.
        if str(category) not in members:
            raise InputError(
                f"category_capacities lacks {category!r}, the category of item {item!r}"
                f"{near_match(category, list(members))}"
            )
        members[str(category)] += [] if item in gone else [item]
    return {name: Group(members[name], max_items=capacities[name]) for name in members if members[name]}
