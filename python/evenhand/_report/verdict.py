"""What is proved of a result, and under which terms: in one sentence, or claim by claim."""

import numpy as np

from .._model.arrays import TOLERANCE
from . import settlement
from .figures import Figures
from .wording import counted, number, rounded_up, series

_BY_RULE = {"egalitarian": " for the worst off", "nash": " by the Nash rule"}
_PHRASES = {
    "groups": "the groups",
    "conflicts": "the conflicts",
    "sessions": "the sessions",
    "max_repeats": "the limit on repeats",
    "may_close": "the numbers needed to run",
    "min_size": "the limits on size",
    "max_size": "the limits on size",
    "together": "who must be together",
    "apart": "who must be apart",
    "linked": "what is linked",
    "max_changes": "the limit on changes",
}


def verdict(figures: Figures) -> list[str]:
    """One plain sentence on how good the result is, if anything is known of that."""
    result = figures.result
    if figures.ledger:
        return settlement.verdict(figures, figures.ledger, _restrictions(figures))
    if _is_dictated(figures):
        return ["The required pairs leave nothing to decide, so nothing is claimed about how fair this is."]
    given = f", given {terms}" if (terms := _restrictions(figures)) else ""
    if figures.is_fairest and result.exact:
        return [f"This is proved to be the fairest allocation{_BY_RULE.get(result.rule or '', '')}{given}."]
    ceiling = _ceiling(figures, given)
    if figures.is_fairest:
        found = "found before the search was interrupted" if result.interrupted else "found"
        though = f", but {ceiling}" if ceiling else ""
        return [f"This is the best allocation {found}; it is not proved the fairest{though}."]
    if figures.is_drawn:
        return [f"{_within_a_share(figures)}, and gets exactly that share on average over all seeds."]
    if figures.split:
        return [f"{_within_a_share(figures)}{f', and {ceiling}' if ceiling else ''}."]
    return []


def _is_dictated(figures: Figures) -> bool:
    """Whether every pair is required, and the quotas have no room for another."""
    problem = figures.problem
    if not problem.required or len(problem.required.agents) < len(figures.shares.agents):
        return False
    return bool(np.all(figures.copies >= problem.max_copies) or np.all(figures.counts >= problem.max_items))


def _restrictions(figures: Figures) -> str:
    """The terms that rule some allocations out."""
    problem = figures.problem
    phrases = ["the quotas"] if problem.quotas else []
    phrases += dict.fromkeys(_PHRASES[term] for term in problem.limiting_terms)
    phrases += ["the forbidden pairs"] if figures.forbids_any else []
    phrases += [counted(len(problem.required.agents), "required pair")] if problem.required else []
    return series(phrases)


def _ceiling(figures: Figures, given: str) -> str:
    if figures.result.optimal:
        return f"no allocation does more for the worst off{given}"
    if figures.bound is None or figures.by_choice or figures.private:
        return ""
    return f"no allocation could lift the worst off above {rounded_up(figures.bound)}{given}"


def _within_a_share(figures: Figures) -> str:
    whose = "their" if figures.has_people else "its"
    subject = "Everyone" if figures.has_people else f"Every {figures.agents.kind}"
    return f"{subject} is within {figures.allowance} of {whose} fractional share"


def proved(figures: Figures) -> list[str]:
    """Each claim of the result."""
    if figures.ledger:
        return settlement.proved(figures, figures.ledger)
    result, within, claims = figures.result, figures.within, []
    if figures.is_fairest and result.exact and result.rule != "egalitarian":
        claims.append(f"No allocation of whole items{within} is fairer by {result.rule}.")
    if figures.split:
        claims.append(f"{_within_a_share(figures)}.")
    if result.pareto_optimal:
        claims.append(f"Nobody can gain{within} unless someone else loses, even with split items.")
    if figures.bound is not None and not figures.by_choice:
        claims.append(
            f"No allocation{within}, even with split items, has a minimum above {rounded_up(figures.bound)}."
        )
    if result.whole and result.optimal:
        better = "gives the worst off a better choice" if figures.by_choice else "has a higher minimum"
        claims.append(f"No allocation of whole items{within} {better} than this one.")
    return claims


def tie_break(figures: Figures) -> list[str]:
    """Whether it is proved that `previous` and `priorities` chose best among equally fair allocations."""
    problem = figures.problem
    aims = ["keeps more of the previous one"] if problem.previous is not None else []
    if problem.priorities is not None:
        aims.append(f"{'keeps as much and ' if aims else ''}serves the priorities better")
    if not aims or not figures.is_fairest or figures.ledger:
        return []
    if figures.result.proof.ties_proved:
        return [f"No equally fair allocation {', or '.join(aims)}."]
    return [f"It is not ruled out that an equally fair allocation {', or '.join(aims)}."]


def shortfall(figures: Figures) -> list[str]:
    """For a result of `fairest`, how far its minimum is from the bound."""
    bound = figures.bound
    if not figures.is_fairest or bound is None or figures.by_choice:
        return []
    if (gap := bound - figures.minimum) <= TOLERANCE * abs(bound):
        return []
    part = f" ({100 * gap / abs(bound):.2g}%)" if gap < 0.99 * abs(bound) else ""
    reach = ", which no allocation of whole items reaches" if figures.result.optimal else ""
    return [f"The minimum is {number(gap)}{part} below the bound{reach}."]
