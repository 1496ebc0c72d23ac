"""Each agent's bundle beside the best other bundle, weighed by entitlement, in sentences."""

import numpy as np

from .. import _core
from .._model.arrays import TOLERANCE
from .figures import Figures
from .wording import name, number, valued


def comparisons(whole: Figures) -> list[list[str]]:
    """For each agent, what it thinks of the best other bundle, and whether one item would close any gap."""
    rivals = _core.rivals(whole.problem.matrix, whole.shares, whole.problem.entitlements).tolist()
    return [[] if rival < 0 else _compared(whole, agent, rival) for agent, rival in enumerate(rivals)]


def _compared(whole: Figures, agent: int, rival: int) -> list[str]:
    problem, theirs = whole.problem, whole.shares.items[whole.of(rival)]
    stated = problem.table.row(agent, theirs)
    values = np.where(stated == -np.inf, 0.0, stated)
    scale = problem.entitlements[agent] / problem.entitlements[rival]
    who, other = name(whole.agents, agent), name(whole.agents, rival)
    worth = number(values.sum())
    worth += f" without what {who} may not have" if (stated == -np.inf).any() else ""
    worth += (
        f", which at the entitlement of {who} counts as {number(values.sum() * scale)}" if scale != 1 else ""
    )
    beside = (
        f"To {who}, the best other bundle{' for its entitlement' * problem.is_weighted} is that of {other}: "
        f"worth {worth}, beside their own {number(whole.utilities[agent])}."
    )
    gap = scale * values.sum() - whole.utilities[agent]
    gap -= TOLERANCE * (scale * np.abs(values).sum() + whole.sizes[agent])
    if gap <= 0:
        return [f"{beside} So {who} envies nobody."]
    own = whole.of(agent)
    items, worths = np.append(theirs, whole.shares.items[own]), np.append(values, whole.worth[own])
    reliefs = np.append(scale * values, -whole.worth[own])
    if not (enough := np.flatnonzero(reliefs >= gap)).size:
        return [beside, f"No one {whole.items.kind} would close that gap."]
    at = enough[reliefs[enough].argmin()]
    item, holder = valued(whole.items, items[at], worths[at]), other if at < len(theirs) else who
    return [beside, f"That gap would close if {holder} did not have {item}."]
