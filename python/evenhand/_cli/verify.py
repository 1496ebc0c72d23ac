"""`evenhand verify`."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from .._files.saved import Saved, check_saved, open_saved
from .._files.text.json_text import as_labels
from .._model.forbidden import forbidden_pairs
from .._report.figures import Figures
from .._report.json_labels import JsonLabels
from .._report.saved_terms import terms_of
from .._report.summary import answer, headline, leftovers, notes
from .._report.verdict import proved, verdict
from .._report.wording import counted, printable, series, shown
from .messages import as_flags, understood

_LISTED = 20
_DEFAULTS = {
    **{"normalize": False, "entitlements": 1, "baselines": 0, "missing": "error"},
    **{"min_items": 0, "max_items": None, "min_copies": 1, "max_copies": 1},
}
_WHEN_IN_FORCE = (
    *("sessions", "max_repeats", "may_close", "sizes", "min_size", "max_size", "max_changes", "priorities"),
)


def run_verify(arguments: Namespace) -> None:
    """Say what the result is checked under, then check it."""
    saved = open_saved(arguments.file, arguments.result)
    for line in understood(arguments.file, saved.source, saved.replaced):
        print(printable(as_flags(line)))
    print("Checking under these terms, which you should agree with:")
    print(*(f"  {printable(term)}" for term in _terms(saved) or ["the defaults"]), sep="\n", flush=True)
    figures = Figures(check_saved(saved.document, saved.problem))
    claims = ["Every item is handed out as the terms allow, and every figure is right.", *proved(figures)]
    print(f"Verified: {headline(figures)}")
    claims += [*(verdict(figures) if figures.is_fairest else []), *([answer(figures)] * figures.is_ranked)]
    if not figures.is_drawn:
        print(*(f"  - {claim}" for claim in [*claims, *notes(figures)]), sep="\n")
        return
    print(*(f"  - {claim}" for claim in [*claims, *leftovers(figures)]), sep="\n")
    seed = shown(figures.result.seed, None)
    print(f"That seed {seed} gives this draw is not checked here: run evenhand lottery with it to see.")


def _terms(saved: Saved) -> list[str]:
    """Whatever shapes the problem and is not the default, the reading of the file included."""
    problem = saved.problem
    terms = terms_of(problem, JsonLabels(problem.agents), JsonLabels(problem.items))
    lines = [f"{name}: {_spell(terms[name])}" for name, usual in _DEFAULTS.items() if terms[name] != usual]
    lines += [f"{name}: {_spell(terms[name])}" for name in _WHEN_IN_FORCE if name in terms]
    lines += _money(saved.document.get("money"))
    agents, items = forbidden_pairs(problem.table)
    if len(agents):
        added = np.flatnonzero(
            ~saved.source.forbids(agents, items, problem.sessions and problem.sessions.names.names)
        )
        pairs = [
            f"{shown(problem.agents.names[agents[at]])}={shown(problem.items.names[items[at]])}"
            for at in added[:_LISTED]
        ]
        parts = (
            [f"{counted(len(agents) - len(added), 'pair')} from the file"] if len(added) < len(agents) else []
        )
        lines.append(f"forbidden: {'; '.join(filter(None, [*parts, series(pairs, len(added))]))}")
    return [*lines, *_ties(terms)] + [
        f"{name}: {_spell(option)}" for name, option in saved.reading.given().items()
    ]


def _money(money: object) -> list[str]:
    """The cash and the limits on payments, which are not checked yet and may be anything."""
    entries = money if isinstance(money, dict) else {}
    with suppress(TypeError, ValueError, OverflowError):
        return [f"{name}: {_spell(entries[name])}" for name in ("cash", "max_payment") if entries.get(name)]
    return []


def _ties(terms: dict[str, Any]) -> Iterator[str]:
    """The terms that are pairs or sets, and the groups."""
    sets = {
        name: ("=", [(agent, item) for agent, items in terms.get(name, {}).items() for item in items])
        for name in ("required", "previous")
    } | {name: (" with ", terms.get(name)) for name in ("conflicts", "together", "apart", "linked")}
    for name, (sign, listed) in sets.items():
        if listed:
            spelled = [sign.join(map(shown, as_labels(each))) for each in listed[:_LISTED]]
            yield f"{name}: {series(spelled, len(listed))}"
    for name, group in terms.get("groups", {}).items():
        items = series(list(map(shown, as_labels(group["items"][:_LISTED]))), len(group["items"]))
        limits = [
            f"{key} {_spell(limit)}"
            for key, limit in group.items()
            if key != "items" and limit != (0 if "min" in key else None)
        ]
        yield f"group {shown(name)}: {'; '.join([items, *limits])}"


def _spell(term: Any) -> str:
    if isinstance(term, dict):
        return series([f"{shown(key)}={_spell(term[key])}" for key in list(term)[:_LISTED]], len(term))
    if isinstance(term, list):
        return series([_spell(entry) for entry in term[:_LISTED]], len(term))
    if isinstance(term, tuple):
        rest = f" and {len(term) - _LISTED:,} more" if len(term) > _LISTED else ""
        return ", ".join(map(repr, term[:_LISTED])) + rest
    if isinstance(term, bool):
        return "yes" if term else "no"
    return "no limit" if term is None else term if isinstance(term, str) else f"{term:.12g}"
