"""The audit's steps, in order: what takes no search, and then the searches as time allows."""

from typing import Unpack

import numpy as np

from .._api.clock import read_time_limit
from .._api.given import instance_of
from .._model.arguments import Terms, Valuations
from .._model.frozen import FrozenDict
from .._model.instance import Instance
from .efficiency import Efficiency
from .given import Bundles, Given, read_bundles
from .maximin import Maximin
from .reasons import Reasons
from .result import COMPARISONS, Audit
from .schedule import Schedule
from .worst_off import WorstOff

_UNPAID = "The payments are left out of all this, which is about the items alone."


def audit(
    instance: Instance | Valuations, bundles: Bundles, *, time_limit: float = 10.0, **terms: Unpack[Terms]
) -> Audit:
    """Find out which standard properties an allocation has, wherever it came from.

    Each is True, False with a witness in `reasons`, or None if it was not decided in time.

    Args:
        instance: An `Instance`, or valuations in any form that `Instance` takes.
        bundles: Who has what: a result, a mapping from agent to items, an agents x items matrix of 0 and 1,
            or the path of a file of pairs. It need not keep the terms.
        time_limit: The most seconds to search for maximin shares, for a Pareto improvement and for the
            fairest allocation. What takes no search is finished in any case.
        **terms: Passed to `Instance`, such as `entitlements` or `max_items`.

    Raises:
        InputError: An argument or a cell cannot be used.
    """
    schedule = Schedule(read_time_limit(time_limit))
    return audit_on(schedule, instance_of(instance, **terms), bundles, None)


def audit_on(schedule: Schedule, instance: Instance, bundles: Bundles, encoding: str | None) -> Audit:
    """The same, where `bundles` may be a file in this encoding."""
    pairs, has_payments = read_bundles(instance, bundles, encoding)
    given = Given(instance, pairs)
    found = given.comparisons
    efficiency, maximin, worst_off = Efficiency(given), Maximin(given), WorstOff(given)
    efficiency.decide_fractional(schedule.left())
    schedule.run([efficiency, worst_off], maximin.searches())

    reasons = Reasons(given)
    shortfalls = {name: getattr(found, name) for name in COMPARISONS}
    failures = {
        "keeps_terms": given.breach,
        **{name: short and reasons.shortfall(short) for name, short in shortfalls.items()},
        "mms": maximin.loser and reasons.partition(*maximin.loser),
        "pareto_optimal": reasons.trade(efficiency.trade) if efficiency.whole is False else None,
        "fractionally_pareto_optimal": reasons.trade(efficiency.trade) if efficiency.split is False else None,
    }
    return Audit(
        instance=instance,
        utilities=found.utilities,
        maximin_shares=np.where(maximin.are_proved, maximin.reached, np.nan),
        keeps_terms=given.breach is None,
        **{name: short is None for name, short in shortfalls.items()},
        mms=maximin.verdict(),
        pareto_optimal=efficiency.whole,
        fractionally_pareto_optimal=efficiency.split,
        reasons=FrozenDict({name: reason for name, reason in failures.items() if reason}),
        weights=efficiency.weights,
        trade=efficiency.trade_matrix(),
        _closing=(*[_UNPAID] * has_payments, *worst_off.sentences()),
    )
