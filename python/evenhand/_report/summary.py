"""The sentences that sum up a result: the answer above the table, and the notes below it."""

import numpy as np

from . import settlement
from .choices import tally
from .figures import Figures
from .nouns import plural
from .verdict import tie_break, verdict
from .wording import capitalised, counted, name, names, number, rounded_up, series, shown

_LISTED = 12


def opening(figures: Figures) -> list[str]:
    """The answer, and how good it is."""
    return [answer(figures), *verdict(figures)]


def answer(figures: Figures) -> str:
    """How the agents fare: the choices that they get, or else what the worst off gets."""
    agents = counted(len(figures.agents), figures.agents.kind)
    if figures.undrawn and (figures.private or figures.problem.places):
        return f"Nothing is drawn yet. These are the chances of the {agents}."
    if figures.private:
        return f"{counted(len(figures.offered), figures.items.kind)} among {agents}."
    if figures.ledger:
        return settlement.answer(figures, figures.ledger)
    if figures.is_ranked:
        return tally(figures)
    who = f"The worst off of the {agents}" if len(figures.agents) > 1 else f"The {figures.agents.kind}"
    if figures.undrawn:
        expected = f"{'a score of' if figures.scored else 'a bundle worth'} {number(figures.minimum)}"
        return f"Nothing is drawn yet. {who} can expect {expected} on average."
    if figures.scored:
        return f"{who} has a score of {number(figures.minimum)}."
    return f"{who} gets a {'bundle' if figures.result.whole else 'share'} worth {number(figures.minimum)}."


def headline(figures: Figures) -> str:
    """The size, the rule, the minimum and the bound, for someone who checks the result."""
    rule = f" by {figures.result.rule}" if figures.result.rule else ""
    bound = "" if figures.bound is None else f", bound {rounded_up(figures.bound)}"
    minimum = f"minimum{' score' if figures.scored else ''} {number(figures.minimum)}"
    size = " among ".join(counted(len(side), side.kind) for side in (figures.offered, figures.agents)) + rule
    return size if figures.by_choice else f"{size}: {minimum}{bound}"


def notes(figures: Figures) -> list[str]:
    """What the rows do not show."""
    if figures.undrawn:
        return []
    if figures.ledger:
        return [*settlement.notes(figures, figures.ledger), *leftovers(figures), *lot(figures)]
    return [
        *leftovers(figures),
        *cautions(figures),
        *settlement.suggestion(figures),
        *tie_break(figures),
        *lot(figures),
    ]


def leftovers(figures: Figures) -> list[str]:
    """What became of the items, where that is not one owner each."""
    items, copies, sentences = figures.items, figures.copies, []
    left = figures.unassigned
    for title, chosen in ("Closed", left[figures.closed[left]]), ("Unassigned", left[~figures.closed[left]]):
        if len(chosen):
            sentences.append(f"{title}: {names(items, chosen, _LISTED)}.")
    given = np.flatnonzero(copies)
    if len(given) and (figures.problem.max_copies > 1).any():
        least, most = number(copies[given].min()), number(copies[given].max())
        if least == most:
            listed = least
        elif len(given) > _LISTED:
            listed = f"from {least} to {most}"
        else:
            listed = series([f"{name(items, at)} ({number(copies[at])})" for at in given.tolist()])
        each = f"each {'other ' if len(left) else ''}{items.kind}"
        each += " in a session" if figures.problem.sessions else ""
        sentences.append(f"{capitalised(plural(figures.agents.kind))} for {each}: {listed}.")
    return sentences


def lot(figures: Figures) -> list[str]:
    """The seed, where a lot may have decided."""
    seed = figures.result.seed
    if figures.is_drawn:
        certain = figures.split and not figures.private and (figures.split.shares.amounts == 1).any()
        return [
            f"This was drawn by lot, with seed {shown(seed, None)}. The chances are the same for every seed.",
            *([f"Chances are listed only for the {plural(figures.items.kind)} in doubt."] if certain else []),
        ]
    if seed is None or not figures.is_fairest:
        return []
    return [f"Any remaining tie was decided by lot, with seed {shown(seed)}."]


def cautions(figures: Figures) -> list[str]:
    """A warning if someone gets nothing of value while a lower entitlement gets what they wanted."""
    entitlements, shares = figures.problem.entitlements, figures.shares
    if (
        figures.result.rule not in ("leximin", "egalitarian")
        or not figures.result.whole
        or figures.ledger
        or figures.private
    ):
        return []
    gains = np.flatnonzero(figures.worth > 0)
    is_left_out = entitlements > entitlements.min()
    is_left_out[shares.agents[gains]] = False
    if not is_left_out.any():
        return []
    lowest = np.full(len(figures.items), np.inf)
    np.minimum.at(lowest, shares.items[gains], entitlements[shares.agents[gains]])
    wanted = figures.goods.tocoo()
    lost = np.flatnonzero(is_left_out[wanted.row] & (lowest[wanted.col] < entitlements[wanted.row]))
    if not len(lost):
        return []
    loser, item = (
        name(figures.agents, int(wanted.row[lost[0]])),
        name(figures.items, int(wanted.col[lost[0]])),
    )
    return [
        f"An entitlement is no priority: {loser} gets nothing of value, while {item} goes to a lower "
        "entitlement. A score is worth divided by entitlement, so when there is too little to go round, "
        "the higher entitlement tends to lose. Priorities are the way to put some first."
    ]
