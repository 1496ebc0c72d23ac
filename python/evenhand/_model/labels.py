"""The names of agents or items, and finding a position by name."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .arrays import Positions
from .errors import InputError

_Array = TypeVar("_Array", bound=NDArray[Any])

# A message or a sentence lists this many labels, then counts the rest.
LISTED = 8
# The search for a near match is quadratic in a label's length and linear in their number.
_COMPARED = 20_000
_COMPARED_LENGTH = 100


class Labels:
    """The agents or the items of an instance: the user's labels, or else positions."""

    def __init__(self, kind: str, names: Sequence[Hashable]) -> None:
        self.kind = kind
        self._names = names

    @classmethod
    def checked(cls, kind: str, names: Iterable[Hashable], argument: str) -> "Labels":
        """Labels that are hashable and distinct."""
        if isinstance(names, str | bytes | set | frozenset) or not isinstance(names, Iterable):
            raise InputError(f"{argument} must be a sequence of labels, not a {type(names).__name__}")
        plain = tuple(name.item() if isinstance(name, np.number | np.str_) else name for name in names)
        seen = set()
        for name in plain:
            try:
                repeated = name in seen
            except TypeError:
                raise InputError(f"{argument}: the {kind} label {name!r} is not hashable") from None
            if repeated:
                raise InputError(f"{argument}: duplicate {kind} label {name!r}; labels must be distinct")
            seen.add(name)
        return cls(kind, plain)

    def __len__(self) -> int:
        return len(self._names)

    def as_kind(self, kind: str) -> "Labels":
        """The same labels for the other axis."""
        return Labels(kind, self._names)

    @property
    def are_positions(self) -> bool:
        """Whether the user gave no labels."""
        return isinstance(self._names, range)

    @cached_property
    def names(self) -> tuple[Hashable, ...]:
        """Every label, in order."""
        return tuple(self._names)

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {name: position for position, name in enumerate(self._names)}

    def describe(self, position: int | np.integer) -> str:
        """One of them in a message: "agent 'Ann'"."""
        return f"{self.kind} {self._names[int(position)]!r}"

    def describe_all(self, positions: Iterable[int]) -> str:
        """Several in a message: "items 'car', 'piano' and 12 more"."""
        chosen = list(positions)
        if len(chosen) == 1:
            return self.describe(chosen[0])
        rest = f" and {len(chosen) - LISTED:,} more" if len(chosen) > LISTED else ""
        return f"{self.kind}s {', '.join(repr(self._names[at]) for at in chosen[:LISTED])}{rest}"

    def at(self, positions: Iterable[int]) -> list[Hashable]:
        """The labels at these positions, each once and in their own order."""
        return [self._names[at] for at in sorted(set(positions))]

    def has_flag(self, flag: object) -> bool:
        """Whether True or False is itself a label, rather than equal to the label 1 or 0."""
        return flag in self._positions and isinstance(self._names[self._positions[flag]], bool | np.bool_)

    def has(self, label: object) -> bool:
        """Whether `label` names any of them."""
        if self.are_positions:
            return isinstance(label, Integral) and 0 <= int(label) < len(self)
        try:
            return label in self._positions
        except TypeError:
            return False

    def position(self, label: object, argument: str) -> int:
        """Where `label`, which came from `argument`, stands."""
        if self.are_positions:
            if isinstance(label, Integral) and 0 <= int(label) < len(self):
                return int(label)
            hint = f"; the {self.kind}s have no labels, so use positions below {len(self)}"
        else:
            try:
                return self._positions[label]
            except (KeyError, TypeError):
                hint = near_match(label, self._names)
        raise InputError(f"{argument}: unknown {self.kind} {label!r}{hint}")

    def positions(self, labels: Iterable[Hashable], argument: str) -> Positions:
        """Where each of `labels`, which must be distinct, stands."""
        distinct = Labels.checked(self.kind, labels, argument).names
        return np.array([self.position(label, argument) for label in distinct], np.int64)

    def named(self, label: object, argument: str) -> Sequence[int]:
        """Where all that `label` names stand."""
        return [self.position(label, argument)]

    def members(self, labels: Iterable[object], argument: str) -> list[int]:
        """Where all that any of `labels` names stand."""
        found: list[int] = []
        for label in labels:
            if isinstance(label, bool | np.bool_) and not self.has_flag(label):
                raise InputError(f"{argument}: list the {self.kind}s themselves, not booleans")
            found += self.named(label, argument)
        return found

    def matched(self, labels: Iterable[object], argument: str) -> list[tuple[int, int]]:
        """The place of each of `labels` with each position that it names. Those that name more come first."""
        found = sorted(enumerate(self.named(label, argument) for label in labels), key=lambda at: -len(at[1]))
        return [(at, position) for at, positions in found for position in positions]

    def spread(self, array: _Array) -> _Array:
        """`array`, whose last axis is given by position, with an entry for each of them."""
        return array


class SessionItems(Labels):
    """The pairs of an item and a session, session by session. An item's own label names all its pairs."""

    def __init__(self, offered: Labels, sessions: Labels) -> None:
        super().__init__("item", tuple((item, name) for name in sessions.names for item in offered.names))
        self.offered, self.sessions = offered, sessions

    def has(self, label: object) -> bool:
        return super().has(label) or self.offered.has(label)

    def named(self, label: object, argument: str) -> Sequence[int]:
        if isinstance(label, tuple) and len(label) == 2 and not self.offered.has(label):
            item, session = self.offered.position(label[0], argument), label[1]
            return [self.sessions.position(session, argument) * len(self.offered) + item]
        return range(self.offered.position(label, argument), len(self), len(self.offered))

    def spread(self, array: _Array) -> _Array:
        is_by_item = array.shape[-1:] == (len(self.offered),)
        return np.tile(array, len(self.sessions)) if is_by_item else array  # type: ignore[return-value]


def near_match(wrong: object, choices: Sequence[Hashable]) -> str:
    """A question that offers the choice most like `wrong`, or nothing if none is close."""
    from difflib import get_close_matches

    def spelling(label: object) -> str:
        return str(label).strip().casefold()[:_COMPARED_LENGTH]

    spellings = {spelling(choice): choice for choice in choices[:_COMPARED]}
    matches = get_close_matches(spelling(wrong), spellings, n=1)
    return f"; did you mean {spellings[matches[0]]!r}?" if matches else ""


def check_choice(argument: str, given: object, choices: Sequence[str]) -> None:
    """Refuse an option that is not one of `choices`."""
    if not isinstance(given, str) or given not in choices:
        listed = ", ".join(map(repr, choices))
        raise InputError(f"{argument} must be one of {listed}, not {given!r}{near_match(given, choices)}")
