"""Spending time on a higher minimum, and on the proof that there is none higher."""

from dataclasses import replace

from .. import _core
from .._model.building import check_unchanged
from .._model.errors import InputError
from .._model.progress import Listener, reporting
from .._model.record import Record
from .._model.shares import Split
from .._model.threads import using_threads
from .._proof.verify import verify
from .._results.allocation import Allocation, as_allocation
from .._results.base import record_of
from .best import best_record
from .clock import FINISHING, Clock, checking_time, is_hurried, read_seed, read_time_limit
from .records import checked_with_any_weights, rounded_record


def polish(
    allocation: Allocation,
    *,
    time_limit: float = 1.0,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | Listener | None = None,
) -> Allocation:
    """Search for a higher minimum, keeping everyone within one item of the same fractional allocation.

    The bundles change only if the minimum rises, which may cost `pareto_optimal`. The call returns early when
    nothing is left to gain, and sets `optimal` when it has the proof. How far it gets depends on the machine.

    Args:
        allocation: Where to start: a result of `allocate`, `round_forest` or `polish`. One of `fairest` is
            not held to any fractional allocation.
        time_limit: The most seconds to take, checks included. `math.inf` goes on until the search ends.
        seed: Another seed tries other moves.
        threads: How many threads to use; None is one for each core.
        progress: True shows a bar on stderr during long work. A callable gets each `Progress` event instead.

    Raises:
        InputError: An argument cannot be used.
        VerificationError: `allocation` does not pass its own `verify`.
    """
    if not isinstance(allocation, Allocation):
        raise InputError(
            f"allocation must be an Allocation, not {type(allocation).__name__}; "
            "get one from allocate or round_forest"
        )
    if allocation.payments is not None:
        raise InputError("polish cannot change a result with payments; give settle a longer time_limit")
    time_limit, seed = read_time_limit(time_limit), read_seed(seed)
    with using_threads(threads), reporting(progress) as report:
        clock = Clock(time_limit, report)
        report("polishing", 0.0)
        record = record_of(allocation)
        check_unchanged(record.problem)
        if record.optimal or time_limit <= checking_time(record.problem):
            return allocation
        before = clock.spent()
        verify(record)
        seconds = clock.left() - FINISHING * (clock.spent() - before)
        better = _search(record, seed, seconds, clock) if seconds > 0 else record
        if is_hurried() and not better.optimal:
            better = replace(better, interrupted=True)
        return allocation if better is record else as_allocation(allocation.instance, better)


def _search(record: Record, seed: int, seconds: float, clock: Clock) -> Record:
    # Under limits beyond the quotas a result keeps only the bound and the proofs of its LP, and no shares.
    relaxation = record.fractional or record
    promised = relaxation.shares if record.proof.within_one_item else None
    outcome = _core.polish(
        record.problem,
        record.shares,
        promised,
        (relaxation.proof, record.bound),
        seed % 2**64,
        (seconds, clock.tell),
    )
    if record.proof.within_one_item:
        better = rounded_record(relaxation, outcome.whole)
        better = checked_with_any_weights(better) if better.minimum > record.minimum else record
    else:
        split = Split(relaxation.shares, relaxation.proof, relaxation.rule, record.bound)
        better = best_record(
            record.problem, record.rule, outcome.whole, None if record.bound is None else split
        )
    # The lot of `fairest` still stands behind its result, but a lottery's draw that is changed is no draw.
    seed_kept = None if record.proof.within_one_item else record.seed
    result = replace(better, seed=seed_kept) if better.minimum > record.minimum else record
    if outcome.steps is None:
        return result
    # To verify this claim would be to repeat the search that has just ended. `exact` may have a longer proof.
    steps = max(result.proof.search_steps or 0, outcome.steps)
    return replace(result, proof=replace(result.proof, search_steps=steps)).proved(optimal=True)
