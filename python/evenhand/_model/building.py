"""From the arguments of `Instance` to a `Problem`, and back."""

from typing import Any, NoReturn

import numpy as np

from .. import _core
from .arguments import Terms, Valuations
from .closing import read_copies
from .errors import InfeasibleError, InputError
from .forbidden import missing_of, restrict
from .group import Group
from .labels import Labels
from .previous import read_max_changes, read_previous, read_priorities
from .problem import GroupLimits, Problem
from .required import with_required
from .sessions import in_sessions, with_sessions
from .sets import read_conflicts, read_groups, read_sets
from .shares import matrix_of
from .sizes import read_size_limits, read_sizes
from .table import Table
from .terms import read_baselines, read_entitlements, read_quota
from .valuations import Parsed, parse


def build_problem(valuations: Valuations, terms: Terms) -> Problem:
    """Check the valuations and the terms, all of which are given."""
    normalize, missing = terms["normalize"], terms["missing"]
    if not isinstance(normalize, bool | np.bool_):
        raise InputError(f"normalize must be True or False, not {normalize!r}")
    may_omit = isinstance(missing, str) and missing != "error"
    parsed = parse(valuations, terms["agents"], terms["items"], may_omit=may_omit)
    parsed = in_sessions(parsed, terms["sessions"])
    agents, items = parsed.agents, parsed.items
    table = restrict(parsed, terms["forbidden"], missing)
    entitlements = read_entitlements(terms["entitlements"], agents)
    baselines = read_baselines(_carried(terms["baselines"], agents), agents)
    min_items, max_items = read_quota(
        "items", terms["min_items"], terms["max_items"], agents, default=(0, np.inf), unlimited=len(items)
    )
    min_copies, max_copies, closable = read_copies(
        terms["min_copies"], terms["max_copies"], terms["may_close"], agents, items
    )
    sizes = read_sizes(terms["sizes"], agents, items)
    min_size, max_size = read_size_limits(terms["min_size"], terms["max_size"], agents, sizes)
    previous = read_previous(terms["previous"], agents, items)
    survey = _core.survey(table.matrix)
    if survey.unusable is not None:
        _refuse_cell(parsed, table, *survey.unusable)
    totals = np.where(survey.totals > 0, survey.totals, 1.0) if normalize else np.ones(len(agents))
    problem = Problem(
        table=table,
        agents=agents,
        items=items,
        normalize=bool(normalize),
        entitlements=entitlements,
        baselines=baselines,
        totals=totals,
        divisors=entitlements * totals,
        min_items=min_items,
        max_items=max_items,
        min_copies=min_copies,
        max_copies=max_copies,
        first_negative=survey.negative,
        groups=read_groups(terms["groups"], agents, items, sizes),
        conflicts=read_conflicts(terms["conflicts"], items),
        closable=closable,
        sizes=sizes,
        min_size=min_size,
        max_size=max_size,
        together=read_sets("together", terms["together"], agents),
        apart=read_sets("apart", terms["apart"], agents),
        linked=read_sets("linked", terms["linked"], items),
        previous=previous,
        max_changes=read_max_changes(terms["max_changes"], previous),
        priorities=read_priorities(terms["priorities"], agents),
    )
    if stranded := _stranded(problem, survey.unwanted):
        raise InfeasibleError(
            f"nobody may have {items.describe_all(stranded)}: every pair is forbidden",
            items=items.at(stranded),
        )
    return with_required(with_sessions(problem, terms["max_repeats"]), terms["required"])


def _carried(given: Any, agents: Labels) -> Any:
    """For an earlier result, what each agent that is still there ended with. Anything else stays."""
    if not hasattr(type(given), "bundles"):
        return given
    ended = given.utilities + given.instance.baselines + (0.0 if given.payments is None else given.payments)
    return {
        agent: utility
        for agent, utility in zip(given.agents, ended.tolist(), strict=True)
        if agents.has(agent)
    }


def _stranded(problem: Problem, unwanted: list[int]) -> list[int]:
    """Those of the items that nobody may have which need an owner."""
    closing = problem.may_close
    return [item for item in unwanted if problem.min_copies[item] and (closing is None or not closing[item])]


def check_unchanged(problem: Problem) -> None:
    """Refuse values that have become unusable since they were checked. The array is still the user's own."""
    survey, advice = _core.survey(problem.matrix), "leave the array unchanged while its Instance is in use"
    if survey.unusable is not None:
        agent, item = survey.unusable
        cell = Parsed(problem.table.values, problem.agents, problem.items).describe(agent, item)
        value = problem.table.row(agent, np.array([item]))[0]
        raise InputError(f"{cell} has become {'NaN' if np.isnan(value) else format(value, 'g')}; {advice}")
    if stranded := _stranded(problem, survey.unwanted):
        items = problem.items.describe_all(stranded)
        raise InputError(f"valuations: every value for {items} has become -inf; {advice}")


def arguments_of(problem: Problem) -> tuple[Valuations, Terms]:
    """Valuations and terms that make `problem` again."""
    agents, items, sessions = problem.agents, problem.items, problem.sessions
    each = sessions or problem
    return problem.table.values, labels_as_terms(agents, items) | Terms(
        normalize=problem.normalize,
        entitlements=problem.entitlements,
        baselines=problem.baselines,
        forbidden=problem.table.forbidden,
        missing=missing_of(problem.table),
        min_items=each.min_items,
        max_items=np.maximum(each.min_items, each.max_items),
        min_copies=problem.min_copies,
        max_copies=np.maximum(problem.min_copies, problem.max_copies),
        required=problem.required and matrix_of(problem.required, problem.shape),
        groups={group.name: _as_group(group, problem) for group in problem.stated_groups},
        conflicts=list(map(items.at, problem.conflicts)),
        may_close=False if problem.closable is None else problem.closable,
        sizes=problem.sizes,
        min_size=problem.min_size,
        max_size=problem.max_size,
        together=list(map(agents.at, problem.together)),
        apart=list(map(agents.at, problem.apart)),
        linked=list(map(items.at, problem.linked)),
        sessions=sessions and sessions.names.names,
        max_repeats=sessions and sessions.max_repeats,
        previous=problem.previous and matrix_of(problem.previous, problem.shape),
        max_changes=problem.max_changes,
        priorities=problem.priorities,
    )


def labels_as_terms(agents: Labels, items: Labels) -> Terms:
    """The arguments `agents` and `items` that give these labels."""
    return Terms(
        agents=None if agents.are_positions else agents.names,
        items=None if items.are_positions else items.names,
    )


def _as_group(group: GroupLimits, problem: Problem) -> Group:
    return Group(
        problem.items.at(group.items),
        agents=None if group.agents is None else problem.agents.at(group.agents),
        min_items=group.min_items,
        max_items=np.maximum(group.min_items, group.max_items),
        min_copies=group.min_copies,
        max_copies=max(group.min_copies, group.max_copies),
        min_size=group.min_size,
        max_size=group.max_size,
    )


def _refuse_cell(parsed: Parsed, table: Table, agent: int, item: int) -> NoReturn:
    value = table.row(agent, np.array([item]))[0]
    if np.isnan(value):
        fault = 'is missing or NaN; give it, or set missing="zero" or missing="forbidden"'
    else:
        fault = f"is {value:g}; a value must be finite and at most {_core.LARGEST} in size, or -inf to forbid"
    raise InputError(f"{parsed.describe(agent, item)} {fault}")
