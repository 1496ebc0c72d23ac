"""The terms in force, in the user's nouns, for those who receive the page or the workbook."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._model.arrays import Positions, grouped
from .._model.labels import Labels
from .._model.problem import GroupLimits
from .figures import Figures
from .nouns import plural
from .wording import capitalised, counted, name, names, number, series, shown, with_rest

# A list is cut short after this many entries. The saved result has them all.
_LISTED = 60
_RULES = {
    "leximin": "Leximin: the worst off do as well as they can, then the next worst off, and so on",
    "egalitarian": "Egalitarian: the worst off do as well as they can",
    "proportional": "Proportional: each does at least as well as with its due part of everything",
    "nash": "Nash: the product of what each gets is as high as it can be",
    "settle": "The highest total value, with the most even payments that leave no envy; or else leximin",
}

Term = tuple[str, str]


def terms_in_force(figures: Figures) -> list[Term]:
    """A title and a statement for each."""
    named = figures.result.rule if figures.result.money is None else "settle"
    rule = [("Rule", _RULES[named])] if named in _RULES else []
    return [
        *rule,
        *_scoring(figures),
        *_quotas(figures),
        *_pairs(figures),
        *_groups(figures),
        *_sets(figures),
        *_ties(figures),
        *_money(figures),
    ]


def _scoring(figures: Figures) -> Iterator[Term]:
    problem = figures.problem
    if problem.normalize:
        yield "Scale", f"Each {figures.agents.kind}'s values are divided by the sum of their sizes"
    if (problem.entitlements != 1).any():
        yield "Entitlements", _for_each(figures.agents, number, problem.entitlements)
    if problem.baselines.any():
        stated = "In force" if figures.private else _for_each(figures.agents, number, problem.baselines)
        yield "Head starts, and loads carried over", stated


def _quotas(figures: Figures) -> Iterator[Term]:
    problem, agents, offered = figures.problem, figures.agents, figures.offered
    sessions = problem.sessions
    each, when = sessions or problem, " in a session" if sessions else ""
    if sessions:
        yield "Sessions", series(list(map(shown, sessions.names.names[:_LISTED])), len(sessions.names))
    yield _each(offered, agents) + when, _limits(agents, each.min_items, each.max_items, len(offered))
    items, lows, highs = _alike_in_sessions(figures, problem.min_copies, problem.max_copies)
    yield _each(agents, offered) + when, _limits(items, lows, highs, len(agents))
    if problem.closable is not None and problem.closable.any():
        items, closable = _alike_in_sessions(figures, problem.closable)
        yield (
            "May close",
            f"Any {items.kind}" if closable.all() else names(items, np.flatnonzero(closable), _LISTED),
        )
    if sessions and (sessions.max_repeats < len(sessions.names)).any():
        repeats = _limits(offered, 0 * sessions.max_repeats, sessions.max_repeats, len(sessions.names))
        yield f"Times that one {agents.kind} gets one {offered.kind}", repeats
    if problem.sizes is not None and problem.sizes.ndim == 1:
        items, sizes = _alike_in_sessions(figures, problem.sizes)
        yield "Sizes", _for_each(items, number, sizes)
    if problem.min_size is not None:
        yield (
            f"Total size for each {agents.kind}",
            _limits(agents, problem.min_size, problem.max_size, np.inf),
        )


def _alike_in_sessions(figures: Figures, *columns: Any) -> tuple[Any, ...]:
    """The items and their entries: those of one session, if every session has the same."""
    width = len(figures.offered)
    if width and all((column.reshape(-1, width) == column[:width]).all() for column in columns):
        return figures.offered, *(column[:width] for column in columns)
    return figures.items, *columns


def _pairs(figures: Figures) -> Iterator[Term]:
    if required := figures.problem.required:
        yield "Required", _listed_pairs(figures, required.agents, required.items)
    if len(figures.forbidden[0]):
        yield "Forbidden", _listed_pairs(figures, *figures.forbidden)
    if figures.forbids_blanks:
        yield (
            "Forbidden",
            f"Any {figures.items.kind} that was {'not ranked' if figures.is_ranked else 'left blank'}",
        )


def _groups(figures: Figures) -> Iterator[Term]:
    groups = figures.problem.stated_groups
    for group in groups[:_LISTED]:
        yield f"Group {shown(group.name)}", ". ".join(_group(figures, group))
    if len(groups) > _LISTED:
        yield "Further groups", f"{len(groups) - _LISTED:,}"


def _group(figures: Figures, group: GroupLimits) -> Iterator[str]:
    size, agents = len(group.items), figures.agents
    own = np.arange(len(agents)) if group.agents is None else group.agents
    members = Labels(agents.kind, [agents.names[at] for at in own.tolist()])
    yield names(figures.items, group.items, _LISTED)
    if group.agents is not None:
        yield f"Only for {counted(len(own), agents.kind) if figures.private else names(agents, own, _LISTED)}"
    if group.min_items[own].any() or (group.max_items[own] < size).any():
        yield f"For each {agents.kind}: {_limits(members, group.min_items[own], group.max_items[own], size)}"
    if group.min_size is not None and group.max_size is not None:
        limits = _limits(members, group.min_size[own], group.max_size[own], np.inf)
        yield f"Size for each {agents.kind}: {limits}"
    if group.min_copies or group.max_copies < size * len(own):
        yield f"In all: {_range(group.min_copies, group.max_copies, size * len(own))}"


def _sets(figures: Figures) -> Iterator[Term]:
    problem, agent = figures.problem, figures.agents.kind
    for title, sets in (
        (f"Never for one {agent}", problem.conflicts),
        (f"Always for the same {agent}", problem.linked),
    ):
        if len(sets):
            yield title, _listed_sets(figures.items, sets)
    for title, sets in ("Together", problem.together), ("Apart", problem.apart):
        if sets:
            yield title, counted(len(sets), "set") if figures.private else _listed_sets(figures.agents, sets)


def _ties(figures: Figures) -> Iterator[Term]:
    problem = figures.problem
    if problem.previous is not None:
        yield "Previous allocation", "Among equally fair allocations, one that keeps more of it comes first"
    if problem.max_changes is not None:
        yield (
            "Changes",
            f"At most {counted(problem.max_changes, 'pair')} dropped, besides those that had to go",
        )
    if problem.priorities is not None:
        stated = "In force" if figures.private else _for_each(figures.agents, number, problem.priorities)
        yield "Priorities among equally fair allocations", stated


def _money(figures: Figures) -> Iterator[Term]:
    if not (ledger := figures.ledger):
        return
    money = ledger.money
    if money.cash:
        yield "Cash to share" if money.cash > 0 else "Rent to pay", ledger.text(ledger.cents(abs(money.cash)))
    if ledger.has_limits:
        stated = _for_each(
            figures.agents,
            lambda most: "no limit" if most == np.inf else ledger.text(ledger.cents(most)),
            money.max_payment,
        )
        yield f"The most that each {figures.agents.kind} pays", "In force" if figures.private else stated


def _each(many: Labels, one: Labels) -> str:
    return f"{capitalised(plural(many.kind))} for each {one.kind}"


def _limits(labels: Labels, lows: Any, highs: Any, unlimited: float) -> str:
    return _for_each(labels, lambda low, high: _range(low, high, unlimited), lows, highs)


def _range(low: float, high: float, unlimited: float) -> str:
    if low == high:
        return number(low)
    if high >= unlimited:
        return f"at least {number(low)}" if low else "any number"
    return f"{number(low)} to {number(high)}" if low else f"at most {number(high)}"


def _for_each(labels: Labels, spell: Callable[..., str], *columns: Any) -> str:
    """Entries by label, with those that are alike put together: "2 for Ada; 1 for the others"."""
    rows = zip(*(column.tolist() for column in columns), strict=True)
    alike = grouped((entry, position) for position, entry in enumerate(rows))
    if len(alike) <= 1:
        return spell(*next(iter(alike))) if alike else "none"
    commonest = max(alike, key=lambda entry: len(alike[entry]))
    others = [f"{spell(*commonest)} for the others"] if len(alike[commonest]) > 3 else []
    entries = [entry for entry in alike if entry != commonest or not others]
    room = max(1, _LISTED // len(entries))
    phrases = [f"{spell(*entry)} for {names(labels, alike[entry], room)}" for entry in entries[:_LISTED]]
    return "; ".join([*phrases, *(others if len(entries) <= _LISTED else ["and so on"])])


def _listed_sets(labels: Labels, sets: Any) -> str:
    room = max(2, _LISTED // len(sets))
    return "; ".join(with_rest([names(labels, members, room) for members in sets[:_LISTED]], len(sets)))


def _listed_pairs(figures: Figures, agents: Positions, items: Positions) -> str:
    """Who may not have what can be as private as a value."""
    if figures.private:
        return counted(len(agents), "pair")
    order = np.argsort(agents, kind="stable")[:_LISTED]
    pairs = zip(agents[order].tolist(), items[order].tolist(), strict=True)
    phrases = [f"{name(figures.items, item)} for {name(figures.agents, agent)}" for agent, item in pairs]
    return "; ".join(with_rest(phrases, len(agents)))
