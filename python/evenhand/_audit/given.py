"""The allocation under audit, and the instances by which the audit puts questions about it to the solvers."""

import os
from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias, Unpack

import numpy as np
from scipy import sparse

from .. import _core
from .._api.records import whole_record
from .._core import Shares
from .._model.arguments import Pairs, Terms, Valuations
from .._model.arrays import TOLERANCE, Floats
from .._model.building import arguments_of
from .._model.errors import InputError, VerificationError
from .._model.instance import Instance, problem_of
from .._model.pairs import distinct_pairs, read_pairs
from .._model.problem import Problem
from .._model.proof import Proof
from .._model.record import Record
from .._model.shares import Split, matrix_of, shares_of
from .._proof.verify import verify
from .._results.allocation import Allocation
from .._results.fractional import FractionalAllocation

Bundles: TypeAlias = Allocation | Pairs | str | os.PathLike[str]


def read_bundles(instance: Instance, given: Any, encoding: str | None) -> tuple[Shares, bool]:
    """The pairs of the argument `bundles`, and whether payments come with them."""
    problem, is_paid = problem_of(instance), isinstance(given, Allocation) and given.payments is not None
    if isinstance(given, FractionalAllocation):
        raise InputError(
            "bundles must hold whole items; round a FractionalAllocation with round_forest first"
        )
    if isinstance(given, Allocation):
        sides = problem, problem_of(given.instance)
        by_position = any(side.agents.are_positions and side.items.are_positions for side in sides)
        given = given.assignment if by_position else given.bundles
    elif isinstance(given, str | os.PathLike):
        from .._files.terms.pair_file import read_allocation

        given, is_paid = read_allocation(given, encoding, problem)
    read = read_pairs("bundles", given, problem.agents, problem.items)
    pairs = distinct_pairs(read, problem.shape[1])
    if isinstance(read, tuple) and len(read[0]) > len(pairs.agents):
        (agent, item), _ = Counter(zip(*read, strict=True)).most_common(1)[0]
        raise InputError(
            f"bundles gives {problem.items.describe(item)} to {problem.agents.describe(agent)} more than "
            "once; nobody can have two copies of an item"
        )
    return pairs, is_paid


class Given:
    """Whole items, which need not keep the terms."""

    def __init__(self, instance: Instance, pairs: Shares) -> None:
        self.instance, self.problem = instance, problem_of(instance)
        self.pairs = pairs
        self.comparisons = _core.compare_bundles(self.problem, pairs)
        self.utilities = self.comparisons.utilities
        self.record = _record(self.problem, pairs, self.utilities)
        self.breach = _breach(self.record)

    def restated(self, values: Valuations | None = None, **changes: Unpack[Terms]) -> Instance:
        """The instance with the same limits, in which a score is a utility unless `changes` say otherwise."""
        own, terms = self._arguments
        scores = Terms(normalize=False, entitlements=None, baselines=None, priorities=None)
        if self.problem.max_changes is None:
            scores["previous"] = None
        return Instance(own if values is None else values, **(terms | scores | changes))

    @cached_property
    def _arguments(self) -> tuple[Valuations, Terms]:
        return arguments_of(self.problem)

    def gains(self, changes: Shares) -> Floats:
        """What each agent gains if these amounts are added to the bundles; 0 within the tolerance."""
        worths = self.problem.table.at(changes.agents, changes.items) * changes.amounts
        gains, sizes = (
            np.bincount(changes.agents, terms, len(self.utilities)) for terms in (worths, abs(worths))
        )
        return np.where(np.abs(gains) > TOLERANCE * sizes, gains, 0.0)

    def allows(self, changes: Shares) -> bool:
        """Whether the bundles keep the terms once these whole items have changed hands."""
        after = shares_of(sparse.csr_array(self.record.holdings + matrix_of(changes, self.problem.shape)))
        return _breach(_record(self.problem, after, self.problem.tally(after).utilities)) is None


def _record(problem: Problem, pairs: Shares, utilities: Floats) -> Record:
    """The figures of `pairs`, with no claim beyond them. In `utilities` a forbidden pair counts as 0."""
    record = whole_record(problem, Split(pairs, Proof(within_one_item=False), "leximin"), None)
    scores = problem.scores(utilities)
    return replace(record, utilities=utilities, scores=scores, minimum=float(scores.min()))


def _breach(record: Record) -> str | None:
    """A sentence on the first term that the checker finds broken."""
    try:
        verify(record)
    except VerificationError as error:
        return f"{str(error).replace('assignment', 'The allocation', 1)}."
    return None
