"""Turning the terms that were stated as text into those of `Instance`, once the labels are known."""

import math
import os
import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Any

from ..._model.errors import InputError
from ..._model.labels import near_match
from ..._report.wording import counted, quoted
from ..file_errors import naming
from ..label_lookup import Names, item_names, term_names
from ..source import Source
from ..text.decoding import folded
from ..text.grid import Grid
from .column_sets import is_answer, sets_in_column
from .columns import heading_words, not_understood
from .earlier import Carried, carried_over
from .eligibility import barring_groups, matching_heading, takes
from .number_file import read_table_of_sizes
from .pair_file import Pair, read_pair_file
from .quantities import read_quantities
from .set_files import CLOSING, Members, read_closable, read_conflict_file, read_group_file, read_set_file
from .side_table import SideFiles
from .stated import FOR_AGENTS, PAIRS, SETS, ByName, Stated, Text, is_file, is_part, typed_names, typed_pairs


def find_heading(source: Source, text: Text) -> str | None:
    """The heading of the main file's spare column that is `text`, or else of the only one that begins so."""
    if not isinstance(text, str) or not (wanted := folded(text)):
        return None
    same = [heading for heading in source.columns if folded(heading) == wanted]
    found = same or [heading for heading in source.columns if folded(heading).startswith(wanted)]
    return found[0] if len(found) == 1 else None


