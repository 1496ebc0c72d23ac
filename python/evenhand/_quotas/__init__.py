"""Limits on how many items an agent gets and on how many agents get an item."""

import numpy as np

from .._arrays import TOLERANCE, Floats, sum_by
from .._instance import Instance
from .._progress import Report
from .._results.fractional import FractionalAllocation
from .._results.proof import Proof
from .._results.tolls import bound_with_tolls, count_slack, largest_toll
from .._shares import Shares
from .face import Face
from .feasible import first_allocation
from .levels import Levels
from .lift import Goal, lift
from .pairs import Pairs


def solve_within_quotas(instance: Instance, rule: str, report: Report) -> FractionalAllocation:
    """The fractional allocation of "leximin" or "egalitarian", with its bound and its proof of fPO."""
    report("meeting the quotas", 0.0)
    pairs = Pairs.of(instance)
    face = Face(instance, pairs, first_allocation(instance, pairs))
    report("raising the minimum", 0.05)
    levels = Levels(face)
    weights, tolls = levels.raise_minimum()
    bound_weights, bound_tolls = _normalised(instance, weights, tolls)
    if not (weights > 0).all():
        if rule == "leximin":
            for settled in levels.raise_rest():
                report("raising the rest", 0.3 + 0.35 * settled)
            face = face.widened()
        report("proving efficiency", 0.65)
        weights, tolls = _pareto_improve(face)
    weights, tolls = _normalised(instance, weights, tolls)
    proof = Proof(np.log(weights), bound_weights, tolls=tolls, bound_tolls=bound_tolls)
    bound = bound_with_tolls(instance, bound_weights, bound_tolls).value
    return FractionalAllocation._of(instance, face.shares(), rule, bound, proof)


def meets_item_quotas(instance: Instance, shares: Shares) -> bool:
    """Whether every agent's count is from its `min_items` to its `max_items`."""
    counts = sum_by(shares.agents, shares.amounts, instance.shape[0])
    slack = count_slack(counts) / 2
    return bool(((counts >= instance.min_items - slack) & (counts <= instance.max_items + slack)).all())


def _pareto_improve(face: Face) -> tuple[Floats, Floats]:
    """The paper's LP (**): raise the sum of the utilities and lower none. Every weight comes out positive."""
    agents = face.instance.shape[0]
    goal = Goal(face.totals().utilities, np.ones(agents), np.arange(agents), 0.0, np.inf)
    _, weights, tolls = lift(face, goal)
    return weights, tolls


def _normalised(instance: Instance, weights: Floats, tolls: Floats) -> tuple[Floats, Floats]:
    weights, tolls = weights / weights.max(), tolls / weights.max()
    # The verifier's weights come back from their logarithms a last digit off.
    limit = (1 - TOLERANCE) * largest_toll(instance, weights)
    return weights, np.clip(tolls, -limit, limit)
