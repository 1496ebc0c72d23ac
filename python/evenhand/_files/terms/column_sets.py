"""Sets of agents or items from a column of the main file: a friend's name, or a team's."""

import re
from collections.abc import Hashable, Mapping

from ..._model.arrays import grouped
from ..._model.errors import InputError
from ..label_lookup import Names
from ..text.vocabulary import Words
from .marks import NO
from .set_files import Members

_NOBODY = re.compile(r"none|nobody|no ?one|n/?a|--|\?|any(?:one|body)?|no preference", re.IGNORECASE)
_TAGS = Words("team|group|class|year|grade|family|household|set|tag|gruppe|klasse|groupe|classe|équipe")


def is_answer(text: str, members: Members) -> bool:
    """Whether a cell is more than a blank or a word for one."""
    return members.any_in(text) or not (NO.fullmatch(text) or _NOBODY.fullmatch(text))


def sets_in_column(
    heading: str, cells: Mapping[Hashable, str], names: Names
) -> tuple[list[list[Hashable]], str]:
    """The sets, and how the column was taken: as names of others, or as tags that a set has in common."""
    members = Members(names, by_number=False)
    filled = {label: text for label, text in cells.items() if is_answer(text, members)}
    texts = set(filled.values())
    words = {word for label in cells for word in str(label).casefold().split()}
    has_names = any(members.any_in(text) or (text.casefold() in words and text.isalpha()) for text in texts)
    # Team 3 is not the pupil whose id is 3.
    if has_names and not (
        _TAGS.search(heading) and all(text.isdecimal() or len(text) == 1 for text in texts)
    ):
        sets = [
            [label, other]
            for label, text in filled.items()
            for other in members.named(text, f"column {heading!r}, the answer of {label!r}")
            if other != label
        ]
        return sets, f"each with the {names.labels.kind}s named there"
    tagged = grouped((text.casefold(), label) for label, text in filled.items())
    if filled and len(tagged) == len(filled):
        raise InputError(
            f"column {heading!r} names no {names.labels.kind}, and no two of its cells are alike"
        )
    return [each for each in tagged.values() if len(each) > 1], "those with the same entry"
