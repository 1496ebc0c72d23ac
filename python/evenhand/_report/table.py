"""A result as a table, for a terminal or a notebook."""

from collections.abc import Iterable
from html import escape
from textwrap import fill
from typing import NamedTuple

import numpy as np
from tabulate import tabulate
from wcwidth import wcswidth

from .._model.arrays import Positions
from .._model.record import Record
from .changes import moved
from .figures import Figures
from .grid import panels
from .nouns import plural
from .rows import CHANCES, bundle, figure_columns, holders, in_a_list, taken
from .summary import notes, opening
from .verdict import proved
from .wording import counted, number, shown, with_rest

WIDTH = 100
_MOST_ROWS = 100
# A school reads who got which choice as a list, and wants all of it.
_MOST_ROWS_OF_CHOICES = 1000
_LONGEST_AGENT, _LONGEST_ITEM = 30, 40
_NARROWEST_LIST = 30
# The bundles share this many lines, so that a few long ones are shown whole and many are cut short.
_LINES = 200
_MOST_LINES_EACH = 12
_ITEMS_PER_HTML_LINE = 6


class Fitted(NamedTuple):
    """Text to be shown, and whether it leaves out any agent's item."""

    text: str
    abridged: bool


def as_text(result: Record) -> str:
    """The answer, how good it is, and the table."""
    return fitted(Figures(result), WIDTH).text


def fitted(figures: Figures, width: int) -> Fitted:
    """`as_text`, with the bundles wrapped to `width` columns."""
    agents, omitted, abridged = _choose_rows(figures)
    headings, columns = _columns(figures, agents)
    if table := _as_grid(figures, agents, columns[0], width):
        return Fitted(_framed(figures, table, omitted, width), abridged)
    room, lines = _room(headings, columns, width), _lines_each(agents)
    bundles = [
        _wrap(bundle(figures, agent, room * lines), figures.counts[agent], room, lines) for agent in agents
    ]
    table = _laid_out(headings, [*columns, [wrapped.text for wrapped in bundles]], _sides(headings))
    text = _framed(figures, table, omitted, width)
    return Fitted(text, abridged or any(wrapped.abridged for wrapped in bundles))


def by_item(figures: Figures, width: int) -> Fitted:
    """The same with a row for each item and the agents that get it. It leaves none out."""
    headings = [figures.items.kind, "taken", plural(figures.agents.kind)]
    columns = [[shown(item, _LONGEST_ITEM) for item in figures.items.names], taken(figures)]
    room = _room(headings, columns, width)
    lists = [_wrap(agents, len(agents), room, len(agents)).text for agents in holders(figures)]
    table = _laid_out(headings, [*columns, lists], _sides(headings)) if lists else ""
    return Fitted(_framed(figures, table, [], width), False)


def _laid_out(headings: list[str], columns: list[list[str]], sides: list[str]) -> str:
    return tabulate(zip(*columns, strict=True), headings, colalign=sides, disable_numparse=True)


def _as_grid(figures: Figures, agents: Positions, names: list[str], width: int) -> str:
    """The table with a column for each session, if there are sessions and that fits."""
    if not figures.problem.sessions or not figures.result.whole:
        return ""
    tables = []
    for lists, numbers in panels(figures, in_a_list):
        columns = [[", ".join(cells[agent]) or "-" for agent in agents] for _, cells in lists]
        columns += [[cells[agent] for agent in agents] for cells in numbers.values()]
        headings = [figures.agents.kind, *(session for session, _ in lists), *numbers]
        sides = ["left"] * (1 + len(lists)) + ["right"] * len(numbers)
        tables.append(_laid_out(headings, [names, *columns], sides))
    text = "\n\n".join(tables)
    return text if max(map(wcswidth, text.splitlines())) <= width else ""


def _framed(figures: Figures, table: str, omitted: list[str], width: int) -> str:
    """`table` between the answer and the notes."""
    above, changed, below = (
        [fill(sentence, width, subsequent_indent="  ", break_on_hyphens=False) for sentence in sentences]
        for sentences in (opening(figures), moved(figures, _MOST_ROWS), _notes(figures))
    )
    parts = [above, [*map(str.rstrip, table.splitlines()), *omitted], changed, below]
    return "\n\n".join("\n".join(part) for part in parts if part)


def _notes(figures: Figures) -> list[str]:
    # A fractional result has no `explain`, so its claims stand here.
    return [*notes(figures), *([] if figures.result.whole or figures.undrawn else proved(figures))]


