"""The term `required`, read and checked. The core's presolve folds it into the other terms."""

from dataclasses import replace

import numpy as np

from .._core import Shares
from .arrays import Mask, Positions, sum_by
from .errors import InfeasibleError
from .pairs import distinct_pairs, read_pairs
from .problem import Problem


def with_required(problem: Problem, given: object) -> Problem:
    """`problem` with the pairs `given`."""
    if given is None:
        return problem
    pairs = distinct_pairs(read_pairs("required", given, problem.agents, problem.items), problem.shape[1])
    if not len(pairs.agents):
        return problem
    _check(problem, pairs)
    return replace(problem, required=pairs)


def _clashes(problem: Problem, pairs: Shares) -> tuple[Positions, Positions, Positions]:
    """An agent, an item that it must have, and an item that conflicts with that, for each such three."""
    held = zip(pairs.agents.tolist(), pairs.items.tolist(), strict=True)
    found = [(agent, item, rival) for agent, item in held for rival in problem.conflicting.get(item, [])]
    agents, items, others = np.array(found, np.int64).reshape(-1, 3).T
    return agents, items, others


def _check(problem: Problem, pairs: Shares) -> None:
    """Refuse pairs that break another term all by themselves."""
    agents, items, width = problem.agents, problem.items, problem.shape[1]

    def fault(chosen: Mask, reason: str) -> InfeasibleError:
        who, what = np.unique(pairs.agents[chosen]).tolist(), np.unique(pairs.items[chosen]).tolist()
        message = f"required gives {items.describe_all(what)} to {agents.describe_all(who)}, but {reason}"
        return InfeasibleError(message, agents=agents.at(who), items=items.at(what))

    if (barred := problem.table.at(pairs.agents, pairs.items) == -np.inf).any():
        raise fault(np.arange(len(barred)) == barred.argmax(), "that pair is forbidden")
    everything = np.ones(len(barred), np.bool_)
    limits = [
        (everything, pairs.items, problem.max_copies, "max_copies"),
        (everything, pairs.agents, problem.max_items, "max_items"),
    ]
    for group in problem.groups:
        inside = np.isin(pairs.items, group.items)
        limits.append((inside, pairs.agents, group.max_items, group.describe("max_items")))
        inside = inside if group.agents is None else inside & np.isin(pairs.agents, group.agents)
        limits.append((inside, 0 * pairs.agents, np.array([group.max_copies]), group.describe("max_copies")))
    for counted, owners, most, name in limits:
        if (over := sum_by(owners, counted * 1.0, len(most)) > most).any():
            raise fault(counted & (owners == over.argmax()), f"{name} is {most[over.argmax()]}")
    holders, held, rivals = _clashes(problem, pairs)
    if (both := np.isin(holders * width + rivals, pairs.agents * width + pairs.items)).any():
        at = both.argmax()
        chosen = (pairs.agents == holders[at]) & np.isin(pairs.items, [held[at], rivals[at]])
        raise fault(chosen, "conflicts lets nobody have both")
