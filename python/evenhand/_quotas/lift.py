"""The one LP under quotas: lift agents above their floors. It is solved over a few open pairs at a time."""

from typing import NamedTuple

import numpy as np

from .. import _core
from .._arrays import Floats, Mask, Positions
from .._lp import Rows
from .face import Face
from .refine import BID_PRECISION, ROW_PRECISION, Program, refine

# Each round opens this many moves in, and as many out, for an agent.
_BREADTH = 3


class Goal(NamedTuple):
    """Maximise the sum of the groups' gains, with `utility >= floor + rate * unit * gain` for every agent."""

    floors: Floats
    """-inf for an agent whose utility is free."""
    rates: Floats
    groups: Positions
    least_gain: float
    most_gain: float


class Lifted(NamedTuple):
    """Each group's gain, and the weights and tolls that prove that the sum could be no higher."""

    gains: Floats
    weights: Floats
    tolls: Floats


def lift(face: Face, goal: Goal) -> Lifted:
    """Move the point of `face` to an optimum of `goal`."""
    agents = len(goal.floors)
    opened = (face.amounts > 0) & (face.amounts < 1)
    floored = np.isfinite(goal.floors)
    guess = np.where(floored, 1 / face.units, 0.0)
    opened[_core.best_moves(market(face, guess, np.zeros(agents)), opened, floored, _BREADTH, 0.0)[0]] = True
    gains, duals = np.zeros(agents), np.zeros(len(face.lows) + agents)
    while True:
        gains, duals = _solve_open(face, goal, np.flatnonzero(opened), opened, gains, duals)
        weights, tolls = -duals[-agents:] / face.units, duals[:agents]
        moves, gaining = _core.best_moves(
            market(face, weights, tolls), opened, weights > 0, _BREADTH, 2 * BID_PRECISION
        )
        if not gaining:
            return Lifted(gains, weights, tolls)
        opened[moves] = True


def market(face: Face, weights: Floats, tolls: Floats) -> "_core._Market":
    """The point of `face` and the bids on it, as the core reads them."""
    counts, items = face.counts(), slice(len(weights), None)
    may_grow, may_shrink = (counts < face.highs)[items], (counts > face.lows)[items]
    return face.pairs.arrays, face.amounts, may_grow, may_shrink, weights, tolls


def _solve_open(
    face: Face, goal: Goal, chosen: Positions, opened: Mask, gains: Floats, duals: Floats
) -> tuple[Floats, Floats]:
    """Solve with every other pair held still. There is a row for each node's count, then for each utility.

    The variables are the open pairs' amounts, a slack for each row (the count itself, or what the utility has
    to spare), and the gains.
    """
    pairs, nodes, agents = face.pairs[chosen], len(face.lows), len(gains)
    closed, floored, rising = face.totals(~opened), np.isfinite(goal.floors), np.flatnonzero(goal.rates)
    floors = np.where(floored, goal.floors, 0.0)
    limited = np.isfinite(face.lows) | np.isfinite(face.highs)
    touched = pairs.counts(np.ones(len(pairs))) > 0
    used = np.concatenate([limited & touched, floored & (touched[:agents] | (goal.rates > 0))])
    groups, group_of = np.unique(goal.groups[rising], return_inverse=True)
    width, height = len(pairs), int(used.sum())
    rows = np.concatenate(
        [pairs.agents, pairs.nodes, nodes + pairs.agents, np.flatnonzero(used), nodes + rising]
    )
    columns = np.concatenate(
        [np.tile(np.arange(width), 3), width + np.arange(height), width + height + group_of]
    )
    entries = np.concatenate(
        [np.ones(2 * width), pairs.values / face.units[pairs.agents], -np.ones(height), -goal.rates[rising]]
    )
    kept = used[rows] & (entries != 0)
    sides = np.concatenate([-closed.counts, (floors - closed.utilities) / face.units])
    sizes = np.concatenate([closed.counts, (np.abs(floors) + closed.sizes) / face.units])

    def variables(
        amounts: Floats | float, counts: Floats, spare: Floats | float, gain: Floats | float
    ) -> Floats:
        slacks = np.concatenate([counts, np.full(agents, spare)])[used]
        return np.concatenate([np.full(width, amounts), slacks, np.full(len(groups), gain)])

    program = Program(
        variables(0.0, np.zeros(nodes), 0.0, 1.0),
        variables(0.0, face.lows, 0.0, goal.least_gain),
        variables(1.0, face.highs, np.inf, goal.most_gain),
        Rows((np.cumsum(used) - 1)[rows[kept]], columns[kept], entries[kept], sides[used]),
        sizes[used],
    )
    now = face.totals()
    spare = (now.utilities - floors) / face.units - goal.rates * gains[goal.groups]
    spare = np.where(spare > ROW_PRECISION * (now.sizes + np.abs(floors)) / face.units, spare, 0.0)
    start = variables(face.amounts[chosen], face.counts(), spare, gains[groups])
    point, duals[used] = refine(program, start, duals[used])
    face.amounts[chosen], gains[groups] = point[:width], point[width + height :]
    return gains, duals
