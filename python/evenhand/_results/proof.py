"""The evidence that travels with a result."""

from dataclasses import dataclass

from .._arrays import Floats
from .._frozen import LockedArrays


@dataclass(frozen=True, eq=False)
class Proof(LockedArrays):
    """Numbers from which a result's claims can be rechecked with no solver."""

    log_weights: Floats | None = None
    """Logarithms of positive weights under which every item sits with a top bidder: the proof of fPO."""
    bound_weights: Floats | None = None
    """Weights, none negative, under which the top bids add up to the bound."""
