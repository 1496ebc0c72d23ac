"""The `forbidden` and `missing` terms, applied to the values."""

import numpy as np
from scipy import sparse

from .arguments import Missing
from .arrays import Positions, read_only
from .labels import check_choice
from .pairs import read_pairs
from .table import Table
from .valuations import Parsed

_MISSING: dict[Missing, float | None] = {"error": None, "zero": 0.0, "forbidden": -np.inf}


def restrict(parsed: Parsed, forbidden: object, missing: Missing) -> Table:
    """The table in which forbidden pairs read as -inf, and missing values as `missing` says."""
    check_choice("missing", missing, list(_MISSING))
    fill, values = _MISSING[missing], parsed.values
    barred = None if forbidden is None else read_pairs("forbidden", forbidden, parsed.agents, parsed.items)
    if isinstance(values, np.ndarray):
        if isinstance(barred, tuple):
            pairs, barred = barred, np.zeros(values.shape, np.bool_)
            barred[pairs] = True
        return Table(read_only(values.view()), fill, barred)
    if fill is not None:
        values.data[np.isnan(values.data)] = fill
    if barred is not None:
        values = _with_forbidden_entries(values, *(barred if isinstance(barred, tuple) else barred.nonzero()))
    read_only(values.data)
    return Table(values, fill)


def missing_of(table: Table) -> Missing:
    """The term `missing` that `table` was made with."""
    return next(name for name, fill in _MISSING.items() if fill == table.missing)


def forbidden_pairs(table: Table) -> tuple[Positions, Positions]:
    """The pairs that are forbidden outright, rather than for want of a value."""
    if isinstance(table.values, np.ndarray):
        barred = table.values == -np.inf
        agents, items = (barred if table.forbidden is None else barred | table.forbidden).nonzero()
        return agents, items
    entries = table.values.tocsr().tocoo()
    chosen = entries.data == -np.inf
    return entries.row[chosen].astype(np.int64), entries.col[chosen].astype(np.int64)


def _with_forbidden_entries(
    values: "sparse.csc_array[np.float64]", agents: Positions, items: Positions
) -> "sparse.csc_array[np.float64]":
    # Adding two sparse matrices would drop explicit zeros, which are allowed pairs.
    entries, height = values.tocoo(), values.shape[0]
    cells = np.concatenate([items * height + agents, entries.col.astype(np.int64) * height + entries.row])
    cells, first = np.unique(cells, return_index=True)
    data = np.concatenate([np.full(len(agents), -np.inf), entries.data])[first]
    return sparse.csc_array((data, (cells % height, cells // height)), shape=values.shape)
