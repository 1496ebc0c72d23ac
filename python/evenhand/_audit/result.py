"""What `audit` returns."""

from dataclasses import dataclass
from textwrap import fill
from typing import Any

import numpy as np
from scipy import sparse

from .._model.arrays import Floats
from .._model.frozen import LockedArrays
from .._model.instance import Instance, problem_of
from .._model.public import public
from .._report.json_labels import JsonLabels
from .._report.wording import counted, number, shown, with_nouns

COMPARISONS = "envy_free", "ef1", "efx", "proportional", "prop1"
_TITLES = {
    "keeps_terms": "keeps the terms",
    "envy_free": "envy-free",
    "ef1": "envy-free up to one item (EF1)",
    "efx": "envy-free up to any item (EFX)",
    "proportional": "proportional",
    "prop1": "proportional up to one item",
    "mms": "maximin share for all (MMS)",
    "pareto_optimal": "Pareto-optimal",
    "fractionally_pareto_optimal": "fractionally Pareto-optimal",
}
_ANSWERS = {True: "yes", False: "no", None: "undecided"}
_WIDTH, _REASON_WIDTH, _MOST_ROWS = 100, 57, 100


@public
@dataclass(frozen=True, eq=False, repr=False)
class Audit(LockedArrays):
    """The properties of one allocation. Each is True, False, or None if it was not decided in time."""

    instance: Instance
    """The valuations and terms."""
    utilities: Floats
    """What each agent's bundle is worth to it. An item that it may not have counts as 0."""
    maximin_shares: Floats
    """The most that each agent can assure itself by dividing the items; NaN where that was not proved."""
    keeps_terms: bool
    """Whether the allocation keeps every term."""
    envy_free: bool
    """Whether nobody prefers another's bundle, each divided by its holder's entitlement."""
    ef1: bool
    """Whether any envy ends once some one item is taken from either bundle."""
    efx: bool
    """Whether any envy ends whichever good is taken from the envied bundle, or chore from the envier's."""
    proportional: bool
    """Whether everyone does as well as with its entitlement's part of every item."""
    prop1: bool
    """Whether everyone would with one more good or one chore fewer."""
    mms: bool | None
    """Whether everyone has its maximin share."""
    pareto_optimal: bool | None
    """Whether it keeps the terms, and no allocation that does so helps someone and harms nobody."""
    fractionally_pareto_optimal: bool | None
    """Whether the same holds if items can be split."""
    reasons: dict[str, str]
    """For the name of each property that is False, a sentence with its witness."""
    weights: Floats | None
    """The proof of `fractionally_pareto_optimal`: no allocation has a higher sum of `weights * utilities`."""
    trade: "sparse.csr_array[np.float64] | None"
    """Agents x items: what to add to the allocation so that someone gains and nobody loses."""
    _closing: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The findings as strict JSON, with null for what is undecided.

        Raises:
            InputError: Two labels would be written alike, as 1 and "1" are.
        """
        problem = problem_of(self.instance)
        agents, items = JsonLabels(problem.agents).keys, JsonLabels(problem.items).keys

        def by_agent(numbers: Floats) -> dict[str, float | None]:
            return dict(zip(agents, np.where(np.isnan(numbers), None, numbers + 0.0).tolist(), strict=True))  # type: ignore[call-overload]

        trade: dict[str, dict[str, float]] = {}
        for (agent, item), amount in ({} if self.trade is None else self.trade.todok()).items():
            trade.setdefault(agents[agent], {})[items[item]] = float(amount)
        return {name: getattr(self, name) for name in _TITLES} | {
            "reasons": dict(self.reasons),
            "utilities": by_agent(self.utilities),
            "maximin_shares": by_agent(self.maximin_shares),
            "weights": None if self.weights is None else by_agent(self.weights),
            "trade": trade or None,
            "worst_off": " ".join(self._closing),
        }

    def __str__(self) -> str:
        from tabulate import tabulate

        properties = [
            [title, _ANSWERS[getattr(self, name)], _wrapped(self.reasons.get(name, ""), _REASON_WIDTH)]
            for name, title in _TITLES.items()
        ]
        agents = with_nouns(problem_of(self.instance))[0]
        rows = [
            [shown(label), number(utility), "undecided" if np.isnan(share) else number(share)]
            for label, utility, share in zip(
                agents.names[:_MOST_ROWS], self.utilities, self.maximin_shares, strict=False
            )
        ]
        headings, sides = [agents.kind, "worth", "maximin share"], ["left", "right", "right"]
        rest = len(agents) - len(rows)
        parts = [
            tabulate(properties, ["property", "holds", "why not"], disable_numparse=True),
            tabulate(rows, headings, colalign=sides, disable_numparse=True)
            + (f"\n... and {counted(rest, f'more {agents.kind}')}" if rest else ""),
            "\n".join(_wrapped(sentence, _WIDTH) for sentence in self._closing),
        ]
        return "\n".join(map(str.rstrip, "\n\n".join(parts).splitlines()))

    def __repr__(self) -> str:
        return f"<Audit: {', '.join(f'{name}={getattr(self, name)}' for name in _TITLES)}>"


def _wrapped(sentence: str, width: int) -> str:
    return fill(sentence, width, break_on_hyphens=False, break_long_words=False)