@dataclass(frozen=True)
class Resolver:
    """The labels of a source, and the files that name them."""

    source: Source
    files: SideFiles
    sessions: Any
    rows: str
    """What the rows of the main file are: "agent" or "item"."""

    @cached_property
    def agents(self) -> Names:
        """The agents."""
        return term_names(self.source.parsed.agents)

    @cached_property
    def items(self) -> Names:
        """The items, and each of them in each session."""
        return item_names(self.source.parsed.items, self.sessions)

    def resolved(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """`given` with labels in place of all that is text."""
        terms = dict(given)
        pairs: dict[str, list[Pair]] = {}
        for name, term in given.items():
            if isinstance(term, ByName):
                terms[name] = self._by_label(name, term)
            elif isinstance(term, Stated) and name in PAIRS:
                del terms[name]
                self._add_pairs(name, term, pairs)
            elif isinstance(term, Stated):
                terms[name] = self._stated(name, term)
            elif isinstance(term, list) and term and isinstance(term[0], Carried):
                terms[name] = self._carried(term)
        for name, listed in pairs.items():
            terms[name] = _with_pairs(name, terms.get(name), listed)
        self._note_unused(given)
        strange = {
            (term.origin, heading): cells
            for term in given.values()
            if isinstance(term, ByName)
            for heading, cells in term.strange.items()
        }
        for (origin, heading), cells in strange.items():
            with naming(origin):
                terms["groups"] = {**(terms.get("groups") or {}), **self._eligible(heading, cells)}
        return terms

    def _note_unused(self, given: Mapping[str, Any]) -> None:
        files = [term for term in given.values() if isinstance(term, ByName)]
        used = {(term.origin, term.heading) for term in files}
        # The column that says which items may close is used if the flag is given at all.
        unused = {
            (term.origin, heading): None
            for term in files
            for heading in term.others
            if (term.origin, heading) not in used
            and not ("may_close" in given and CLOSING.search(heading_words(heading)))
        }
        self.files.notes.extend(
            f"column {heading!r} of {origin} not used, as no flag asks for it" for origin, heading in unused
        )

    def _names(self, term: str) -> Names:
        return self.agents if term in (*FOR_AGENTS, "together", "apart") else self.items

    def _column(self, heading: str, names: Names) -> Mapping[Hashable, str]:
        """The cell of each agent or item, whichever the rows of the main file are."""
        if names.labels.kind != self.rows:
            raise InputError(
                f"column {heading!r} has a cell for each {self.rows}, not each {names.labels.kind}"
            )
        return dict(zip_longest(names.labels.names, self.source.columns[heading], fillvalue=""))

    def _by_label(self, name: str, term: ByName) -> dict[Hashable, float | None]:
        names, entries = self._names(name), {}
        for text, number in term.numbers.items():
            if (label := names.find(text, term.origin)) in entries:
                raise InputError(f"{term.origin}: {label!r} is given twice")
            entries[label] = number
        listed = {*entries, *(label[0] for label in entries if isinstance(label, tuple))}
        rest = [label for label in names.labels.names if label not in listed]
        if rest and name == "entitlements" and term.are_parts:
            raise InputError(
                f"{term.origin}: the entitlements are parts of a whole, so give that of {rest[0]!r} too"
            )
        if term.is_file:
            others = f" ({len(rest):,} not listed keep the default)" if rest else ""
            self.files.notes.append(f"{name} from {term.origin}{others}")
        return entries

    def _add_pairs(self, name: str, stated: Stated, pairs: dict[str, list[Pair]]) -> None:
        pairs.setdefault(name, [])
        for text in stated.texts:
            if is_file(text):
                found = read_pair_file(text, name, self.files, self.agents, self.items)
            elif (heading := find_heading(self.source, text)) is not None:
                found = {name: self._pairs_in_column(name, heading)}
            else:
                found = {name: list(typed_pairs(stated.origin, str(text), self.agents, self.items))}
            for term, listed in found.items():
                pairs.setdefault(term, []).extend(listed)

    def _pairs_in_column(self, name: str, heading: str) -> list[Pair]:
        """Each row's agent with the items that its cell lists, or each row's item with the agents."""
        own, others = (self.agents, self.items) if self.rows == "agent" else (self.items, self.agents)
        members, pairs = Members(others), []
        for label, text in self._column(heading, own).items():
            if is_answer(text, members) and (name != "previous" or members.any_in(text)):
                named = members.named(text, f"column {heading!r}, the answer of {label!r}")
                pairs += [(label, other) if own is self.agents else (other, label) for other in named]
        self.files.notes.append(f"{counted(len(pairs), f'{name} pair')} from column {heading!r}")
        return pairs

    def _stated(self, name: str, stated: Stated) -> Any:
        parts = [self._part(name, stated.origin, text) for text in stated.texts]
        if len(parts) == 1 or any(part is True for part in parts):
            return parts[0] if len(parts) == 1 else True
        if name != "groups":
            return [entry for part in parts for entry in part]
        groups = {title: group for part in parts for title, group in part.items()}
        if len(groups) < sum(map(len, parts)):
            raise InputError(f"{stated.origin}: two files have a group of one name; rename one")
        return groups

    def _part(self, name: str, flag: str, text: Text) -> Any:
        names = self._names(name)
        if name == "groups":
            return read_group_file(text, self.files, self.agents, self.items)
        if name == "conflicts":
            return read_conflict_file(text, self.files, self.items)
        if is_file(text):
            if name == "sizes":
                return read_table_of_sizes(text, self.files, self.agents, self.items)
            return (
                read_set_file(text, name, self.files, names)
                if name in SETS
                else read_closable(text, self.files, names)
            )
        text = os.fspath(text)
        if name == "may_close":
            listed = [text] if names.get(text) is not None else typed_names(text)
            return [names.find(item, flag) for item in listed] or True
        if (heading := find_heading(self.source, text)) is not None:
            return self._from_column(name, heading)
        if name in SETS and len(listed := typed_names(text)) > 1:
            return [[names.find(member, flag) for member in listed]]
        kind = "a list of names" if name in SETS else "a number"
        hint = near_match(text, list(self.source.columns))
        raise InputError(f"{flag}: {text!r} is not {kind}, a file or a spare column{hint}")

    def _from_column(self, name: str, heading: str) -> Any:
        names = self._names(name)
        cells = self._column(heading, names)
        if name in SETS:
            sets, how = sets_in_column(heading, cells, self._with_addresses(names))
            self.files.notes.append(f"{name} from column {heading!r} ({how}: {counted(len(sets), 'set')})")
            return sets
        column = Grid.of([[text] for text in cells.values()], {})
        try:
            read = read_quantities(column, None, name)
        except InputError as error:
            raise InputError(f"column {heading!r}: {re.sub(r'cell A[0-9]+', 'a cell', str(error))}") from None
        numbers: dict[str, float | None] = {
            str(label): number
            for label, number in zip(cells, read.tolist(), strict=True)
            if not math.isnan(number)
        }
        return self._by_label(
            name, ByName(numbers, f"column {heading!r}", True, any(map(is_part, cells.values())))
        )

    def _with_addresses(self, names: Names) -> Names:
        """A friend may also be named by an address, or by a first or last name that only one has."""
        owners: dict[str, set[Hashable]] = {}
        for at, label in enumerate(names.labels.names if names is self.agents else ()):
            addresses = [
                text for cells in self.source.columns.values() for text in cells[at : at + 1] if "@" in text
            ]
            for text in [*str(label).split(), *addresses[:1]]:
                owners.setdefault(text.casefold(), set()).add(label)
        others = {text: min(own, key=str) for text, own in owners.items() if len(own) == 1 and len(text) > 2}
        return term_names(names.labels, others) if others else names

    def _carried(self, results: list[Carried]) -> dict[Hashable, float]:
        totals, gone = carried_over(results, self.agents)
        if not totals:
            raise InputError("baselines: the earlier results have none of today's agents")
        without = f" (without {quoted(gone)}, now gone)" if gone else ""
        self.files.notes.append(f"baselines carried over from {counted(len(results), 'result')}{without}")
        if new := [agent for agent in self.agents.labels.names if agent not in totals]:
            self.files.warnings.append(f"nothing is carried over for {quoted(new)}, who must catch up")
        return totals

    def _eligible(self, heading: str, cells: Mapping[str, str]) -> dict[str, Any]:
        """The groups that a column of the seats' file stands for, if the main file has its counterpart."""
        if (own := matching_heading(heading, list(self.source.columns))) is None:
            raise InputError(
                not_understood(
                    heading, "to say who may have each item, head it like that column of the main file"
                )
            )
        answers = self._column(own, self.agents)
        taken = {self.items.find(name, "its list"): listed for name, listed in cells.items()}
        for item, listed in taken.items():
            if not any(takes(listed, answer) for answer in set(answers.values())):
                self.files.warnings.append(f"{item!r} is only for {listed!r}, which nobody has under {own!r}")
        self.files.notes.append(f"{heading!r} matched with column {own!r} to say who may have each item")
        return barring_groups(own, taken, answers)


def _with_pairs(name: str, given: Any, pairs: list[Pair]) -> dict[Hashable, list[Hashable]]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{name} must be a mapping or a file, so that it can join OpenReview's constraints")
    lists = {agent: list(items) for agent, items in (given or {}).items()}
    for agent, item in pairs:
        lists.setdefault(agent, []).append(item)
    return lists
