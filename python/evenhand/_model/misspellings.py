"""Labels that were probably meant to be the same."""

import re
import unicodedata
from collections.abc import Hashable, Iterator, Sequence

from .errors import InputError

# Shorter words differ by one letter too often, as "Art" and "Arc" do.
_SHORTEST = 4
_LONGEST = 100


def near_duplicates(labels: Sequence[Hashable]) -> Iterator[tuple[Hashable, Hashable]]:
    """Pairs of labels that differ by one slip of the hand, an accent or punctuation."""
    seen: dict[str, Hashable] = {}
    for label in labels:
        keys = _keys(label)
        yield from [(seen[key], label) for key in keys if key in seen][:1]
        seen.update(dict.fromkeys(keys, label))


def refuse_misspelled(where: str, kind: str, unknown: Sequence[Hashable], known: Sequence[Hashable]) -> None:
    """Raise the error for the first of `unknown`, which stand `where`, that is nearly one of `known`."""
    seen = {key: label for label in known for key in _keys(label)} if unknown else {}
    for label in unknown:
        for key in filter(seen.__contains__, _keys(label)):
            raise InputError(f"{where}: unknown {kind} {label!r}; did you mean {seen[key]!r}?")


def _keys(label: Hashable) -> list[str]:
    """Its letters, and those with each one left out. Labels that are nearly alike have one in common."""
    plain = unicodedata.normalize("NFKD", str(label).casefold().replace("&", " and "))
    words = re.findall(r"\d+|[^\W\d_]+", "".join(sign for sign in plain if not unicodedata.combining(sign)))
    # A number or a letter of its own makes another item: "Room 1" and "Room 2", "Art II" and "Art III".
    marks = [word for word in words if re.fullmatch(r"\d+|[a-z]|[ivx]+", word)]
    letters = "".join(word for word in words if word not in marks)
    slips = range(len(letters)) if _SHORTEST <= len(letters) <= _LONGEST else ()
    return (
        [f"{marks}{key}" for key in (letters, *(letters[:at] + letters[at + 1 :] for at in slips))]
        if words
        else []
    )
