"""Finding labels by their spelling."""

from collections.abc import Hashable, Mapping
from typing import Any

from .._model.arrays import grouped
from .._model.labels import Labels, SessionItems
from .._model.sessions import session_items
from .._report.pairs import csv_text
from .text.decoding import folded, tidy


class Names:
    """Finding a label from its spelling in another file or on the command line, where everything is text."""

    def __init__(self, labels: Labels, others: Mapping[str, Hashable] | None = None) -> None:
        """`others` are further spellings, which count only where no label's own does."""
        self.labels = labels
        own = {str(label): label for label in labels.names}
        self._spellings = [
            (exact, grouped((folded(text), label) for text, label in exact.items()))
            for exact in (own, others or {})
        ]

    def get(self, text: str) -> Hashable | None:
        """The label spelled so, or else the only one that differs just in case or spacing."""
        text = tidy(text)
        for exact, alike in self._spellings:
            if text in exact:
                return exact[text]
            if len(found := alike.get(folded(text), [])) == 1:
                return found[0]
        return None

    def find(self, text: str, argument: str) -> Hashable:
        """The same, or an `InputError` about `argument` that offers the nearest label."""
        label = self.get(text)
        return self.labels.names[self.labels.position(tidy(text), argument)] if label is None else label


def term_names(labels: Labels, others: Mapping[str, Hashable] | None = None) -> Names:
    """Labels in a file of terms. That may be a CSV result, which puts a ' before some."""
    guarded = {tidy(text): label for label in labels.names if (text := str(csv_text(label))) != str(label)}
    return Names(labels, {**guarded, **(others or {})})


def item_names(items: Labels, sessions: Any) -> Names:
    """The items. With sessions, an item in one of them is found too."""
    if not isinstance(pairs := session_items(items, sessions), SessionItems):
        return term_names(items)
    spellings = {
        text: (item, session)
        for item in pairs.offered.names
        for session in pairs.sessions.names
        for text in (in_session(item, session), in_session(csv_text(item), session), f"{item} [{session}]")
    }
    return term_names(pairs.offered, spellings)


def in_session(item: object, session: object) -> str:
    """How an item in one session is spelled: "Chess (morning)". Without a session it is the item."""
    return f"{item} ({session})" if item != "" and session != "" else str(item)
