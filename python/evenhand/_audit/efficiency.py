"""Pareto-optimality, among whole items and among split ones.

With each agent's utility taken off as a baseline, every score of the allocation is 0. Another allocation
improves on it exactly if it is fairer by leximin, so the solvers can be asked.
"""

from contextlib import suppress
from time import monotonic

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .. import _core
from .._api.allocate import allocate
from .._api.fairest import fairest
from .._core import Shares
from .._model.arrays import TOLERANCE, Floats
from .._model.errors import SolverError
from .._model.instance import Instance
from .._model.progress import Progress
from .._model.shares import among, chosen, matrix_of, shares_of
from .._results.base import Result, record_of
from .given import Given

# The linear program is no search, and gets this many seconds however short the time limit is.
_LEAST_SECONDS = 1.0


class Efficiency:
    """Both verdicts, and the proof of either. An allocation that breaks the terms has neither property."""

    def __init__(self, given: Given) -> None:
        self._given = given
        self._has_rows = bool(given.problem.limiting_terms)
        self.whole: bool | None = False if given.breach else None
        self.split = self.whole
        self.weights: Floats | None = None
        # What to add to the bundles. It is of whole items if `whole` is False.
        self.trade: Shares | None = None

    def decide_fractional(self, seconds: float) -> None:
        """Decide `split`, and `whole` where that follows."""
        problem = self._given.problem
        if self.split is None and problem.single_copies:
            self._try_cycles()
        if self.whole is None and (swap := _core.improving_swap(problem, self._given.pairs)):
            self._offer(swap)
        if self.split is None:
            with suppress(TimeoutError, SolverError):
                (self._try_directions if self._has_rows else self._try_quotas)(max(seconds, _LEAST_SECONDS))

    def is_open(self) -> bool:
        """Whether `whole` is undecided."""
        return self.whole is None

    def search(self, seconds: float) -> None:
        """Look for an improvement of whole items. A first allocation often is one, and ends the search."""
        end, instance = monotonic() + seconds, self._from_here()
        for limit in (0.0, seconds):
            if self.whole is None and (left := end - monotonic()) > 0:
                best = fairest(instance, time_limit=min(limit, left))
                if not self._offer(changes := self._changes_to(best)) and best.exact:
                    self.whole = None if self._given.gains(changes).any() else True

    def trade_matrix(self) -> "sparse.csr_array[np.float64] | None":
        """`trade` as agents x items."""
        return self.trade and matrix_of(self.trade, self._given.problem.shape)

    def _try_cycles(self) -> None:
        """Weights that hold without the other terms hold with them. A trade may be one that they rule out."""
        problem, free = self._given.problem, self._given.pairs
        if problem.required:
            free = chosen(free, ~among(free, problem.required, problem.shape[1]))
        logs, trade = _core.efficiency(problem.matrix, free)
        if logs is not None:
            self._prove(np.exp(logs - logs.max()))
        elif trade is not None:
            if not (problem.quotas or self._has_rows):
                self.split, self.trade = False, trade
            self._offer(Shares(trade.agents, trade.items, np.sign(trade.amounts)))

    def _try_directions(self, seconds: float) -> None:
        logs, trade = _core.efficiency_within_terms(self._given.problem, self._given.pairs, seconds)
        if logs is not None:
            self._prove(np.exp(logs - logs.max()))
        elif trade is not None:
            self._offer(_without_noise(trade))

    def _try_quotas(self, seconds: float) -> None:
        """The rule "egalitarian" raises the sum once nobody loses, far faster than one whole LP would."""
        end = monotonic() + seconds

        def watch(_: Progress) -> None:
            if monotonic() > end:
                raise TimeoutError

        best = allocate(self._from_here(), rule="egalitarian", progress=watch)
        assert best.fractional is not None
        changes = self._changes_to(best.fractional)
        if np.all(np.abs(self._given.gains(changes)) <= TOLERANCE * self._given.comparisons.sizes):
            self._prove(best.weights)
        elif not self._offer(_without_noise(changes)):
            self._offer(changes)

    def _from_here(self) -> Instance:
        return self._given.restated(baselines=-self._given.utilities)

    def _changes_to(self, result: Result) -> Shares:
        changes = record_of(result).holdings - self._given.record.holdings
        return shares_of(sparse.csr_array(changes).astype(np.float64))

    def _prove(self, weights: Floats | None) -> None:
        self.whole, self.split, self.weights = True, True, weights

    def _offer(self, changes: Shares) -> bool:
        """Take `changes` as the witness if they are an improvement. Split ones must keep the terms."""
        gains = self._given.gains(changes)
        if gains.min() < 0 or gains.max() == 0:
            return False
        for trade in self._smallest_part(changes, gains), changes:
            is_whole = bool(np.all(np.abs(trade.amounts) == 1))
            if self._given.allows(trade) if is_whole else trade is changes or not self._has_rows:
                self.whole, self.split, self.trade = False if is_whole else self.whole, False, trade
                return True
        return False

    def _smallest_part(self, changes: Shares, gains: Floats) -> Shares:
        """The fewest changes that help someone and share no agent or item with the rest."""
        height, width = self._given.problem.shape
        links = changes.amounts, (changes.agents, height + changes.items)
        _, parts = connected_components(sparse.coo_array(links, shape=(height + width,) * 2), directed=False)
        helpful = parts[:height][gains > 0]
        smallest = helpful[np.bincount(parts[changes.agents])[helpful].argmin()]
        return chosen(changes, parts[changes.agents] == smallest)


def _without_noise(changes: Shares) -> Shares:
    whole = changes.amounts.round()
    amounts = np.where(np.abs(changes.amounts - whole) <= TOLERANCE, whole, changes.amounts)
    return chosen(Shares(changes.agents, changes.items, amounts), amounts != 0)
