"""The stored values of an instance, dense or sparse, and the core's view of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from .. import _core
from .arrays import Floats, Mask, Positions


@dataclass(frozen=True, eq=False)
class Table:
    """An agents x items matrix in which a forbidden pair reads as -inf."""

    values: "Floats | sparse.csc_array[np.float64]"
    """The user's own buffer where possible. Sparse entries are sorted and distinct."""
    missing: float | None = None
    """What a NaN reads as in a dense matrix, and an absent entry in a sparse one (by default, 0)."""
    forbidden: Mask | None = None
    """Pairs of a dense matrix that read as -inf. A sparse one stores the -inf itself."""

    @cached_property
    def matrix(self) -> _core.Matrix:
        """What the core reads."""
        values = self.values
        if isinstance(values, np.ndarray):
            return _core.Matrix.dense(np.require(values, requirements="A"), self.forbidden, self.missing)
        starts, rows = values.indptr.astype(np.uintp), values.indices.astype(np.uint32)
        data = np.require(values.data, requirements=["C", "A"])
        return _core.Matrix.sparse(values.shape[0], starts, rows, data, self.missing or 0.0)

    def at(self, agents: Positions, items: Positions) -> Floats:
        """The value of each pair."""
        return _core.values_at(
            self.matrix, np.ascontiguousarray(agents, np.int64), np.ascontiguousarray(items, np.int64)
        )

    def row(self, agent: int, items: Positions) -> Floats:
        """One agent's values for these items."""
        return self.at(np.full(len(items), agent), items)


def has_blanks(values: "Floats | sparse.csc_array[np.float64]") -> bool:
    """Whether any cell is NaN, or is absent from a sparse matrix."""
    if isinstance(values, np.ndarray):
        return bool(np.isnan(values).any())
    return bool(values.nnz < values.shape[0] * values.shape[1] or np.isnan(values.data).any())
