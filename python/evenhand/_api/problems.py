"""What the public functions refuse before they call the core, and the errors for its failures."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, TypeAlias, get_args

import numpy as np

from .. import _core
from .._model.errors import InputError, SolverError
from .._model.instance import Instance, problem_of
from .._model.labels import check_choice
from .._model.problem import Problem
from .clock import is_hurried
from .infeasibility import infeasible

Rule: TypeAlias = Literal["leximin", "egalitarian", "proportional", "nash"]
WholeRule: TypeAlias = Literal["leximin", "egalitarian", "nash"]


@contextmanager
def solving(instance: Instance, rule: Rule, user: str) -> Iterator[Problem]:
    """The problem of `instance` for the function `user` to divide by `rule`, if items could be split."""
    problem = problem_of(instance)
    check_choice("rule", rule, get_args(Rule))
    problem.refuse_general_terms(user)
    if rule in ("proportional", "nash"):
        problem.refuse_quotas(f"rule={rule!r}")
    check_meaning(problem, rule)
    with blaming(problem):
        yield problem


def check_meaning(problem: Problem, rule: Rule) -> None:
    """Refuse what `rule` has no meaning for."""
    if rule in ("proportional", "nash") and problem.baselines.any():
        raise InputError(
            f"rule={rule!r} has no meaning for baselines; use rule='leximin' or rule='egalitarian'"
        )
    if rule == "nash" and problem.first_negative is not None:
        agent, item = problem.first_negative
        raise InputError(
            f"rule='nash' is for goods only, but the value of {problem.agents.describe(agent)} for "
            f"{problem.items.describe(item)} is negative; use rule='leximin' or rule='egalitarian'"
        )


def read_screen(given: object) -> bool:
    """The argument `screen`."""
    if not isinstance(given, bool | np.bool_):
        raise InputError(f"screen must be True or False, not {given!r}")
    return bool(given)


@contextmanager
def blaming(problem: Problem) -> Iterator[None]:
    """Say in the user's labels why the core found no allocation of `problem`."""
    try:
        yield
    except _core.NoAllocation as failure:
        (obstacle,) = failure.args
        if obstacle is None and is_hurried():
            raise KeyboardInterrupt from None
        if obstacle is None:
            raise SolverError(
                f"no allocation within the {' and '.join(problem.general_terms)} was found in time, and none "
                "is ruled out; try a longer time_limit, or looser terms"
            ) from None
        raise infeasible(problem, obstacle) from None
