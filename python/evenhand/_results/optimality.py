"""When a minimum is proved to be the highest that whole items allow."""

from .._arrays import TOLERANCE, Floats
from .._instance import Instance
from .proof import Proof


def is_optimal(instance: Instance, scores: Floats, bound: float | None, proof: Proof) -> bool:
    """Whether no allocation of whole items has a higher minimum than `scores` has, given a true `bound`."""
    return bound is not None and bool(scores.min() >= bound - TOLERANCE * abs(bound))
