"""What stands in the row of an agent or of an item, in the table and on the page."""

import math
from collections.abc import Callable, Hashable

import numpy as np

from .._model.arrays import Floats, Positions
from .choices import choice, ordinal
from .figures import Figures
from .wording import listable, number, shown, with_rest

Spell = Callable[[Hashable], str]

CHANCES = "chances"
_MOST_CHANCES = 7


def figure_numbers(figures: Figures) -> dict[str, Floats]:
    """The numbers that are shown beside the agents, by heading. Money is the ledger's to show."""
    numbers = {} if figures.loads is None else {"size": figures.loads}
    if figures.ledger:
        return numbers
    # Where each gets one choice at a time, the choices say all.
    if (
        figures.private
        or figures.by_choice
        or (figures.undrawn and figures.problem.places)
        or (figures.is_ranked and figures.problem.sessions and not figures.scored)
    ):
        return numbers
    numbers["expected" if figures.undrawn else "worth"] = figures.utilities
    if figures.split:
        numbers["expected" if figures.is_drawn else "fractional"] = figures.split.utilities
    if figures.scored:
        numbers["score"] = figures.scores
    return numbers


def figure_columns(figures: Figures, agents: Positions) -> dict[str, list[str]]:
    """The same as text for these agents, and beside a draw their chances."""
    columns = {title: list(map(number, column[agents])) for title, column in figure_numbers(figures).items()}
    if (limits := figures.problem.max_size) is not None:
        loads = zip(columns["size"], limits[agents].tolist(), strict=True)
        columns["size"] = [load if most == math.inf else f"{load} of {number(most)}" for load, most in loads]
    if figures.ledger:
        money = figures.ledger.columns(private=figures.private)
        columns |= {title: [cells[agent] for agent in agents] for title, cells in money.items()}
    if figures.split and figures.is_drawn and not figures.private:
        columns[CHANCES] = [_chances(figures.split, agent) for agent in agents]
    return columns


def _chances(split: Figures, agent: int) -> str:
    """The items that an agent might or might not have got, the likeliest first."""
    items, amounts = (column[split.of(agent)] for column in (split.shares.items, split.shares.amounts))
    doubtful = np.argsort(-amounts, kind="stable")[np.count_nonzero(amounts == 1) :]
    entries = [
        in_a_list(split.items.names[items[at]]) + _part(amounts[at]) for at in doubtful[:_MOST_CHANCES]
    ]
    entries = with_rest(entries, len(doubtful))
    return ",\n".join(", ".join(entries[at : at + 2]) for at in range(0, len(entries), 2)) or "-"


def in_a_list(label: Hashable) -> str:
    """A label among others that commas set apart."""
    return listable(shown(label))


def bundle(figures: Figures, agent: int, most: int | None = None, spell: Spell = in_a_list) -> list[str]:
    """The first of an agent's items, each with the part that it holds or the choice that it was."""
    held = figures.of(agent)
    if figures.shows_places:
        remarks = [f" ({choice(place)})" for place in figures.places[held][:most]]
    else:
        remarks = list(map(_part, figures.shares.amounts[held][:most]))
    pairs = zip(figures.shares.items[held][:most], remarks, strict=True)
    return [spell(figures.items.names[item]) + remark for item, remark in pairs]


def holders(figures: Figures, spell: Spell = in_a_list) -> list[list[str]]:
    """For each item, the agents that get it, each with the choice that it was."""
    shares, names = figures.shares, list(map(spell, figures.agents.names))
    lists: list[list[str]] = [[] for _ in figures.items.names]
    for at, (agent, item) in enumerate(zip(shares.agents.tolist(), shares.items.tolist(), strict=True)):
        lists[item].append(names[agent] + place_of(figures, at))
    return lists


def taken(figures: Figures) -> list[str]:
    """For each item, how many get it, and how many could where that is limited: "3 of 4"."""
    counts = zip(figures.copies.tolist(), figures.problem.max_copies.tolist(), strict=True)
    return [f"{count:,.0f}{f' of {most:,}' if most < len(figures.agents) else ''}" for count, most in counts]


def place_of(figures: Figures, at: int) -> str:
    """Which choice an entry of `shares` was, to follow its name: " (2nd)"."""
    if not figures.shows_places:
        return ""
    place = int(figures.places[at])
    return f" ({ordinal(place) if place > 0 else choice(place)})"


def _part(amount: float) -> str:
    if amount == 1:
        return ""
    percent = f"{100 * amount:.3g}"
    return " (over 99.9%)" if percent == "100" else f" ({percent}%)"
