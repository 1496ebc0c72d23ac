"""Trying each offer on the file, so that only those are made that work."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from .._model.errors import InputError
from .._model.table import has_blanks
from .doubt import Doubt, Offer
from .options import ReadOptions
from .source import Source
from .summary import first_agent, size_of
from .text.vocabulary import is_graded

Reader = Callable[[ReadOptions], Source]

# An answer may raise a further question, such as that of the names after that of the header.
_QUESTIONS = 3
_MOST_OFFERS = 6


def advised(read: Reader, options: ReadOptions) -> Source:
    """What `read` gives or raises, with every offer tried."""
    faults: list[str] = []
    try:
        source = read(options)
    except Doubt as doubt:
        offers = [*_tried(read, options, doubt.offers, faults), *_tried(read, options, doubt.others, [])]
        hidden = [] if offers else [fault for fault in faults if fault != doubt.text][:1]
        raise Doubt(". Also, ".join([doubt.text, *hidden]), *_distinct(offers)) from None
    warnings: list[Doubt | str] = []
    for warning in source.warnings:
        if not (isinstance(warning, Doubt) and warning.offers):
            warnings.append(warning)
        elif (offers := _distinct(_tried(read, options, warning.offers, faults))) or warning.stands:
            warnings.append(Doubt(warning.text, *offers))
    return replace(source, warnings=warnings)


def _tried(
    read: Reader, options: ReadOptions, offers: Iterable[Offer], faults: list[str], depth: int = _QUESTIONS
) -> Iterator[Offer]:
    for case, added, _ in list(offers)[:_MOST_OFFERS]:
        if "value_columns" in added and options.layout in ("choices", "ticks"):
            added = {**added, "layout": "table"}
        try:
            source = read(replace(options, **added))
        except InputError as fault:
            faults.append(fault.text if isinstance(fault, Doubt) else str(fault))
            if isinstance(fault, Doubt) and depth > 1:
                both = [Offer(f"{case}, and {next.case}", {**added, **next.options}) for next in fault.offers]
                yield from _tried(read, options, both, faults, depth - 1)
            continue
        if _is_sensible(source):
            outcome = f"{size_of(source)}; {first_agent(source)}"
            yield Offer(case, {**added, "missing": "zero"} if _has_blanks(source) else added, outcome)


def _distinct(offers: Iterable[Offer]) -> list[Offer]:
    firsts: dict[str, Offer] = {}
    for offer in offers:
        firsts.setdefault(repr(sorted(offer.options.items())), offer)
    return list(firsts.values())[:_MOST_OFFERS]


def _is_sensible(source: Source) -> bool:
    """Whether rankings are of things that people compete for, and not of ratings or remarks."""
    if not source.places:
        return True
    values, agents, items = source.parsed
    names = [name for name in items.names if isinstance(name, str)]
    is_shared = len(agents) < 3 or np.diff(sparse.csc_array(values).indptr).max() > 1
    return (is_shared or len(items) <= len(agents)) and not is_graded(names) and set(names) != {"0", "1"}


def _has_blanks(source: Source) -> bool:
    if source.places or "missing" in source.implied | source.terms:
        return False
    return has_blanks(source.parsed.values)
