"""A result of rankings in their own words: which choice each agent got."""

from collections import Counter

import numpy as np

from .._model.arrays import Positions
from .figures import Figures
from .wording import counted, series

_WORDS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")


def ordinal(place: int) -> str:
    """A place in short: "1st", "12th"."""
    return f"{place}{'th' if 11 <= place % 100 <= 13 else {1: 'st', 2: 'nd', 3: 'rd'}.get(place % 10, 'th')}"


def choice(place: int) -> str:
    """An entry of `Figures.places`: "2nd choice"."""
    return f"{ordinal(place)} choice" if place > 0 else "unranked" if place == 0 else "ranked nothing"


def histogram(figures: Figures) -> dict[str, int]:
    """How often each choice was given, from the first to the last that anyone got, and then the rest."""
    given = Counter(figures.places.tolist())
    bars = {ordinal(place): given[place] for place in range(1, max([1, *given]) + 1)}
    rest = {choice(0): given[0], choice(-1): given[-1], f"no {figures.items.kind}": len(_left_out(figures))}
    return bars | {label: count for label, count in rest.items() if count}


def tally(figures: Figures) -> str:
    """The same in a sentence."""
    given, idle = Counter(figures.places.tolist()), len(_left_out(figures))
    phrases = [
        counted(given[place], f"{_WORDS[place - 1] if place <= len(_WORDS) else ordinal(place)} choice")
        for place in sorted(given)
        if place > 0
    ]
    agent, item = figures.agents.kind, figures.items.kind
    phrases += [counted(given[0], f"unranked {item}")] if given[0] else []
    phrases += [f"{counted(given[-1], item)} for those who ranked nothing"] if given[-1] else []
    without = f" {counted(idle, agent)} {'gets' if idle == 1 else 'get'} no {item}." if idle and given else ""
    who = f"The {counted(len(figures.agents), agent)} get" if len(figures.agents) > 1 else f"The {agent} gets"
    return f"{who} {series(phrases) or 'nothing'}.{without}"


def _left_out(figures: Figures) -> Positions:
    return np.flatnonzero(figures.counts == 0)