def as_html(result: Record) -> str:
    """The same for a notebook. Labels are escaped, and kept from being typeset as mathematics."""
    figures = Figures(result)
    agents, omitted, _ = _choose_rows(figures)
    headings, columns = _columns(figures, agents)
    columns.append([_listed(figures, agent, _lines_each(agents) * _ITEMS_PER_HTML_LINE) for agent in agents])
    sides = _sides(headings)

    def row(tag: str, cells: Iterable[str]) -> str:
        aligned = zip(sides, map(escape, cells), strict=True)
        inner = "".join(f'<{tag} style="text-align: {side}">{cell}</{tag}>' for side, cell in aligned)
        return f"<tr>{inner}</tr>"

    body = "\n".join(row("td", cells) for cells in zip(*columns, strict=True))
    above, below = (
        "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)
        for sentences in (opening(figures), [*omitted, *moved(figures, _MOST_ROWS), *_notes(figures)])
    )
    return (
        f'<div class="tex2jax_ignore mathjax_ignore">\n{above}\n'
        f"<table>\n<thead>{row('th', headings)}</thead>\n<tbody>\n{body}\n</tbody>\n</table>\n{below}\n</div>"
    )


def _choose_rows(figures: Figures) -> tuple[Positions, list[str], bool]:
    """The agents to show, a sentence on the others, and whether any of those holds an item."""
    agents = np.arange(len(figures.counts))
    if len(agents) <= (_MOST_ROWS_OF_CHOICES if figures.is_ranked else _MOST_ROWS):
        return agents, [], False
    holders = np.flatnonzero(figures.counts)
    chosen = holders[:_MOST_ROWS] if len(holders) else agents[:1]
    rest = np.setdiff1d(agents, chosen)
    idle = int(np.count_nonzero(figures.counts[rest] == 0))
    low, high = number(figures.utilities[rest].min()), number(figures.utilities[rest].max())
    more = f"... and {counted(len(rest), f'more {figures.agents.kind}')}"
    if idle == len(rest):
        return chosen, [f"{more} with no {plural(figures.items.kind)}"], False
    worth = "" if figures.is_ranked or figures.private else f", with bundles worth {low} to {high}"
    return chosen, [more + worth], True


def _lines_each(agents: Positions) -> int:
    return min(_MOST_LINES_EACH, max(2, _LINES // len(agents)))


def _columns(figures: Figures, agents: Positions) -> tuple[list[str], list[list[str]]]:
    """Every heading, and every column but the last, which has the items."""
    numbers, item = figure_columns(figures, agents), figures.items.kind
    names = [shown(figures.agents.names[agent], _LONGEST_AGENT) for agent in agents]
    last = item if figures.problem.max_items.max() <= 1 else plural(item)
    return [figures.agents.kind, *numbers, CHANCES if figures.undrawn else last], [names, *numbers.values()]


def _sides(headings: list[str]) -> list[str]:
    return ["left", *("left" if title == CHANCES else "right" for title in headings[1:-1]), "left"]


def _listed(figures: Figures, agent: int, most: int) -> str:
    return ", ".join(with_rest(bundle(figures, agent, most), figures.counts[agent])) or "-"


def _room(headings: list[str], columns: list[list[str]], width: int) -> int:
    """What `columns` leave of `width` for the last column, which holds lists."""
    used = sum(
        max(wcswidth(title) + 2, *map(wcswidth, "\n".join(cells).split("\n"))) + 2
        for title, cells in zip(headings, columns, strict=False)
    )
    return max(_NARROWEST_LIST, width - used)


def _wrap(entries: list[str], total: int, room: int, most_lines: int) -> Fitted:
    """The first of `total` entries, on lines that break only between entries."""
    lines: list[list[str]] = []
    for entry in entries:
        if lines and wcswidth(", ".join([*lines[-1], entry])) < room:
            lines[-1].append(entry)
        elif len(lines) < most_lines:
            lines.append([entry])
        else:
            break
    rest = total - sum(map(len, lines))
    if rest:
        while lines[-1] and wcswidth(", ".join([*lines[-1], f"and {rest:,} more"])) > room:
            lines[-1].pop()
            rest += 1
        lines[-1].append(f"and {rest:,} more")
    return Fitted(",\n".join(map(", ".join, lines)) or "-", rest > 0)
