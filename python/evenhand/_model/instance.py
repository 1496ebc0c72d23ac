"""A division problem as its user holds it."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Unpack, cast

import numpy as np

from .arguments import Conflicts, Earlier, Missing, Pairs, Rankings, Sets, Terms, Unranked, Valuations
from .arrays import Floats, Positions
from .building import arguments_of, build_problem, check_unchanged, labels_as_terms
from .captions import Caption, Column
from .cells import Label, Numbers, Row, check_size
from .choices import parse_rankings
from .costs import parse_costs
from .errors import InputError
from .group import Group
from .labels import near_match
from .preview import preview
from .problem import Problem
from .public import public
from .rankings import missing_for, one_each
from .sessions import in_sessions, ranked_first
from .valuations import Parsed


@public
class Instance:
    """What each agent thinks of each item, and the terms of the division.

    The rules even out `score = (utility + baseline) / (entitlement * total)`. A term for each agent or each
    item is a scalar, a sequence, or a mapping by label in which a label left out keeps the default.
    The terms from `groups` on are for `fairest`.

    Args:
        valuations: Agents in rows and items in columns: an array, nested lists, a dict of dicts or of lists,
            a scipy sparse matrix, or a frame of pandas, polars or pyarrow, which may also have a row for each
            agent, item and value. A good is positive, a chore negative, and -inf forbids the pair. A float64
            array is not copied, so leave it unchanged while the instance is in use.
        agents: Labels for rows that have none.
        items: Labels for columns that have none.
        normalize: Make `total` the sum of the sizes of the agent's allowed values, rather than 1.
        entitlements: Positive claims. An entitlement of 2 means twice the goods and twice the chores.
        baselines: The utility that each agent starts with, or an earlier result to carry over.
        forbidden: Pairs that may not be used: a boolean matrix, or a mapping from agent to items.
        missing: What an absent key, None or NaN means. An implicit entry of a sparse matrix is 0 unless this
            is "forbidden".
        min_items: The fewest items that each agent gets.
        max_items: The most items that each agent gets; None is no limit.
        min_copies: The fewest agents that get each item; 0 lets it go unassigned.
        max_copies: The most agents that get each item, one copy each; None is no limit.
        required: Pairs that must be used, in the forms of `forbidden`. They count toward every limit.
        groups: A mapping from a name to a `Group` of items with limits of its own.
        conflicts: Items that no agent may hold together: pairs, or a mapping from an item to items.
        may_close: True, or some items. Such an item goes to nobody, or to at least `min_copies` agents.
        sizes: Hours, credits or kilos, 0 or more: one for each item, or for each pair as in `valuations`.
        min_size: The least that the sizes of each agent's items add up to.
        max_size: The most that they add up to; None is no limit.
        together: Sets of agents who get the same items.
        apart: Sets of agents, no two of whom share an item.
        linked: Sets of items that go to the same agents.
        sessions: Names. Every item is offered in each, and the quotas hold in each. The items become pairs
            `(item, session)`. Values and terms may name such a pair, or an item for all its sessions.
        max_repeats: In how many sessions an agent may get each item; None is no limit.
        previous: An earlier allocation, or its bundles. Among equally fair allocations, the one that drops
            the fewest of its pairs is chosen. Agents and items that are gone are ignored.
        max_changes: The most pairs of `previous` that are dropped, of those that could be kept.
        priorities: A number for each agent, by default 0. Among allocations that are still tied, the one with
            the highest sum of priority times score is chosen.

    Raises:
        InputError: An argument or a cell cannot be used.
        InfeasibleError: Nobody may have an item that needs an owner, or `required` breaks another term.
    """

    _problem: Problem

    def __init__(
        self,
        valuations: Valuations,
        *,
        agents: Iterable[Hashable] | None = None,
        items: Iterable[Hashable] | None = None,
        normalize: bool = False,
        entitlements: Numbers = None,
        baselines: Numbers | Earlier = None,
        forbidden: Pairs | None = None,
        missing: Missing = "error",
        min_items: Numbers = 0,
        max_items: Numbers = None,
        min_copies: Numbers = 1,
        max_copies: Numbers = 1,
        required: Pairs | None = None,
        groups: Mapping[Label, Group] | None = None,
        conflicts: Conflicts | None = None,
        may_close: bool | Iterable[Hashable] = False,
        sizes: Numbers | Valuations = None,
        min_size: Numbers = None,
        max_size: Numbers = None,
        together: Sets | None = None,
        apart: Sets | None = None,
        linked: Sets | None = None,
        sessions: Iterable[Hashable] | None = None,
        max_repeats: Numbers = None,
        previous: Earlier | Pairs | None = None,
        max_changes: int | None = None,
        priorities: Numbers = None,
    ) -> None:
        if is_document(valuations):
            raise InputError("this dict is laid out like a JSON file; pass it to read_instance instead")
        given = locals()
        terms = cast(Terms, {name: given[name] for name in Terms.__annotations__})
        self._problem = build_problem(valuations, terms)

    @staticmethod
    def from_rankings(  # type: ignore[misc]  # `items` is one of the `Terms` too
        rankings: Rankings,
        *,
        items: Iterable[Hashable] | None = None,
        unranked: Unranked = "last",
        **terms: Unpack[Terms],
    ) -> "Instance":
        """The instance in which agents rank items, and results speak of first and second choices.

        With K places in the longest ranking, place p is worth `K + 1 - p` to everyone. Unless the terms say
        otherwise, each agent gets exactly one item and copies may stay unused.

        Args:
            rankings: Each agent's items, best first. A set is a tie, and takes one place. An item that is
                listed twice keeps its first place.
            items: Every item. By default, those that are ranked or are keys of `max_copies`.
            unranked: "last" makes an item that an agent did not rank worth 0 to it; "forbidden" rules it out.
            **terms: Terms as for `Instance`.

        Raises:
            InputError: A ranking or a term cannot be used.
        """
        given = cast(Terms, terms)
        parsed, places = parse_rankings(rankings, items, given)
        return ranked_instance(parsed, places, given | Terms(missing=missing_for(unranked, given)))

    @staticmethod
    def from_costs(costs: Row, among: int | Iterable[Hashable], **terms: Unpack[Terms]) -> "Instance":
        """The instance in which each chore costs every agent the same, as tests do on equal machines.

        Args:
            costs: The cost of each chore, 0 or more: a sequence, or a mapping or Series by label.
            among: The number of agents, or their names.
            **terms: Terms as for `Instance`.

        Raises:
            InputError: A cost or a term cannot be used.
        """
        if terms.get("agents") is not None:
            raise InputError("agents cannot be given, because among says who they are")
        parsed = parse_costs(costs, among, terms.get("items"))
        return as_instance(parsed.values, **(terms | labels_as_terms(parsed.agents, parsed.items)))

    @property
    def agents(self) -> tuple[Hashable, ...]:
        """The agents' labels, or else their positions."""
        return self._problem.agents.names

    @property
    def items(self) -> tuple[Hashable, ...]:
        """The items' labels, or else their positions."""
        return self._problem.items.names

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of agents and of items."""
        return self._problem.shape

    @property
    def valuations(self) -> Floats:
        """A dense copy of the values, agents x items, with -inf for a forbidden pair."""
        check_size(*self.shape, dense=True)
        items = np.arange(self.shape[1])
        return np.array([self._problem.table.row(at, items) for at in range(self.shape[0])])

    @property
    def normalize(self) -> bool:
        """Whether each agent is measured against the sum of the sizes of its values."""
        return self._problem.normalize

    @property
    def entitlements(self) -> Floats:
        """Each agent's entitlement."""
        return self._problem.entitlements

    @property
    def baselines(self) -> Floats:
        """The utility that each agent starts with."""
        return self._problem.baselines

    @property
    def min_items(self) -> Positions:
        """The fewest items for each agent."""
        return self._problem.min_items

    @property
    def max_items(self) -> Positions:
        """The most items for each agent."""
        return self._problem.max_items

    @property
    def min_copies(self) -> Positions:
        """The fewest owners of each item."""
        return self._problem.min_copies

    @property
    def max_copies(self) -> Positions:
        """The most owners of each item."""
        return self._problem.max_copies

    def __repr__(self) -> str:
        return "<Instance: {:,} agents x {:,} items>".format(*self.shape)

    def __str__(self) -> str:
        return f"{self!r}\n{preview(self._problem, 'simple')}"

    def _repr_html_(self) -> str:
        return f"<p>{repr(self).strip('<>')}</p>\n{preview(self._problem, 'html')}"

    def __setattr__(self, name: str, value: object) -> None:
        if hasattr(self, "_problem"):
            raise AttributeError(f"an Instance cannot be changed; make a new one to set {name}")
        super().__setattr__(name, value)

    def __getstate__(self) -> dict[str, Any]:
        # A pickle holds the arguments, and so names no private class.
        valuations, terms = arguments_of(self._problem)
        captions = [caption.as_plain() for caption in self._problem.captions]
        return {
            "valuations": valuations,
            "terms": terms,
            "places": self._problem.places,
            "captions": captions,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Instance.__init__(self, state["valuations"], **state["terms"])
        vars(self)["_problem"] = replace(self._problem, places=state["places"])
        plain = state.get("captions", [(None, [], "")] * 2)
        captioned(
            self, *(Caption(noun, tuple(map(Column._make, columns)), unit) for noun, columns, unit in plain)
        )


def problem_of(instance: Instance) -> Problem:
    """The record behind the user's handle."""
    return instance._problem  # noqa: SLF001 - private to users, and this module's own


def captioned(instance: Instance, agents: Caption, items: Caption) -> Instance:
    """`instance`, which is new and from now on has these captions."""
    vars(instance)["_problem"] = replace(problem_of(instance), captions=(agents, items))
    return instance


def ranked_instance(parsed: Parsed, places: int, terms: Terms) -> Instance:
    """The instance whose values stand for places in rankings, of which the longest has so many."""
    parsed = in_sessions(parsed, terms.get("sessions"))
    quotas = one_each(terms, parsed.agents, parsed.items)
    parsed, places = ranked_first(parsed, places, np.asarray(quotas["max_items"]))
    instance = as_instance(parsed.values, **(terms | labels_as_terms(parsed.agents, parsed.items) | quotas))
    vars(instance)["_problem"] = replace(problem_of(instance), places=places)
    return instance


def is_document(given: object) -> bool:
    """Whether `given` is the object of a JSON file. An agent called "valuations" would have only numbers."""
    if not isinstance(given, dict):
        return False
    rows = given.get("valuations", given.get("rankings"))
    rows = rows.values() if isinstance(rows, dict) else rows if isinstance(rows, list | np.ndarray) else ()
    return any(isinstance(row, dict | list | np.ndarray) for row in rows)


def check_names(terms: Iterable[str]) -> None:
    """Refuse an argument that is no term."""
    for name in terms:
        if name not in Terms.__annotations__:
            raise InputError(f"unknown argument {name!r}{near_match(name, list(Terms.__annotations__))}")


def as_instance(given: Instance | Valuations, **terms: Unpack[Terms]) -> Instance:
    """`given` itself if it is an instance, or else the instance with these valuations and terms."""
    check_names(terms)
    if not isinstance(given, Instance):
        return Instance(given, **terms)
    if terms:
        raise InputError(
            f"{', '.join(terms)} cannot be added to an Instance; give the terms to Instance(...)"
        )
    check_unchanged(problem_of(given))
    return given
