"""A result of values in sentences: what each agent gets, beside its share and the other bundles."""

from collections.abc import Callable

import numpy as np

from .. import _core
from .._model.arrays import TOLERANCE
from .._model.labels import LISTED
from .envy import comparisons
from .figures import Figures
from .nouns import plural
from .wording import name, number, series, subject, valued

_AIMS = {
    "leximin": "the worst off do as well as they can, then the next worst off, and so on",
    "egalitarian": "the worst off do as well as they can",
    "proportional": "everyone does at least as well as with their due part of every item",
    "nash": "the product of what everyone gets is as high as it can be",
}


def aim(whole: Figures) -> list[str]:
    """What was sought, and in which units."""
    sought, items = _AIMS.get(whole.result.rule or ""), plural(whole.items.kind)
    if whole.split is None:
        sentences = [f"The aim is that {sought}."] if sought else []
    elif sought:
        sentences = [
            f"A fair share is what each {whole.agents.kind} would get if {items} could be split.",
            f"The shares are set so that {sought}.",
        ]
    else:
        sentences = [f"Each share below is from the split of the {items} that was given."]
    return [*sentences, *_units(whole)]


def agents(whole: Figures) -> list[list[str]]:
    """The sentences for each agent."""
    paragraphs = [[_holding(whole, agent)] for agent in range(len(whole.agents))]
    if whole.split:
        best_goods = _core.best_unheld(whole.problem, whole.shares).tolist()
        for agent, sentences in enumerate(paragraphs):
            sentences += _against_share(whole, whole.split, agent, best_goods[agent])
    if whole.has_people:
        for sentences, compared in zip(paragraphs, comparisons(whole), strict=True):
            sentences += compared
    return paragraphs


def _units(whole: Figures) -> list[str]:
    problem, sentences = whole.problem, [f"All figures are in each {whole.agents.kind}'s own values."]
    adjustments = {
        "a head start or a load carried over": problem.baselines.any(),
        "entitlements": (problem.entitlements != 1).any(),
        "the scale that each one used": problem.normalize,
    }
    if whole.scored and (used := [phrase for phrase, applies in adjustments.items() if applies]):
        sentences.append(f"They are compared as scores, which allow for {series(used)}.")
    if problem.baselines.any() and whole.has_people:
        sentences.append("Where bundles are compared, a head start or a load carried over does not count.")
    return sentences


def listed_bundle(whole: Figures, agent: int, spell: Callable[[float], str] = number) -> str:
    """The largest of an agent's items, each with its value."""
    held = whole.of(agent)
    largest = np.sort(np.argsort(-np.abs(whole.worth[held]), kind="stable")[:LISTED])
    pairs = zip(whole.shares.items[held][largest], whole.worth[held][largest], strict=True)
    listed = [f"{name(whole.items, item)} ({spell(worth)})" for item, worth in pairs]
    return series(listed, int(whole.counts[agent]))


def _holding(whole: Figures, agent: int) -> str:
    gets = f"{subject(whole.agents, agent)} gets {listed_bundle(whole, agent) or 'nothing'}"
    return f"{gets}." if whole.split else f"{gets}, worth {_worth(whole, agent)}."


def _worth(whole: Figures, agent: int) -> str:
    score = f", a score of {number(whole.scores[agent])}" if whole.scored else ""
    return f"{number(whole.utilities[agent])}{score}"


def _against_share(whole: Figures, split: Figures, agent: int, best_good: int) -> list[str]:
    who = name(whole.agents, agent)
    sentences = [
        f"That is worth {_worth(whole, agent)}, against a share of {number(split.utilities[agent])}."
    ]
    gap = split.result.utilities[agent] - whole.result.utilities[agent]
    gap -= TOLERANCE * (whole.sizes[agent] + split.sizes[agent])
    if gap <= 0:
        return [*sentences, f"So {who} has the full share."]
    return [*sentences, f"{_remedy(whole, split, agent, best_good, gap)}, {who} would have the full share."]


def _remedy(whole: Figures, split: Figures, agent: int, best_good: int, gap: float) -> str:
    """The least change that closes the gap: one good more, one chore fewer, or under quotas both."""
    own, worth = whole.shares.items[whole.of(agent)], whole.worth[whole.of(agent)]
    outside = np.setdiff1d(np.append(split.shares.items[split.of(agent)], best_good), np.append(own, -1))
    gains = whole.problem.table.row(agent, outside)
    items, reliefs = np.concatenate([outside, own]), np.concatenate([gains, -worth])
    if (enough := np.flatnonzero(reliefs >= gap)).size:
        at = enough[reliefs[enough].argmin()]
        if at < len(outside):
            return f"With {valued(whole.items, items[at], reliefs[at])} as well"
        return f"Without {valued(whole.items, items[at], -reliefs[at])}"
    good, chore = (
        valued(whole.items, outside[gains.argmax()], gains.max()),
        valued(whole.items, own[worth.argmin()], worth.min()),
    )
    return f"With {good} and without {chore}"
