"""The witness of each property that fails, as a sentence in the user's labels."""

import numpy as np

from .._core import Shares, Shortfall
from .._model.arrays import TOLERANCE
from .._report.nouns import is_thing
from .._report.wording import (
    capitalised,
    counted,
    name,
    names,
    number,
    series,
    subject,
    with_nouns,
)
from .given import Given

# A sentence lists this many transfers or gains, and a partition of this many items.
_LISTED, _LONGEST_PARTITION = 4, 30


def apart(one: float, other: float) -> tuple[str, str]:
    """Two figures, with as many digits as it takes to show that they differ."""
    if number(one) == number(other) and abs(one - other) > TOLERANCE * abs(one):
        return f"{one:,.11g}", f"{other:,.11g}"
    return number(one), number(other)


class Reasons:
    """Sentences about one allocation."""

    def __init__(self, given: Given) -> None:
        self._given = given
        self._agents, self._items = with_nouns(given.problem)
        self._their = "its" if is_thing(self._agents.kind) else "their"

    def shortfall(self, short: Shortfall) -> str:
        """The widest gap in envy or proportionality, and how many agents have one."""
        has, needs = apart(short.has, short.needs)
        item, value = short.item or (None, 0.0)
        good = chore = ""
        if item is not None and value > 0:
            good = f" {'with' if short.other is None else 'without'} {name(self._items, item)}"
        elif item is not None:
            chore = f" without {name(self._items, item)}"
        if short.other is None:
            sentence = (
                f"{subject(self._agents, short.agent)} has {has}{good}{chore}, "
                f"where {self._their} proportional share is {needs}."
            )
        else:
            entitlements = self._given.problem.entitlements
            scaled = (
                ", scaled by entitlement," if entitlements[short.agent] != entitlements[short.other] else ""
            )
            sentence = (
                f"To {name(self._agents, short.agent)}, the bundle of {name(self._agents, short.other)}"
                f"{good}{scaled} is worth {needs}, and {self._their} own{chore} is worth {has}."
            )
        others = f" It fails for {counted(short.count, self._agents.kind)}." if short.count > 1 else ""
        return sentence + others

    def partition(self, agent: int, assured: float, partition: Shares) -> str:
        """An agent who could assure itself more by dividing the items."""
        has, needs = apart(self._given.utilities[agent], assured)
        scaled = ", scaled by entitlement," if self._given.problem.is_weighted else ""
        listed = ""
        if len(partition.items) + len(self._agents) <= _LONGEST_PARTITION:
            bundles = (partition.items[partition.agents == holder] for holder in range(len(self._agents)))
            listed = ": " + "; ".join(names(self._items, each, len(each)) or "nothing" for each in bundles)
        return (
            f"{subject(self._agents, agent)} has {has}, but by {self._their} values there is a division in "
            f"which every bundle{scaled} is worth at least {needs}{listed}."
        )

    def trade(self, changes: Shares | None) -> str:
        """Who would hand what to whom, and who would gain. Without `changes`, the terms are broken."""
        if changes is None:
            return f"Only an allocation that keeps the terms can have it. {self._given.breach}"
        gains = self._given.gains(changes)
        gainers, items = np.flatnonzero(gains > 0).tolist(), np.unique(changes.items).tolist()
        helped = [f"{name(self._agents, agent)} gains {number(gains[agent])}" for agent in gainers[:_LISTED]]
        if len(gainers) > _LISTED:
            helped.append(f"{len(gainers) - _LISTED:,} more gain")
        moves = [self._move(changes, item) for item in items[:_LISTED]]
        if len(items) > _LISTED:
            moves.append(f"change who has {counted(len(items) - _LISTED, f'more {self._items.kind}')}")
        return f"{capitalised('; '.join(moves))}. Then {series(helped)}, and nobody loses."

    def _move(self, changes: Shares, item: int) -> str:
        agents, amounts = (column[changes.items == item] for column in (changes.agents, changes.amounts))
        what = name(self._items, item)

        def side(sign: int) -> str:
            listed = np.flatnonzero(sign * amounts > 0)
            return series([name(self._agents, agents[at]) + part(at) for at in listed[:_LISTED]], len(listed))

        def part(at: int) -> str:
            return "" if is_even or abs(amounts[at]) == 1 else f" ({_percent(amounts[at])})"

        is_even = len(amounts) <= 2 and np.ptp(np.abs(amounts)) <= TOLERANCE
        if is_even and abs(amounts[0]) != 1:
            what = f"{_percent(amounts[0])} of {what}"
        givers, takers = side(-1), side(1)
        if givers and takers:
            return f"move {what} from {givers} to {takers}"
        return f"give {what} to {takers}" if takers else f"take {what} from {givers}"


def _percent(amount: float) -> str:
    return f"{100 * abs(amount):.4g}%"
