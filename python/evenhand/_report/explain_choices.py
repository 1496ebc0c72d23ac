"""A result of rankings in sentences: what each agent gets, and what stood in the way of its other choices."""

from collections.abc import Iterator

import numpy as np

from .._model.labels import LISTED
from .choices import choice
from .figures import Figures
from .obstacles import FULL, Obstacle, Obstacles
from .wording import name, names, number, series, subject

_AIMS = {
    "leximin": "the worst off get as good a choice as they can, then the next worst off, and so on",
    "egalitarian": "the worst off get as good a choice as they can",
    "nash": "the product of everyone's points is as high as it can be",
}


def aim(whole: Figures) -> list[str]:
    """What was sought, and what a choice is worth where that matters."""
    sought = _AIMS.get(whole.result.rule or "")
    sentences = [f"The aim is that {sought}."] if sought else []
    if not whole.by_choice:
        top = whole.problem.places
        sentences.append(f"In points, a first choice is worth {top}, each later one 1 less, and any other 0.")
    return sentences


def agents(whole: Figures) -> list[list[str]]:
    """The sentences for each agent."""
    obstacles = Obstacles(whole)
    return [[_holding(whole, agent), *_missed(whole, agent, obstacles)] for agent in range(len(whole.agents))]


def _holding(whole: Figures, agent: int) -> str:
    held, who = whole.of(agent), subject(whole.agents, agent)
    pairs = list(zip(whole.shares.items[held].tolist(), whole.places[held].tolist(), strict=True))
    if len(pairs) == 1 and whole.by_choice:
        [(item, place)] = pairs
        if place < 0:
            return f"{who} ranked nothing, and gets {name(whole.items, item)}."
        which = f"their {choice(place)}" if place else "which they did not rank"
        return f"{who} gets {name(whole.items, item)}, {which}."
    listed = series(
        [f"{name(whole.items, item)} ({choice(place)})" for item, place in pairs[:LISTED]], len(pairs)
    )
    score = f", a score of {number(whole.scores[agent])}" if whole.scored else ""
    worth = "" if whole.by_choice else f", worth {number(whole.utilities[agent])}{score}"
    return f"{who} gets {listed or 'nothing'}{worth}."


def _missed(whole: Figures, agent: int, obstacles: Obstacles) -> list[str]:
    """The items that the agent ranked above one that it has, where a plain obstacle can be named."""
    held = set(whole.shares.items[whole.of(agent)].tolist())
    by_obstacle: dict[tuple[str, Obstacle], list[int]] = {}
    for item, alongside in _ranked_higher(whole, agent) if whole.problem.max_items[agent] else []:
        # With one item at a time, the better one would take its place. With several, whether another bundle
        # would be better depends on every term.
        is_swap = len(alongside) <= 1
        if obstacle := obstacles.before(agent, item, held, alongside if is_swap else set()):
            wish = "would rather have" if obstacle == FULL and is_swap else "also asked for"
            by_obstacle.setdefault((wish, obstacle), []).append(item)
    return [
        f"They {wish} {names(whole.items, items)}, which {obstacle[len(items) > 1]}."
        for (wish, obstacle), items in by_obstacle.items()
    ]


def _ranked_higher(whole: Figures, agent: int) -> Iterator[tuple[int, set[int]]]:
    """The allowed items that the agent lacks and ranked above the lowest that it has in their session.

    They come best first, each with the agent's items of that session.
    """
    held, row, width = whole.of(agent), slice(*whole.goods.indptr[agent : agent + 2]), len(whole.offered)
    own: dict[int, dict[int, float]] = {}
    for item, worth in zip(whole.shares.items[held].tolist(), whole.worth[held].tolist(), strict=True):
        own.setdefault(item // width, {})[item] = worth
    items, values = whole.goods.indices[row], whole.goods.data[row]
    order = np.argsort(-values, kind="stable")
    for item, value in zip(items[order].tolist(), values[order].tolist(), strict=True):
        alongside = own.get(item // width, {})
        if item not in alongside and value > min(alongside.values(), default=0):
            yield item, set(alongside)
