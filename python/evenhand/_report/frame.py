"""An allocation as a data frame."""

from typing import Any

import numpy as np

from .._model.extras import import_optional
from .._model.labels import check_choice
from .figures import Figures
from .pairs import Lines, lines_of, pair_columns

_PLAIN = "str", "int", "float", "bool", "date", "datetime"


def as_frame(figures: Figures, backend: str) -> Any:
    """A row for each agent and item that it gets, and one for any agent that has only a payment."""
    check_choice("backend", backend, ["pandas", "polars"])
    library, lines = import_optional(backend, "to_frame"), lines_of(figures, by_item=False)
    kept = lines.agents < len(figures.agents)
    if figures.result.payments is None:
        kept &= lines.items < len(figures.items)
    columns: dict[str, Any] = dict(
        pair_columns(figures, Lines(*(part[kept] for part in lines)), lambda label: label, None)
    )
    for title, entries in columns.items():
        if title == "choice":
            places = [place if isinstance(place, int) else None for place in entries]
            columns[title] = library.Series(places, dtype="Int64" if backend == "pandas" else library.Int64)
        elif title in ("value", "payment"):
            columns[title] = np.array([entry or 0 for entry in entries], np.float64)
        elif backend == "polars":
            columns[title] = _of_one_type(entries)
        elif None in entries:
            # pandas would turn whole numbers into floats, to make room for NaN.
            columns[title] = library.Series(entries, dtype=object)
    return library.DataFrame(columns)


def _of_one_type(labels: list[Any]) -> list[Any]:
    """A column of polars holds one plain type, so other labels become text."""
    kinds = {type(label).__name__ for label in labels if label is not None}
    if len(kinds) <= 1 and kinds <= set(_PLAIN):
        return labels
    return [None if label is None else str(label) for label in labels]
