"""What each sheet of the workbook holds."""

from bisect import bisect
from collections.abc import Hashable, Iterator
from itertools import accumulate

import numpy as np

from .._core import VERSION
from .._model.arrays import Positions
from .._model.previous import moves
from .figures import Figures
from .grid import grid, session_names
from .ledger import Ledger
from .nouns import plural
from .pairs import Column, Entry, lines_of, pair_columns, picked, short
from .rows import figure_numbers
from .summary import notes, opening
from .terms import terms_in_force
from .wording import printable, with_rest

# A cell of Excel holds 32,767.
_CELL_LETTERS = 32_000


def sheets(figures: Figures) -> Iterator[tuple[str, list[Column]]]:
    """Each title with its columns. The first sheet can be read back as a file of pairs."""
    yield f"By {figures.agents.kind}", _pairs(figures, by_item=False)
    yield f"By {figures.items.kind}", _pairs(figures, by_item=True)
    if figures.problem.sessions:
        yield "Sessions", _grid(figures)
    yield "Totals", _totals(figures)
    if figures.ledger:
        yield "Transfers", _transfers(figures, figures.ledger)
    if figures.split and figures.is_drawn and not figures.private:
        yield "Chances", _pairs(Figures(figures.split.result, undrawn=True), by_item=False)
    if figures.problem.previous is not None:
        yield "Changes", _changes(figures)
    yield "Terms", _terms(figures)


def _text(label: Hashable) -> str:
    return printable(str(label))


def _pairs(figures: Figures, *, by_item: bool) -> list[Column]:
    lines = lines_of(figures, by_item)
    (_, agents), (_, items), *rest = pair_columns(figures, lines, _text)
    sides = [(figures.agents.kind, agents), (figures.items.kind, items)]
    details = [*_details(figures, 0, lines.agents), *_details(figures, 1, lines.items)]
    return [*sides[:: -1 if by_item else 1], *rest, *details]


def _details(figures: Figures, side: int, positions: Positions) -> list[Column]:
    """The columns of the file that identify the agents (side 0) or the items (side 1)."""
    labels = figures.offered.names * max(1, len(session_names(figures))) if side else figures.agents.names
    return [
        (printable(heading), picked([_text(entries.get(label, "")) for label in labels], positions))
        for heading, _, entries in figures.problem.captions[side].columns
    ]


def _who(figures: Figures, agents: Positions) -> list[Column]:
    names = picked(list(map(_text, figures.agents.names)), agents)
    return [(figures.agents.kind, names), *_details(figures, 0, agents)]


def _grid(figures: Figures) -> list[Column]:
    sessions = grid(figures, _text, plain=True)
    return [
        *_who(figures, np.arange(len(figures.agents))),
        *((session, list(map(_joined, cells))) for session, cells in sessions),
    ]


def _totals(figures: Figures) -> list[Column]:
    numbers = {title: column.tolist() for title, column in figure_numbers(figures).items()}
    if ledger := figures.ledger:
        money = {"worth": ledger.worths, "payment": ledger.payments, "total": ledger.totals}
        numbers |= {
            title: list(map(ledger.amount, cents))
            for title, cents in money.items()
            if title == "payment" or not figures.private
        }
    return [
        *_who(figures, np.arange(len(figures.agents))),
        (plural(figures.items.kind), figures.counts.tolist()),
        *((title, [short(entry) for entry in column]) for title, column in numbers.items()),
    ]


def _transfers(figures: Figures, ledger: Ledger) -> list[Column]:
    def party(agent: int | None) -> Entry:
        outside = "(the cash)" if ledger.money.cash > 0 else "(the rent)"
        return outside if agent is None else _text(figures.agents.names[agent])

    return [
        ("from", [party(transfer.payer) for transfer in ledger.transfers]),
        ("to", [party(transfer.payee) for transfer in ledger.transfers]),
        ("amount", [short(ledger.amount(transfer.cents)) for transfer in ledger.transfers]),
    ]


def _changes(figures: Figures) -> list[Column]:
    listed, names = moves(figures.problem, figures.shares), list(map(_text, figures.items.names))
    return [
        *_who(figures, np.array([move.agent for move in listed], np.int64)),
        ("lost", [_joined([names[item] for item in move.lost]) for move in listed]),
        ("gained", [_joined([names[item] for item in move.gained]) for move in listed]),
    ]


def _joined(names: list[str]) -> Entry:
    """As many as a cell holds."""
    count = bisect(list(accumulate(len(text) + 2 for text in names)), _CELL_LETTERS)
    return ", ".join(with_rest(names[:count], len(names)))


def _terms(figures: Figures) -> list[Column]:
    seed = figures.result.seed
    rows = [
        *(("Result", sentence) for sentence in [*opening(figures), *notes(figures)]),
        *terms_in_force(figures),
        *([] if seed is None else [("Seed of the lot", _text(seed))]),
        ("Made with", f"evenhand {VERSION}"),
    ]
    return [("term", [title for title, _ in rows]), ("statement", [statement for _, statement in rows])]
