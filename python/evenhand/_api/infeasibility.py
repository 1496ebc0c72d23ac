"""Why a problem has no allocation, in the user's labels."""

from .._core import Limits, Obstacle
from .._model.errors import InfeasibleError
from .._model.problem import Problem, describe_limits

# More sets than this of one term are counted and not listed.
_MOST_LISTED = 3
_CURE = "add some with max_copies, or set min_items=0 to leave some people out"


def infeasible(problem: Problem, obstacle: Obstacle) -> InfeasibleError:
    """The error that names the limits in `obstacle`."""
    sides = needs, rooms = obstacle.needs, obstacle.rooms
    agents = [agent for side in sides for agent in (*side.agents, *side.agents_of_terms)]
    items = [item for side in sides for item in (*side.items, *_conflicting(problem, side))]
    for side in sides:
        agents += [agent for term in ("together", "apart") for agent in _members(problem, side, term)]
        items += _members(problem, side, "linked")
    if needs.total and not (needs.terms or rooms.terms or (needs.agents and needs.items)):
        reason, agents, items = _shortage(problem, obstacle), needs.agents, needs.items
    else:
        reason = _reason(problem, *sides)
    reason = reason if problem.required is None else f"with the required pairs given out, {reason}"
    return InfeasibleError(
        _about_seats(problem, reason), agents=problem.agents.at(agents), items=problem.items.at(items)
    )


def _shortage(problem: Problem, obstacle: Obstacle) -> str:
    """Some items lack owners, or some agents items, under the quotas alone."""
    needs, rooms = obstacle.needs, obstacle.rooms
    labels, short = (problem.items, needs.items) if needs.items else (problem.agents, needs.agents)
    unit, minimum, maximum = (
        ("owner", "min_copies", "max_items") if needs.items else ("item", "min_items", "max_copies")
    )
    need = (
        f"{'needs' if len(short) == 1 else 'need'} {needs.total:,.0f} {unit}{'' if needs.total == 1 else 's'}"
    )
    if rooms.agents or rooms.items:
        limit = f"{maximum} leaves room for"
    else:
        limit = "with at most one copy of an item to an agent, the allowed pairs leave room for"
    message = f"{labels.describe_all(short)} {need} ({minimum}), but {limit} {rooms.total:,.0f}"
    if obstacle.in_all:
        count, total, room = obstacle.in_all
        message += f"; in all, {count:,} {labels.kind}s need {total:,} {unit}s and can get {room:,}"
    return message


def _reason(problem: Problem, needs: Limits, rooms: Limits) -> str:
    if not needs.total:
        chosen = sorted({at for name, at in rooms.terms if name.startswith("Group")})
        terms = [*_of_groups(problem, "the limits", chosen), *_other_terms(problem, rooms, None)]
        return f"no allocation keeps {' and '.join(terms) or 'the quotas'} with the other terms"
    lower = _limits(problem, needs, "min")
    upper = _limits(problem, rooms, "max") or ["the allowed pairs"]
    return (
        f"{' and '.join(lower)} {'asks' if len(lower) == 1 else 'ask'} for {needs.total:,.8g} in all, "
        f"but there is room for {rooms.total:,.8g} under {' and '.join(upper)}"
    )


def _limits(problem: Problem, limits: Limits, side: str) -> list[str]:
    """A phrase for each kind of the lower or upper limits, as `side` is "min" or "max"."""
    phrases = [f"{side}_items of {problem.agents.describe_all(limits.agents)}"] if limits.agents else []
    whose = f" for {problem.agents.describe_all(limits.agents_of_terms)}" if limits.agents_of_terms else ""
    for term, limit in ("GroupItems", "items"), ("GroupSize", "size"):
        phrases += [each + whose for each in _of_groups(problem, f"{side}_{limit}", _chosen(limits, term))]
    if limits.items:
        phrases.append(f"{side}_copies of {problem.items.describe_all(limits.items)}")
    phrases += _of_groups(problem, f"{side}_copies", _chosen(limits, "GroupCopies"))
    return phrases + _other_terms(problem, limits, side)


def _other_terms(problem: Problem, limits: Limits, side: str | None) -> list[str]:
    phrases = []
    if clashing := _conflicting(problem, limits):
        phrases.append(f"the conflicts among {problem.items.describe_all(clashing)}")
    if _chosen(limits, "Items"):
        phrases.append("the limits on each agent's number of items")
    if _chosen(limits, "Size"):
        stated = [name for name in ("min_size", "max_size") if name in problem.general_terms]
        phrases.append(f"{side}_size" if side else " and ".join(stated))
    if _chosen(limits, "MayClose"):
        phrases.append("min_copies of the items that may_close")
    for term, labels in ("together", problem.agents), ("apart", problem.agents), ("linked", problem.items):
        sets = [getattr(problem, term)[at].tolist() for at in _chosen(limits, term.title())]
        if len(sets) > _MOST_LISTED:
            phrases.append(f"the {len(sets):,} sets of {term}")
        else:
            phrases += [f"{term} for {labels.describe_all(members)}" for members in sets]
    if _chosen(limits, "MaxChanges"):
        phrases.append(f"max_changes of {problem.max_changes:,}")
    return phrases


def _chosen(limits: Limits, term: str) -> list[int]:
    return [at for name, at in limits.terms if name == term]


def _members(problem: Problem, limits: Limits, term: str) -> list[int]:
    return [member for at in _chosen(limits, term.title()) for member in getattr(problem, term)[at].tolist()]


def _conflicting(problem: Problem, limits: Limits) -> list[int]:
    return sorted(set(problem.conflicts[_chosen(limits, "Conflict")].ravel().tolist()))


def _of_groups(problem: Problem, limit: str, chosen: list[int]) -> list[str]:
    return describe_limits(limit, [problem.groups[at] for at in chosen])


def _about_seats(problem: Problem, reason: str) -> str:
    """`reason`, or for rankings what to say in its place to someone who hands out seats."""
    if not problem.places:
        return reason
    needed, seats = int(problem.min_items.sum()), int(problem.max_copies.sum())
    if needed > seats:
        short = needed - seats
        return (
            f"{short:,} {'seat is' if short == 1 else 'seats are'} missing: the agents need {needed:,} "
            f"and the items have {seats:,}; {_CURE}"
        )
    return f"{reason}. If seats are too few, {_CURE}" if "min_items" in reason else reason
