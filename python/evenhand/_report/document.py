"""A result as strict JSON. Whatever is written here must be readable by every later release."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from .._core import VERSION
from .._model.arrays import Floats, Positions
from .._model.problem import Problem
from .._model.proof import Proof
from .._model.record import Record
from .figures import Figures
from .formats import oldest_format
from .json_labels import JsonLabels
from .saved_terms import terms_of

# A dense matrix is scanned in blocks of about this many cells, so that it is never copied whole.
_BLOCK = 1_000_000


def document(result: Record, reading: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """`result` with its terms and proof. `reading` holds the options with which its file was read."""
    problem, figures = result.problem, Figures(result)
    agents, items = JsonLabels(problem.agents), JsonLabels(problem.items)
    saved: dict[str, Any] = {"rule": result.rule}
    if result.whole:
        held = [items.entries[item] for item in figures.shares.items.tolist()]
        saved |= {
            "bundles": {key: held[figures.of(agent)] for agent, key in enumerate(agents.keys)},
            "unassigned": [items.entries[item] for item in figures.unassigned.tolist()],
            "copies": dict(zip(items.keys, figures.copies.astype(np.int64).tolist(), strict=True)),
            "optimal": result.optimal,
            **_claims(result, agents),
            "fractional": figures.fractional and _fractional(figures.fractional, agents, items),
        }
        saved |= _fields_of_format_3(result, agents)
    else:
        saved |= _fractional(figures, agents, items)
    saved |= {
        "agents": agents.entries,
        "items": items.entries,
        "terms": terms_of(problem, agents, items),
        "reading": dict(reading or {}),
        "values_sha256": fingerprint(problem),
    }
    version = max(oldest_format(saved), 2 if figures.is_fairest or problem.places else 1)
    if version >= 2 and result.whole:
        saved["exact"] = result.exact
        if result.fractional:
            saved["fractional"]["rule"] = result.fractional.rule
    saved = {"format_version": version} | ({"evenhand_version": VERSION} if version >= 3 else {}) | saved
    return saved | {"sha256": checksum(saved)}


def _fields_of_format_3(result: Record, agents: JsonLabels) -> dict[str, Any]:
    """These are left out where they say nothing, and so is the limit of an agent that has none."""
    entries: dict[str, Any] = {"seed": result.seed, "interrupted": result.interrupted or None}
    if result.money is not None:
        cash, limits, envy_free = result.money
        limited = {key: most for key, most in zip(agents.keys, _plain(limits), strict=True) if most < np.inf}
        entries["payments"] = dict(zip(agents.keys, _plain(result.payments), strict=True))
        entries["money"] = {"cash": cash, "max_payment": limited, "envy_free": envy_free}
    return {name: entry for name, entry in entries.items() if entry is not None}


def fingerprint(problem: Problem) -> str:
    """A digest of what each pair is worth or that it is forbidden, however the matrix is stored."""
    usual = -np.inf if problem.table.missing == -np.inf else 0.0
    digest = hashlib.sha256(f"{problem.shape} {usual}".encode())
    for cells, values in _stored(problem):
        unusual = values != usual
        records = np.empty(np.count_nonzero(unusual), [("cell", "<i8"), ("value", "<f8")])
        records["cell"], records["value"] = cells[unusual], values[unusual] + 0.0
        digest.update(records.tobytes())
    return digest.hexdigest()


def checksum(saved: Mapping[str, Any]) -> str:
    """A digest of the rest of a document. Spacing, the order of keys and 1 for 1.0 make no difference."""
    text = json.dumps({key: entry for key, entry in saved.items() if key != "sha256"})
    canonical = json.dumps(json.loads(text, parse_int=float), sort_keys=True)
    return hashlib.sha256(canonical.encode()).hexdigest()


def _stored(problem: Problem) -> Iterator[tuple[Positions, Floats]]:
    """The positions, counted down each column in turn, and the values of the stored cells."""
    table, (height, width) = problem.table, problem.shape
    if not isinstance(table.values, np.ndarray):
        columns = np.repeat(np.arange(width), np.diff(table.values.indptr))
        yield columns * height + table.values.indices, table.values.data
        return
    for start in range(0, height * width, _BLOCK):
        cells = np.arange(start, min(start + _BLOCK, height * width))
        yield cells, table.at(cells % height, cells // height)


def _fractional(split: Figures, agents: JsonLabels, items: JsonLabels) -> dict[str, Any]:
    keys, amounts = [items.keys[item] for item in split.shares.items.tolist()], split.shares.amounts.tolist()
    shares = {
        key: dict(zip(keys[split.of(agent)], amounts[split.of(agent)], strict=True))
        for agent, key in enumerate(agents.keys)
    }
    return {"shares": shares, **_claims(split.result, agents)}


def _claims(result: Record, agents: JsonLabels) -> dict[str, Any]:
    evidence = {part.name: (getattr(result.proof, part.name), part.default) for part in fields(Proof)}
    return {
        "pareto_optimal": result.pareto_optimal,
        "minimum": _plain(result.minimum),
        "bound": None if result.bound is None else _plain(result.bound),
        "utilities": dict(zip(agents.keys, _plain(result.utilities), strict=True)),
        "scores": dict(zip(agents.keys, _plain(result.scores), strict=True)),
        "proof": {name: _plain(entry) for name, (entry, default) in evidence.items() if entry is not default},
    }


def _plain(numbers: Any) -> Any:
    """Python's own numbers, without the -0.0 that other programs would write back as 0."""
    array = np.asarray(numbers)
    return (array + 0.0 if array.dtype.kind == "f" else array).tolist()
