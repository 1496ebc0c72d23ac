"""How labels are written in JSON, which has fewer types than Python and only text for keys."""

import json
import math
from functools import cached_property
from typing import Any

from .._model.errors import InputError
from .._model.labels import Labels


class JsonLabels:
    """The agents or the items as entries of a JSON array, and as keys of a JSON object."""

    def __init__(self, labels: Labels) -> None:
        self.labels = labels
        self.entries = list(map(_entry, labels.names))
        self.keys = list(map(self.key, self.entries))
        if len(set(self.keys)) < len(self.keys):
            one = next(at for at, key in enumerate(self.keys) if self.positions[key] != at)
            raise InputError(
                f"{labels.describe_all([one, self.positions[self.keys[one]]])} would both be written "
                f"{self.keys[one]!r} in JSON; rename one"
            )

    @staticmethod
    def key(entry: Any) -> str:
        """The key that stands for an entry."""
        return entry if isinstance(entry, str) else str(entry) if type(entry) is int else json.dumps(entry)

    @cached_property
    def positions(self) -> dict[str, int]:
        """The position of each key."""
        return {key: position for position, key in enumerate(self.keys)}


def _entry(label: object) -> Any:
    if label is None or type(label) in (str, int, bool) or (type(label) is float and math.isfinite(label)):
        return label
    return list(map(_entry, label)) if isinstance(label, tuple) else str(label)
