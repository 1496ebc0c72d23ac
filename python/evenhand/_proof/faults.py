"""The core's findings, in the user's own labels."""

from .. import _core
from .._model.errors import VerificationError
from .._model.problem import Problem

_UNPROVED = "pareto_optimal is not proved: "
_MESSAGES = {
    "NotOnce": "{name} does not give out {item} exactly once",
    "SecondCopy": "{name} gives {agent} more than one copy of {item}",
    "MinCopies": "{name} breaks min_copies for {item}",
    "MaxCopies": "{name} breaks max_copies for {item}",
    "MinItems": "{name} breaks min_items for {agent}",
    "MaxItems": "{name} breaks max_items for {agent}",
    "GroupMinItems": "{name} breaks min_items of {other} for {agent}",
    "GroupMaxItems": "{name} breaks max_items of {other} for {agent}",
    "GroupMinCopies": "{name} breaks min_copies of {other}",
    "GroupMaxCopies": "{name} breaks max_copies of {other}",
    "Conflict": "{name} gives {agent} both {item} and {other}, which conflict",
    "MinSize": "{name} breaks min_size for {agent}",
    "MaxSize": "{name} breaks max_size for {agent}",
    "GroupMinSize": "{name} breaks min_size of {other} for {agent}",
    "GroupMaxSize": "{name} breaks max_size of {other} for {agent}",
    "Together": "{name} gives {item} to {agent} and not to {other}, who are to be together",
    "Apart": "{name} gives {item} to both {agent} and {other}, who are to be apart",
    "Linked": "{name} gives {agent} {item} without {other}, which is linked to it",
    "MaxChanges": "{name} drops {number:,.0f} pairs of previous, which is more than max_changes",
    "Required": "{name} does not give {item} to {agent}, which is required",
    "Forbidden": "{name} gives {item} to {agent}, who may not have it",
    "Utility": "utilities is wrong for {agent}",
    "Score": "scores is wrong for {agent}",
    "Short": "{agent} is more than one item short of its fractional utility",
    "Weight": "the weight of {agent} is out of range",
    "Toll": "the toll of {agent} is out of range",
    "UnearnedToll": _UNPROVED + "{agent} has a toll without being at its quota",
    "Outbid": _UNPROVED + "{agent} holds {item} without being a top bidder for it",
    "Misplaced": _UNPROVED + "the copies of {item} are not with its top bidders",
    "BoundWeights": "the weights that prove bound must lie from 0 to 1, the largest being 1",
    "Bound": "bound is {name}, but its weights prove {number}",
    "BelowBound": "the fractional score of {agent} is below the bound",
    "Disproportional": "{agent} has less than its proportional share",
    "NotNash": "{agent} has less than the highest product of utilities would give it",
    "NotWhole": "{name} must hold only 0 and 1",
    "NotOptimal": "optimal is claimed, but nothing proves that no higher minimum exists",
    "NotExact": "exact is claimed, but nothing proves that no allocation is fairer",
    "TiesNotBroken": "nothing proves that no equally fair allocation is better by previous and priorities",
    "Cash": "the payments add up to {number:.12g}, which is not the cash",
    "MaxPayment": "{agent} pays more than max_payment",
    "Envy": "no envy is claimed, but {agent} would rather have the bundle and the payment of {other}",
    "UnfairPayment": "the payments are not the fairest: {agent} could give more, and {other} is worse off",
    "NotHighest": "nothing proves that no allocation has a higher total value",
}


def refuse(fault: _core.Fault | None, problem: Problem, name: str) -> None:
    """Raise `VerificationError` if there is a fault. `name` is what the message calls the thing checked."""
    if fault is None:
        return
    agent = "" if fault.agent is None else problem.agents.describe(fault.agent)
    item = "" if fault.item is None else problem.items.describe(fault.item)
    raise VerificationError(
        _MESSAGES[fault.flaw].format(
            name=name, agent=agent, item=item, other=_other(fault, problem), number=fault.number
        )
    )


def _other(fault: _core.Fault, problem: Problem) -> str:
    if fault.other is None:
        return ""
    if fault.flaw in ("Together", "Apart", "Envy", "UnfairPayment"):
        return problem.agents.describe(fault.other)
    if fault.flaw in ("Conflict", "Linked"):
        return problem.items.describe(fault.other)
    group = problem.groups[fault.other]
    return f"group {group.name!r}" if group.term == "groups" else group.describe("the quotas")
