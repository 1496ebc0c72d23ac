"""Saying what was read from a file, so that its owner can see a misreading at a glance."""

from collections.abc import Hashable

import numpy as np
from scipy import sparse

from .._report.wording import counted, series, shown
from .source import Source

_SHOWN = 4


def size_of(source: Source) -> str:
    """As in "3 agents, 9 items"."""
    return f"{counted(len(source.parsed.agents), 'agent')}, {counted(len(source.parsed.items), 'item')}"


def first_agent(source: Source) -> str:
    """As in "Ada ranks Robotics > Chess = Choir", or "Ada values piano at 36 and car at 18"."""
    values, agents, items = source.parsed
    if isinstance(values, np.ndarray):
        columns, row = np.arange(len(items)), values[0]
    else:
        entries = sparse.coo_array(values[:1])
        columns, row = entries.col.astype(np.intp), entries.data
    who = f"agent {shown(agents.names[0])}" if str(agents.names[0]).isdigit() else shown(agents.names[0])
    given = np.flatnonzero(row > 0 if source.places else np.isfinite(row))
    if not len(given):
        return f"{who} {'ranks' if source.places else 'values'} nothing"
    listed = (given[np.argsort(-row[given], kind="stable")] if source.places else given)[:_SHOWN]
    names = [_item(items.names[columns[at]]) for at in listed]
    if not source.places:
        phrases = [f"{name} at {row[at]:,.10g}" for name, at in zip(names, listed, strict=True)]
        return f"{who} values {series(phrases, len(given))}"
    signs = ["", *(" = " if step == 0 else " > " for step in np.diff(row[listed]))]
    return f"{who} ranks {series([''.join(map(str.__add__, signs, names))], len(given) - len(names) + 1)}"


def _item(label: Hashable) -> str:
    if isinstance(label, tuple):
        return f"{shown(label[0])} ({shown(label[1])})"
    return f"item {label}" if str(label).isdigit() else shown(label)
