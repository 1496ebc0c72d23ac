"""The result of a search for the fairest allocation: its checked record, and what the search proved."""

from dataclasses import replace

from .._core import Outcome, Shares
from .._model.problem import Problem
from .._model.proof import Proof
from .._model.record import Record
from .._model.shares import Split
from .records import checked_with_any_weights, fractional_record, whole_record


def best_record(problem: Problem, rule: str | None, whole: Shares, split: Split | None) -> Record:
    """The checked record of `whole`. The LP's `split` keeps no limit beyond the quotas."""
    fractional = None if split is None or problem.general_terms else fractional_record(problem, split)
    proof = replace(
        split.proof if split else Proof(), within_one_item=False, search_steps=None, ties_proved=False
    )
    claims = Split(whole, proof, rule, split.bound if split else None)
    return checked_with_any_weights(whole_record(problem, claims, fractional), leximin=rule == "leximin")


def with_search(record: Record, outcome: Outcome) -> Record:
    """`record` with what a search proved. To verify that would be to repeat the search."""
    if outcome.steps is None:
        return record
    proof = replace(record.proof, search_steps=outcome.steps, ties_proved=outcome.ties_proved)
    optimal = outcome.optimal and record.rule != "nash"
    return replace(record, proof=proof).proved(optimal=optimal, exact=outcome.exact)
