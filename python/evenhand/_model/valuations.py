"""Every accepted form of `valuations`, read into one matrix and its labels."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .arrays import Floats, Positions
from .cells import as_floats, by_label, check_size, is_sequence
from .errors import InputError
from .frames import Wide, is_frame, keyed_cells, read_frame
from .labels import Labels

# Rows keyed by item are stored sparse when fewer than one cell in this many is given.
SPARSE_BELOW = 8


class Parsed(NamedTuple):
    """Valuations as read, before the terms are applied. A missing cell is NaN."""

    values: "Floats | sparse.csc_array[np.float64]"
    agents: Labels
    items: Labels

    def describe(self, agent: int, item: int) -> str:
        """One cell, in a message."""
        return _cell(self.agents, self.items, agent, item)

    def entries(self) -> tuple[Positions, Positions, Floats]:
        """The agent, the item and the value of each cell that was given."""
        if isinstance(self.values, np.ndarray):
            agents, items = np.nonzero(~np.isnan(self.values))
            return agents, items, self.values[agents, items]
        stored = self.values.tocoo()
        given = ~np.isnan(stored.data)
        return stored.row[given].astype(np.int64), stored.col[given].astype(np.int64), stored.data[given]


def parse(
    given: Any, agents: Iterable[Hashable] | None, items: Iterable[Hashable] | None, *, may_omit: bool
) -> Parsed:
    """Read `given`. `may_omit` says that absent keys are no error, so that they need not be stored."""
    if is_frame(given):
        if isinstance(frame := read_frame(given), Wide):
            return _from_frame(frame, agents, items)
        given = keyed_cells("valuations", frame)
    if sparse.issparse(given):
        return _from_sparse(given, agents, items)
    if isinstance(given, Mapping):
        return _from_rows(list(given.values()), _own("agent", given, agents), items, may_omit)
    if isinstance(given, list | tuple):
        return _from_rows(given, _labels("agent", len(given), agents), items, may_omit)
    if not hasattr(given, "__array__"):
        raise InputError(
            "valuations must be an agents x items array, nested lists, a dict of dicts or of lists, "
            f"a sparse matrix or a DataFrame, not a {type(given).__name__}"
        )
    array = np.asanyarray(given)
    rows, columns = _axes(array.shape, agents, items, dense=True)
    return Parsed(as_floats(array, lambda *at: _cell(rows, columns, *at)), rows, columns)


def _cell(agents: Labels, items: Labels, agent: Any, item: Any) -> str:
    return f"valuations: the value of {agents.describe(agent)} for {items.describe(item)}"


def _labels(kind: str, count: int, names: Iterable[Hashable] | None) -> Labels:
    if names is None:
        return Labels(kind, range(count))
    labels = Labels.checked(kind, names, f"{kind}s")
    if len(labels) != count:
        raise InputError(f"{kind}s has {len(labels)} labels, but valuations has {count} {kind}s")
    return labels


def _own(kind: str, names: Iterable[Hashable], others: Iterable[Hashable] | None) -> Labels:
    if others is not None:
        raise InputError(f"{kind}s cannot be given, because valuations has its own {kind} labels")
    return Labels.checked(kind, names, "valuations")


def _axes(
    shape: tuple[int, ...], agents: Iterable[Hashable] | None, items: Iterable[Hashable] | None, dense: bool
) -> tuple[Labels, Labels]:
    if len(shape) != 2:
        raise InputError(f"valuations must have 2 dimensions, agents x items, but its shape is {shape}")
    check_size(*shape, dense=dense)
    return _labels("agent", shape[0], agents), _labels("item", shape[1], items)


def _from_frame(frame: Wide, agents: Iterable[Hashable] | None, items: Iterable[Hashable] | None) -> Parsed:
    rows, columns = _axes(frame.cells.shape, agents, items, dense=True)
    if frame.rows is not None:
        rows = _own("agent", frame.rows, agents)
    if frame.rows is not None or items is None:
        columns = _own("item", frame.columns, items)
    return Parsed(as_floats(frame.cells, lambda *at: _cell(rows, columns, *at)), rows, columns)


def _from_sparse(given: Any, agents: Iterable[Hashable] | None, items: Iterable[Hashable] | None) -> Parsed:
    rows, columns = _axes(given.shape, agents, items, dense=False)
    entries = sparse.coo_array(given)
    values = as_floats(entries.data, lambda at: _cell(rows, columns, entries.row[at], entries.col[at]))
    summed = sparse.csc_array((values, (entries.row, entries.col)), shape=given.shape)
    if summed.nnz < len(values) and not np.isfinite(summed.data).all():
        # Repeated entries add up, and a sum that overflows would read as forbidden or as missing.
        numbers = np.where(values > -np.inf, values, 0)
        sums = sparse.csc_array((numbers, (entries.row, entries.col)), shape=given.shape).tocoo()
        for at in np.flatnonzero(~np.isfinite(sums.data))[:1]:
            cell = _cell(rows, columns, sums.row[at], sums.col[at])
            raise InputError(f"{cell} does not fit a 64-bit float once its entries are added up")
    return Parsed(summed, rows, columns)


def _from_rows(
    rows: list[Any] | tuple[Any, ...], agents: Labels, items: Iterable[Hashable] | None, may_omit: bool
) -> Parsed:
    check_size(len(rows), 0, dense=False)
    keyed = by_label(rows[0]) is not None
    for agent, row in enumerate(rows):
        if by_label(row) is None and not is_sequence(row):
            raise InputError(
                f"valuations must have 2 dimensions, agents x items, but the row of {agents.describe(agent)} "
                f"is a {type(row).__name__}, not a list or a dict of values"
            )
        if (by_label(row) is not None) != keyed:
            raise InputError(
                f"valuations: the rows of {agents.describe(0)} and {agents.describe(agent)} must both be "
                "keyed by item, or both be lists"
            )
    return _from_keyed_rows(rows, agents, items, may_omit) if keyed else _from_lists(rows, agents, items)


def _from_lists(
    rows: list[Any] | tuple[Any, ...], agents: Labels, items: Iterable[Hashable] | None
) -> Parsed:
    width = len(rows[0])
    check_size(len(rows), width, dense=True)
    columns = _labels("item", width, items)
    values = np.empty((len(rows), width))
    for agent, row in enumerate(rows):
        if len(row) != width or getattr(row, "ndim", 1) != 1:
            size = " x ".join(map(str, getattr(row, "shape", [len(row)])))
            raise InputError(
                f"valuations is ragged: the row of {agents.describe(agent)} has {size} values, not {width}"
            )
        values[agent] = as_floats(row, lambda item, agent=agent: _cell(agents, columns, agent, item))
    return Parsed(values, agents, columns)


def _from_keyed_rows(
    rows: list[Any] | tuple[Any, ...], agents: Labels, items: Iterable[Hashable] | None, may_omit: bool
) -> Parsed:
    positions: dict[Hashable, int] = {}
    keys: list[int] = []
    cells: list[object] = []
    for row in rows:
        if not isinstance(row, Mapping):
            Labels.checked("item", row.index, "valuations")
        for item, cell in row.items():
            keys.append(positions.setdefault(item, len(positions)))
            cells.append(cell)
    columns = _own("item", positions, items)
    shape = len(rows), len(columns)
    dense = not may_omit or shape[0] * shape[1] <= SPARSE_BELOW * len(cells)
    check_size(*shape, dense=dense)
    owners = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    entries = as_floats(cells, lambda at: _cell(agents, columns, owners[at], keys[at]))
    if not dense:
        return Parsed(sparse.csc_array((entries, (owners, keys)), shape=shape), agents, columns)
    values = np.full(shape, np.nan)
    values[owners, keys] = entries
    return Parsed(values, agents, columns)
