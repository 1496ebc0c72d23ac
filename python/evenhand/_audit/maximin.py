"""Maximin shares. An agent's is the highest minimum when everyone has that agent's values."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._api.fairest import fairest
from .._core import Shares
from .._model.arguments import Valuations
from .._model.arrays import TOLERANCE, Floats, Mask, grouped
from .._results.base import record_of
from .given import Given


class Loser(NamedTuple):
    """An agent below its maximin share, the utility that a partition assures it, and that partition."""

    agent: int
    assured: float
    partition: Shares


class Maximin:
    """What is known of each agent's maximin share: it is at least `reached`, and at most a ceiling."""

    def __init__(self, given: Given) -> None:
        self._given = given
        self._ceilings = given.comparisons.maximin_ceilings.copy()
        self.reached = np.where(given.breach is None, given.comparisons.maximin_floors, -np.inf)
        self.are_proved = self.reached >= self._ceilings
        self.loser: Loser | None = None

    def verdict(self) -> bool | None:
        """Whether everyone has its maximin share."""
        if self.loser:
            return False
        return None if self._falls_short(slice(None), self._ceilings).any() else True

    def searches(self) -> list["_Partitioning"]:
        """One for each set of agents with the same values, those who may be furthest short first."""
        found = self._given.comparisons
        scales = np.abs(self._ceilings) + found.sizes
        order = np.argsort(
            (found.utilities - self._ceilings) / np.where(scales > 0, scales, 1), kind="stable"
        )
        sets = grouped(zip(found.first_alike[order].tolist(), order.tolist(), strict=True))
        return [_Partitioning(self, agents) for agents in sets.values()]

    def search(self, agents: list[int], seconds: float) -> None:
        """Look for the best partition for `agents`, who have the same values."""
        entitlements = self._given.problem.entitlements
        instance = self._given.restated(self._seen_by(agents[0]), entitlements=entitlements, forbidden=None)
        best, own = fairest(instance, rule="egalitarian", time_limit=seconds), entitlements[agents]
        worst = best.scores.argmin()
        reached = best.utilities[worst] * (own / entitlements[worst])
        self.reached[agents] = np.maximum(self.reached[agents], reached)
        self.are_proved[agents] = best.optimal
        ceilings = reached if best.optimal else own * (np.inf if best.bound is None else best.bound)
        self._ceilings[agents] = np.minimum(self._ceilings[agents], ceilings)
        if self.loser is None and (are_short := self._falls_short(agents, reached)).any():
            at = are_short.argmax()
            self.loser = Loser(agents[at], float(reached[at]), record_of(best).shares)

    def _falls_short(self, agents: list[int] | slice, shares: Floats) -> Mask:
        found = self._given.comparisons
        return shares - found.utilities[agents] > TOLERANCE * (found.sizes[agents] + np.abs(shares))

    def _seen_by(self, agent: int) -> Valuations:
        """The agent's values for everyone, with each one's own forbidden pairs."""
        table, (height, width) = self._given.problem.table, self._given.problem.shape
        row = np.nan_to_num(table.row(agent, np.arange(width)), neginf=0.0)
        if isinstance(table.values, np.ndarray):
            return np.where(self._barred, -np.inf, row)
        stored = table.values.copy()
        if table.missing == -np.inf:
            stored.data = np.where(stored.data == -np.inf, -np.inf, np.repeat(row, np.diff(stored.indptr)))
            return stored
        stored.data[stored.data != -np.inf] = 0
        return stored + sparse.csc_array(np.ones((height, 1))) @ sparse.csc_array(row[None])

    @cached_property
    def _barred(self) -> Mask:
        table = self._given.problem.table
        values = np.asarray(table.values)
        barred: Mask = ~(values > -np.inf) if table.missing == -np.inf else values == -np.inf
        return barred if table.forbidden is None else barred | table.forbidden


@dataclass(frozen=True, eq=False)
class _Partitioning:
    """The search for the maximin shares of some agents with the same values."""

    maximin: Maximin
    agents: list[int]

    def is_open(self) -> bool:
        return not self.maximin.are_proved[self.agents[0]]

    def search(self, seconds: float) -> None:
        self.maximin.search(self.agents, seconds)
