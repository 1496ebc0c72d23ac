"""The terms of a problem as a saved result has them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.arrays import Floats, Positions, grouped
from .._model.forbidden import forbidden_pairs, missing_of
from .._model.labels import Labels
from .._model.problem import GroupLimits, Problem
from .json_labels import JsonLabels


def terms_of(problem: Problem, agents: JsonLabels, items: JsonLabels) -> dict[str, Any]:
    """Every term, as one number where it is the same for all. A maximum that limits nothing is null.

    The terms that came after format 1 are left out unless they are in force.
    """
    each = problem.sessions or problem
    offered = problem.sessions.offered if problem.sessions else problem.items
    later = _of_format_2(problem, agents, items) | _of_format_3(problem, agents, items)
    return {
        "normalize": problem.normalize,
        "entitlements": _term(problem.entitlements, agents),
        "baselines": _term(problem.baselines + 0.0, agents),
        "forbidden": _by_agent(*forbidden_pairs(problem.table), agents, items),
        "missing": missing_of(problem.table),
        "min_items": _term(each.min_items, agents),
        "max_items": _term(each.max_items, agents, len(offered)),
        "min_copies": _term(problem.min_copies, items),
        "max_copies": _term(problem.max_copies, items),
    } | {name: term for name, term in later.items() if term is not None}


def _of_format_2(problem: Problem, agents: JsonLabels, items: JsonLabels) -> dict[str, Any]:
    groups = problem.stated_groups
    names = JsonLabels(Labels("group", [group.name for group in groups])).keys
    pairs = problem.required
    terms = {
        "required": pairs and _by_agent(pairs.agents, pairs.items, agents, items),
        "groups": {name: _group(group, agents, items) for name, group in zip(names, groups, strict=True)},
        "conflicts": [_listed(pair, items) for pair in problem.conflicts],
    }
    return {name: term or None for name, term in terms.items()}


def _of_format_3(problem: Problem, agents: JsonLabels, items: JsonLabels) -> dict[str, Any]:
    closable, sizes, previous = problem.closable, problem.sizes, problem.previous
    terms: dict[str, Any] = {
        "together": [_listed(each, agents) for each in problem.together] or None,
        "apart": [_listed(each, agents) for each in problem.apart] or None,
        "linked": [_listed(each, items) for each in problem.linked] or None,
        "previous": previous and _by_agent(previous.agents, previous.items, agents, items),
        "max_changes": problem.max_changes,
        **_size_limits(problem.min_size, problem.max_size, agents),
    }
    if closable is not None:
        terms["may_close"] = bool(closable.all()) or _listed(np.flatnonzero(closable), items)
    if sizes is not None:
        terms["sizes"] = _term(sizes + 0.0, items) if sizes.ndim == 1 else (sizes + 0.0).tolist()
    if problem.priorities is not None:
        terms["priorities"] = _term(problem.priorities + 0.0, agents)
    if sessions := problem.sessions:
        terms["sessions"] = JsonLabels(sessions.names).entries
        terms["max_repeats"] = _term(sessions.max_repeats, JsonLabels(sessions.offered), len(sessions.names))
    return terms


def _group(group: GroupLimits, agents: JsonLabels, items: JsonLabels) -> dict[str, Any]:
    size = len(group.items)
    room = size * len(agents.keys if group.agents is None else group.agents)
    return {
        "items": _listed(group.items, items),
        **({} if group.agents is None else {"agents": _listed(group.agents, agents)}),
        "min_items": _term(group.min_items, agents),
        "max_items": _term(group.max_items, agents, size),
        "min_copies": group.min_copies,
        "max_copies": None if group.max_copies == room else group.max_copies,
        **_size_limits(group.min_size, group.max_size, agents),
    }


def _size_limits(least: Floats | None, most: Floats | None, agents: JsonLabels) -> dict[str, Any]:
    if least is None or most is None:
        return {}
    limits = {"min_size": _term(least + 0.0, agents), "max_size": _term(most + 0.0, agents, np.inf)}
    return {name: limit for name, limit in limits.items() if limit != (0 if name == "min_size" else None)}


def _listed(positions: Positions, spelling: JsonLabels) -> list[Any]:
    return [spelling.entries[at] for at in positions.tolist()]


def _by_agent(
    rows: Positions, columns: Positions, agents: JsonLabels, items: JsonLabels
) -> dict[str, list[Any]]:
    pairs = zip(rows.tolist(), columns.tolist(), strict=True)
    return grouped((agents.keys[agent], items.entries[item]) for agent, item in pairs)


def _term(numbers: NDArray[Any], spelling: JsonLabels, unlimited: float | None = None) -> Any:
    is_shared = len(numbers) > 0 and (numbers == numbers[0]).all()
    entries = [
        None if number == unlimited else number for number in numbers[: 1 if is_shared else None].tolist()
    ]
    return entries[0] if is_shared else dict(zip(spelling.keys, entries, strict=True))
