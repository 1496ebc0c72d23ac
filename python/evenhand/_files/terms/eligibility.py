"""Who may have what: a column of the seats' file, such as "Years", beside the column "Year" of the form."""

import re
from collections.abc import Hashable, Mapping

from ..._model.arrays import grouped
from ..._model.group import Group
from .columns import heading_words

_FILLERS = frozenset(["only", "for", "allowed", "eligible", "open", "to", "group", "which", "your"])
_EVERYONE = re.compile("|all|any|-|everyone", re.IGNORECASE)
_RANGE = re.compile(r"(\d+) ?(?:[-\u2013]|to) ?(\d+)|(\d+) ?\+")


def matching_heading(heading: str, headings: list[str]) -> str | None:
    """The one of `headings` that has the words of `heading`, in the singular or the plural."""
    wanted = _stems(heading)
    same = [other for other in headings if wanted and wanted == _stems(other)]
    found = same or [other for other in headings if wanted and wanted <= _stems(other)]
    return found[0] if len(found) == 1 else None


def barring_groups(
    heading: str, taken: Mapping[Hashable, str], answers: Mapping[Hashable, str]
) -> dict[str, Group]:
    """For each answer, the group that keeps those who gave it from the items that do not take it."""
    agents = grouped((answer, agent) for agent, answer in answers.items())
    return {
        f"{heading}: {answer or 'blank'}": Group(barred, agents=agents[answer], max_copies=0)
        for answer in agents
        if (barred := [item for item, listed in taken.items() if not takes(listed, answer)])
    }


def takes(listed: str, answer: str) -> bool:
    """Whether a list such as "7, 8", "7-9" or "10+" has `answer`. "Year 7" is 7."""
    if _EVERYONE.fullmatch(listed):
        return True
    number = re.fullmatch(r"\D*?(\d{1,9})(?:st|nd|rd|th)?(?: \D*)?", answer)
    for piece in map(str.strip, re.split(r"[,;/|&]| and | or ", listed)):
        if answer and answer.casefold() in (piece.casefold(), listed.casefold()):
            return True
        bare = re.sub(r"^[^\W\d]+ ?(?=\d)", "", piece)
        if number and (span := _RANGE.fullmatch(bare)):
            if float(span[1] or span[3]) <= int(number[1]) <= float(span[2] or "inf"):
                return True
        elif number and number[1] in bare.split():
            return True
    return False


def _stems(heading: str) -> set[str]:
    return {
        re.sub("(?:es|e|s)$", "", word).rstrip("s")
        for word in heading_words(heading).split()
        if word not in _FILLERS
    }
