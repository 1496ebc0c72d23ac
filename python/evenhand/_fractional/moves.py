"""The small linear program: how much of each screened move to make."""

from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Positions
from .._lp import Rows, minimize

# HiGHS drops entries below 1e-9 and fails from 1e15. Rows are scaled to 1 and kept within this factor of it;
# what that distorts, the exact finish puts right.
_RANGE = 1e6
# Missing a floor costs this many times the agent's estimated weight, so it is missed only if no move can meet
# it.
_PENALTY = 2.0


class Moves(NamedTuple):
    """Ways to pass an item from its home to another agent, sorted by item."""

    items: Positions
    givers: Positions
    takers: Positions
    given: Floats
    taken: Floats


class Agents(NamedTuple):
    """Where each agent stands before any move. The core's `lp::Row` explains the fields."""

    parts: Positions
    surpluses: Floats
    slopes: Floats
    weights: Floats
    worths: Floats


def best_moves(moves: Moves, agents: Agents, *, keep_floors: bool) -> Floats:
    """The part of each move to make.

    This is the paper's LP (*), with a minimum for each independent part, and their sum maximised. With
    `keep_floors` it is LP (**).
    """
    count, height = len(moves.items), len(agents.parts)
    if count == 0:
        return np.zeros(0)
    traders = np.concatenate([moves.givers, moves.takers])
    losses = np.concatenate([moves.given, -moves.taken])
    units = _largest(traders, np.abs(losses), height)
    with np.errstate(over="ignore"):
        sides = np.clip(agents.surpluses / units, -_RANGE, _RANGE)
    if keep_floors:
        # The extra variables are the agents' shortfalls.
        extras, entries, lowest = np.arange(height), np.full(height, -1.0), 0.0
        losing = agents.worths[moves.givers] * moves.given - agents.worths[moves.takers] * moves.taken
        penalties = _PENALTY * agents.weights * units
        scales = _largest(agents.parts, penalties, height)[agents.parts]
        costs = np.concatenate([losing / scales[moves.givers], penalties / scales])
    else:
        # The extra variables are how far each part rises above its estimate.
        extras, lowest = agents.parts, -np.inf
        logs = np.log(np.maximum(agents.slopes, np.finfo(float).tiny)) - np.log(units)
        highest = np.full(extras.max() + 1, -np.inf)
        np.maximum.at(highest, extras, logs)
        entries = np.maximum(np.exp(logs - highest[extras]), 1 / _RANGE)
        costs = np.concatenate([np.zeros(count), -np.ones(len(highest))])
    each, (contested, contests) = np.arange(count), _contests(moves.items)
    rows = Rows(
        np.concatenate([traders, np.arange(height), height + contests]),
        np.concatenate([each, each, count + extras, contested]),
        np.concatenate([losses / units[traders], entries, np.ones(len(contested))]),
        np.concatenate([sides, np.ones(contests.max(initial=-1) + 1)]),
    )
    bounds = np.empty((len(costs), 2))
    bounds[:count], bounds[count:] = (0, 1), (lowest, np.inf)
    return np.ascontiguousarray(minimize(costs, bounds, rows).point[:count])


def _largest(groups: Positions, sizes: Floats, count: int) -> Floats:
    """The largest size in each of `count` groups, or 1 where that is 0."""
    largest = np.zeros(count)
    np.maximum.at(largest, groups, sizes)
    largest[largest == 0] = 1
    return largest


def _contests(items: Positions) -> tuple[Positions, Positions]:
    """The moves whose item has other moves too, and those items numbered from 0: each needs a row."""
    repeats = items[1:] == items[:-1]
    follows, leads = np.append(False, repeats), np.append(repeats, False)
    contested = np.flatnonzero(follows | leads)
    return contested, np.cumsum(~follows[contested]) - 1
