"""The numbers of a result, gathered once for every way of showing it."""

from functools import cached_property

import numpy as np
from scipy import sparse

from .._model.arrays import TOLERANCE, Floats, Mask, Positions, sum_by
from .._model.forbidden import forbidden_pairs
from .._model.labels import Labels
from .._model.record import Record
from .._model.table import has_blanks
from .ledger import Ledger
from .nouns import is_thing
from .wording import with_nouns


class Figures:
    """Who holds what and its worth. A sum that is zero but for rounding is shown as zero."""

    def __init__(self, result: Record, *, private: bool = False, undrawn: bool = False) -> None:
        self.result = result
        # Whether what anyone thinks of any item is to be left out.
        self.private = private
        # Whether these shares are the chances of a lottery that is yet to be drawn.
        self.undrawn = undrawn
        self.problem = problem = result.problem
        self.scored = problem.is_scored
        self.agents, self.items = with_nouns(problem)
        # The items of one session, or else all.
        self.offered = self.items
        if sessions := problem.sessions:
            self.offered = sessions.offered.as_kind(self.items.kind)
            self.items = _in_sessions(self.offered, sessions.names)
        self.shares = shares = result.shares
        self.worth = problem.table.at(shares.agents, shares.items) * shares.amounts
        self._starts = result.holdings.indptr
        self.counts = np.diff(self._starts)
        tally = problem.tally(shares)
        self.sizes, self.copies = tally.sizes, tally.copies
        self.utilities = _cleared(result.utilities, self.sizes)
        self.scores = _cleared(result.scores, (self.sizes + np.abs(problem.baselines)) / problem.divisors)
        self.minimum = float(self.scores.min())
        self.fractional = Figures(result.fractional) if result.fractional else None
        # The shares that everyone is promised to be close to, which a result of `fairest` does not have.
        self.split = self.fractional if result.proof.within_one_item else None

    def of(self, agent: int) -> slice:
        """Where this agent's entries lie in `shares` and `worth`."""
        return slice(self._starts[agent], self._starts[agent + 1])

    @cached_property
    def ledger(self) -> Ledger | None:
        """The payments, if there are any."""
        return None if self.result.payments is None else Ledger(self.result)

    @property
    def bound(self) -> float | None:
        """The result's bound."""
        bound, split = self.result.bound, self.fractional if self.result.whole else self
        return 0.0 if bound is not None and split is not None and split.minimum == 0 else bound

    @property
    def is_fairest(self) -> bool:
        """Whether this is a result of `fairest`."""
        return self.result.whole and self.split is None

    @property
    def is_drawn(self) -> bool:
        """Whether this is the draw of a lottery, whose chances are `split`."""
        return self.split is not None and self.result.seed is not None

    @property
    def is_ranked(self) -> bool:
        """Whether this is an allocation of whole items that were ranked."""
        return self.result.whole and self.problem.places > 0

    @cached_property
    def by_choice(self) -> bool:
        """Whether the choice that each agent gets says all, so that no worth or score need be shown."""
        one_each = self.is_ranked and self.problem.max_items.max() <= 1
        return bool(one_each and not self.scored and self.result.rule != "nash")

    @property
    def shows_places(self) -> bool:
        """Whether each item is shown with the choice that it was."""
        return self.is_ranked and not self.private

    @property
    def has_people(self) -> bool:
        """Whether the agents may be spoken of as having wishes."""
        return not is_thing(self.agents.kind)

    @cached_property
    def goods(self) -> "sparse.csr_array[np.float64]":
        """The positive values of the allowed pairs. For rankings, those are the pairs that are ranked."""
        values, barred = self.problem.table.values, self.problem.table.forbidden
        if isinstance(values, np.ndarray):
            return sparse.csr_array(
                np.where(values > 0 if barred is None else (values > 0) & ~barred, values, 0.0)
            )
        ranked = sparse.csr_array(values.tocsr(copy=True))
        ranked.data[ranked.data < 0] = 0
        ranked.eliminate_zeros()
        return ranked

    @cached_property
    def forbidden(self) -> tuple[Positions, Positions]:
        """The agents and items of the pairs that are forbidden outright."""
        return forbidden_pairs(self.problem.table)

    @cached_property
    def forbids_blanks(self) -> bool:
        """Whether any pair is forbidden for want of a value."""
        return self.problem.table.missing == -np.inf and has_blanks(self.problem.table.values)

    @property
    def forbids_any(self) -> bool:
        """Whether any pair is forbidden."""
        return self.forbids_blanks or len(self.forbidden[0]) > 0

    @cached_property
    def places(self) -> Positions:
        """Which choice each entry of `shares` was: 0 if it was not ranked, -1 if its agent ranked nothing."""
        may_have_ranked = np.diff(self.goods.indptr) > 0
        # A forbidden pair has lost its value, which may have been a place.
        may_have_ranked[self.forbidden[0]] = True
        unranked = np.where(may_have_ranked[self.shares.agents], 0, -1)
        return np.where(self.worth > 0, self.problem.places + 1 - self.worth, unranked).astype(np.int64)

    @property
    def within(self) -> str:
        """What limits the allocations that a claim is about, as words to put after "allocation"."""
        if self.problem.limiting_terms or self.problem.required or self.forbids_any:
            return " within the terms"
        return " within the quotas" if self.problem.quotas else ""

    @property
    def allowance(self) -> str:
        """How far below its fractional share an agent may be."""
        split = self.split or self
        agents, worth = (column[split.shares.amounts < 1] for column in (split.shares.agents, split.worth))
        shares_both = np.intersect1d(agents[worth > 0], agents[worth < 0]).size
        return "one good and one chore" if shares_both and self.problem.quotas else f"one {self.items.kind}"

    @cached_property
    def loads(self) -> Floats | None:
        """The sum of the sizes of each agent's items, where items have sizes."""
        sizes, shares = self.problem.sizes, self.shares
        if sizes is None:
            return None
        held = sizes[shares.items] if sizes.ndim == 1 else sizes[shares.agents, shares.items]
        return sum_by(shares.agents, held * shares.amounts, len(self.agents))

    @cached_property
    def closed(self) -> Mask:
        """Which items do not run, as `may_close` allows."""
        closable = self.problem.closable
        return np.asarray((self.copies == 0) & (False if closable is None else closable), np.bool_)

    @property
    def unassigned(self) -> Positions:
        """The items that nobody holds."""
        return np.flatnonzero(self.copies == 0)


def _in_sessions(offered: Labels, sessions: Labels) -> Labels:
    """Each pair of an item and a session as text: "night [Mon]"."""
    texts = [f"{offered.kind} {text}" if text.isdigit() else text for text in map(str, offered.names)]
    return Labels(offered.kind, [f"{text} [{session}]" for session in sessions.names for text in texts])


def _cleared(sums: Floats, sizes: Floats) -> Floats:
    # Far below the tolerance, so that only the noise of adding up is hidden and no small result.
    return np.where(np.abs(sums) <= TOLERANCE * 1e-4 * sizes, 0.0, sums)
