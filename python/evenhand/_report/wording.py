"""Labels, numbers and lists as they are shown to people."""

import re
import unicodedata
from collections.abc import Collection, Hashable, Sequence
from decimal import ROUND_CEILING, Decimal
from itertools import islice

from .._model.arrays import Positions
from .._model.labels import LISTED, Labels
from .._model.problem import Problem
from .nouns import plural

# Controls, surrogates and line separators; the marks that reverse the text around them; and the two
# further characters that XML lacks.
_UNSAFE_CATEGORIES = frozenset(["Cc", "Cs", "Zl", "Zp"])
_UNSAFE_SIGNS = re.compile("[\u202a-\u202e\u2066-\u2069\ufffe\uffff]")
_LONGEST_LABEL = 60


def printable(text: str) -> str:
    """`text` on one line, with anything that a terminal would obey written as an escape."""
    if text.isprintable():
        return text
    return "".join(
        ascii(sign)[1:-1]
        if unicodedata.category(sign) in _UNSAFE_CATEGORIES or _UNSAFE_SIGNS.match(sign)
        else sign
        for sign in text
    )


def shown(label: Hashable, longest: int | None = _LONGEST_LABEL) -> str:
    """A label as printable text of bounded length. It is cut in the middle, as names often differ last."""
    text = printable(str(label))
    if longest and len(text) > longest:
        tail = (longest - 3) // 3
        return f"{text[: longest - 3 - tail]}...{text[-tail:]}"
    return text if text.strip() else repr(text)


def name(labels: Labels, position: int) -> str:
    """An agent or an item in a sentence, where a bare number would pass for a value."""
    text = shown(labels.names[position])
    return f"{labels.kind} {text}" if text.isdigit() else listable(text)


def subject(labels: Labels, position: int) -> str:
    """The same at the start of a sentence. A label keeps its own case."""
    text = name(labels, position)
    return capitalised(text) if shown(labels.names[position]).isdigit() else text


def valued(items: Labels, item: int, value: float) -> str:
    """An item with its value: "piano (8)"."""
    return f"{name(items, item)} ({number(value)})"


def listable(text: str) -> str:
    """`text`, quoted if it would read as two entries of a list."""
    return f'"{text}"' if "," in text else text


def number(value: float) -> str:
    """A figure with two decimals or four digits, whichever is more, and no trailing zeros."""
    if 100 <= abs(value) < 1e15:
        return f"{value:,.2f}".rstrip("0").rstrip(".")
    return f"{value + 0.0:.4g}"


def rounded_up(value: float) -> str:
    """`number` for an upper limit, which must not be shown lower than it is."""
    exact = Decimal(f"{value:.12g}")
    last_digit = Decimal(1).scaleb(-2 if 100 <= abs(value) < 1e15 else exact.adjusted() - 3)
    return number(float(exact.quantize(last_digit, ROUND_CEILING)))


def counted(count: int, noun: str) -> str:
    """A number and its noun: "1 agent", "1,500 agents"."""
    return f"{count:,} {noun if count == 1 else plural(noun)}"


def capitalised(text: str) -> str:
    """`text` at the start of a sentence."""
    return text[:1].upper() + text[1:]


def series(phrases: Sequence[str], total: int = 0) -> str:
    """Things in a sentence: "a, b and c". If they are the first of `total`: "a, b and 7 more"."""
    parts = [*phrases, f"{total - len(phrases):,} more"] if total > len(phrases) else list(phrases)
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def with_rest(entries: Sequence[str], total: int) -> list[str]:
    """The first of `total` entries of a list, and then "and 7 more" if there are others."""
    return [*entries, f"and {total - len(entries):,} more"] if total > len(entries) else list(entries)


def names(labels: Labels, positions: Sequence[int] | Positions, most: int = LISTED) -> str:
    """The series of these agents or items, cut short after `most`."""
    return series([name(labels, int(at)) for at in positions[:most]], len(positions))


def quoted(labels: Collection[Hashable], most: int = 3) -> str:
    """The same for a note on a file, where labels are quoted."""
    return series(list(map(repr, islice(labels, most))), len(labels))


def with_nouns(problem: Problem) -> list[Labels]:
    """The agents and the items, with the user's nouns as their kinds."""
    sides = zip((problem.agents, problem.items), problem.captions, strict=True)
    return [labels.as_kind(printable(caption.noun or labels.kind)) for labels, caption in sides]
