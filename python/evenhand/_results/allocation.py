"""An allocation of whole items."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from scipy import sparse

from .._model.arrays import Floats
from .._model.envy import envy_of
from .._model.extras import import_optional
from .._model.frozen import FrozenDict, FrozenList
from .._model.instance import Instance, problem_of
from .._model.labels import check_choice
from .._model.money import Money
from .._model.previous import moves
from .._model.public import public
from .._model.record import Record
from .._model.shares import shares_of
from .base import Result, fields_from, record_of
from .fractional import FractionalAllocation, as_fractional

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@public
@dataclass(frozen=True, eq=False, repr=False)
class Allocation(Result):
    """Who gets which items, and what is proved about that."""

    assignment: "sparse.csr_array[np.int64]"
    """Agents x items: 1 where the agent gets the item."""
    fractional: FractionalAllocation | None
    """The fractional allocation that it came from. Only a result of `fairest` may have none."""
    optimal: bool
    """Whether it is proved that no allocation of whole items has a higher minimum."""
    exact: bool = False
    """Whether it is proved that no allocation of whole items is better by `rule`."""
    seed: int | str | None = None
    """The seed of the lot; None where no lot was drawn."""
    interrupted: bool = False
    """Whether Ctrl-C cut the search short."""
    payments: Floats | None = None
    """What each agent receives, negative if it pays; None unless this is a result of `settle`."""
    _money: Money | None = None

    @cached_property
    def bundles(self) -> dict[Hashable, list[Hashable]]:
        """Each agent's items."""
        labels = [self.items[item] for item in self.assignment.indices.tolist()]
        lists = (FrozenList(labels[start:end]) for start, end in pairwise(self.assignment.indptr.tolist()))
        return FrozenDict(zip(self.agents, lists, strict=True))

    @property
    def unassigned(self) -> list[Hashable]:
        """The items that nobody gets, which only `min_copies=0` or `may_close` allows."""
        copies = np.bincount(self.assignment.indices, minlength=self.instance.shape[1])
        return [self.items[item] for item in np.flatnonzero(copies == 0).tolist()]

    @property
    def changes(self) -> list[tuple[Hashable, list[Hashable], list[Hashable]]]:
        """Beside `previous`: each agent whose bundle changed, the items that it lost, and those gained."""
        problem = problem_of(self.instance)
        return [
            (self.agents[agent], problem.items.at(lost), problem.items.at(gained))
            for agent, lost, gained in moves(problem, shares_of(self.assignment))
        ]

    def envy(self, weighted: bool = False) -> Floats:
        """Agents x agents: what agent `i` thinks the bundle of `j` is worth, minus what its own is.

        A positive entry is envy. An item that `i` may not have counts as 0 to it. In a result of
        `settle`, the payment and the baseline of its holder are added to each bundle.

        Args:
            weighted: Divide the worth of each bundle by the entitlement of its holder.
        """
        return envy_of(self._record(), weighted=weighted)

    def explain(self) -> str:
        """Plain sentences on what each agent gets, how that compares, and what would close any gap."""
        from .._report.explain import explain

        return explain(self._record())

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each agent's goods and chores, on `ax` or in a new figure.

        Raises:
            ImportError: matplotlib is not installed.
        """
        import_optional("matplotlib", "a plot")
        from .._report.plot import plot

        return plot(self._record(), ax)

    def to_html(
        self,
        *,
        title: str | None = None,
        private: bool = False,
        one_per_page: Literal["agent", "item"] | None = None,
    ) -> str:
        """A page to hand out: one file with the result, the terms and each agent's explanation.

        Args:
            title: Its title.
            private: Leave out everyone's values, choices and explanations.
            one_per_page: Have it print as a sheet for each "agent", or for each "item".
        """
        from .._report.figures import Figures
        from .._report.page import as_page

        if one_per_page is not None:
            check_choice("one_per_page", one_per_page, ["agent", "item"])
        return as_page(Figures(self._record(), private=private), title, one_per_page)

    def to_frame(self, backend: Literal["pandas", "polars"] = "pandas") -> Any:
        """A data frame with a row for each agent and item that it gets, and the columns of the CSV.

        Raises:
            ImportError: That library is not installed.
        """
        from .._report.figures import Figures
        from .._report.frame import as_frame

        return as_frame(Figures(self._record()), backend)

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_money": self._money and self._money._asdict()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state | {"_money": state.get("_money") and Money(**state["_money"])})

    def _record(self) -> Record:
        own = self._record_with(self.assignment)
        split = None if self.fractional is None else record_of(self.fractional)
        alike = {name: getattr(self, name) for name in _OWN}
        return replace(own, whole=True, fractional=split, money=self._money, **alike)


# The fields that an `Allocation` and its `Record` have alike, and a fractional result lacks.
_OWN = ("optimal", "exact", "seed", "interrupted", "payments")


def as_allocation(instance: Instance, record: Record) -> Allocation:
    """The result that shows `record`."""
    return Allocation(
        **fields_from(instance, record),
        assignment=record.holdings.astype(np.int64, copy=False),
        fractional=None if record.fractional is None else as_fractional(instance, record.fractional),
        _money=record.money,
        **{name: getattr(record, name) for name in _OWN},
    )
