"""Earlier results, as the pairs that they hold and as what each agent carries over."""

from collections.abc import Hashable
from typing import Any, NamedTuple

from ..._model.errors import InputError
from ..._report.json_labels import JsonLabels
from ..label_lookup import Names, in_session
from ..text.json_text import parse_json


class Carried(NamedTuple):
    """What each agent, by name, got in a result, and what it had started with."""

    gained: dict[str, float]
    started: dict[str, float]


def saved_pairs(text: str) -> list[tuple[str, str]]:
    """The agent and the item of each pair in a saved result, or in bare bundles."""
    document = parse_json(text)
    is_result = isinstance(document, dict) and isinstance(document.get("bundles"), dict)
    bundles = document.get("bundles") if is_result else document
    if not isinstance(bundles, dict) or not all(isinstance(bundle, list) for bundle in bundles.values()):
        raise InputError(
            'give a saved result, or each agent a list of its items, as in {"Ada": ["piano"], "Ben": []}'
        )
    return [
        (agent, in_session(*item) if isinstance(item, list) and len(item) == 2 else JsonLabels.key(item))
        for agent, bundle in bundles.items()
        for item in bundle
    ]


def saved_carry(text: str) -> Carried:
    """The utilities, with any payments, and the baselines of a saved result. Bare numbers are gains."""
    document = parse_json(text)
    if not isinstance(document, dict) or "format_version" not in document:
        return Carried(_numbers(document), {})
    gained, paid = _numbers(document.get("utilities")), _numbers(document.get("payments") or {})
    terms = document.get("terms")
    started = terms.get("baselines", 0) if isinstance(terms, dict) else None
    return Carried(
        {name: utility + paid.get(name, 0.0) for name, utility in gained.items()},
        _numbers(started if isinstance(started, dict) else dict.fromkeys(gained, started)),
    )


def carried_over(results: list[Carried], agents: Names) -> tuple[dict[Hashable, float], list[str]]:
    """The baselines after `results`, which are oldest first, and the names of those who are gone.

    Only the oldest result's own baselines count, as those of a later one carry the others over already.
    """
    is_whole_history = any(not any(result.started.values()) for result in results)
    totals: dict[Hashable, float] = {}
    gone: dict[str, None] = {}
    for numbers in [{} if is_whole_history else results[0].started, *(result.gained for result in results)]:
        for name, number in numbers.items():
            if (agent := agents.get(name)) is None:
                gone[name] = None
            else:
                totals[agent] = totals.get(agent, 0.0) + number
    return totals, list(gone)


def _numbers(given: Any) -> dict[str, float]:
    if isinstance(given, dict) and all(type(n) in (int, float) and abs(n) < 1e300 for n in given.values()):
        return {name: float(number) for name, number in given.items()}
    raise InputError("JSON must be a saved result, or an object with a number for each name")
