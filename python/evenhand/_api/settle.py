"""Dividing items when payments can even things out."""

from dataclasses import replace
from typing import Unpack

import numpy as np

from .. import _core
from .._model.arguments import Terms, Valuations
from .._model.cells import Numbers
from .._model.instance import Instance, problem_of
from .._model.lot import draw_lot
from .._model.money import Money, read_money
from .._model.problem import Problem
from .._model.progress import Listener, reporting
from .._model.proof import Proof
from .._model.record import Record
from .._model.shares import Split
from .._model.threads import using_threads
from .._results.allocation import Allocation, as_allocation
from .clock import Clock, is_hurried, read_seed, read_time_limit
from .given import instance_of
from .problems import blaming
from .records import checked, holds, whole_record


def settle(
    instance: Instance | Valuations,
    *,
    cash: float = 0,
    max_payment: Numbers = None,
    time_limit: float = 10.0,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | Listener | None = None,
    **terms: Unpack[Terms],
) -> Allocation:
    """Divide items whose values are money, and even out the bundles with payments.

    The items go where their total value is highest, and the payments are the fairest by leximin of those that
    leave no envy. Under a rent, nobody is paid if that can be avoided. If no such payments keep the limits,
    items and payments are chosen together by leximin, and envy may be left. The result is `exact` when the
    step that was taken is proved.

    Args:
        instance: An `Instance`, or valuations in any form that `Instance` takes.
        cash: What the payments add up to: an account to share if positive, a rent if negative.
        max_payment: The most that each agent can pay; None is no limit.
        time_limit: The most seconds to search, though a first result is always finished.
        seed: Draws the lot among results that are equally fair.
        threads: How many threads to use; None is one for each core.
        progress: True shows a bar on stderr during long work. A callable gets each `Progress` event instead.
        **terms: Passed to `Instance`, such as `entitlements`, `max_items` or `required`.

    Raises:
        InputError: An argument or a cell cannot be used. That includes `normalize`, and rankings.
        InfeasibleError: No allocation meets the terms, or `max_payment` does not cover the rent.
        SolverError: No allocation within the terms was found in time, and none is ruled out.
    """
    time_limit, seed = read_time_limit(time_limit), read_seed(seed)
    with using_threads(threads), reporting(progress) as report:
        clock = Clock(time_limit, report)
        report("checking the input", 0.0)
        instance = instance_of(instance, **terms)
        problem = problem_of(instance)
        money, lot = read_money(problem, cash, max_payment), draw_lot(problem, seed)
        with blaming(problem):
            settled = _core.settle(problem, money, lot, (clock.left_to_search(problem), clock.tell))
        clock.tell("verifying")
        record = _checked(_record(problem, money, settled), settled)
        return as_allocation(
            instance, replace(record, seed=seed, interrupted=is_hurried() and not record.exact)
        )


def _record(problem: Problem, money: Money, settled: "_core.Settlement") -> Record:
    """The figures, with no claim but those about the payments."""
    record = whole_record(problem, Split(settled.whole, Proof(within_one_item=False), "leximin"), None)
    scores = problem.scores(record.utilities + settled.payments)
    money = money._replace(envy_free=settled.envy_free)
    return replace(record, scores=scores, minimum=float(scores.min()), payments=settled.payments, money=money)


def _checked(record: Record, settled: "_core.Settlement") -> Record:
    """`record` with the claims about the items. To verify those of a search would be to repeat it."""
    proof = replace(record.proof, search_steps=settled.steps)
    proved = replace(record, proof=proof, optimal=settled.optimal, exact=settled.exact)
    if settled.tolls is not None:
        proof = replace(proof, log_weights=np.zeros_like(settled.tolls), tolls=settled.tolls)
        if holds(proved := replace(proved, proof=proof, pareto_optimal=True)):
            return proved
    checked(record)
    return proved if settled.tolls is None else record
