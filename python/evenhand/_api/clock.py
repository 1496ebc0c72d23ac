"""The arguments `time_limit` and `seed` of the searches, and ending a search early."""

from contextvars import ContextVar
from dataclasses import dataclass, field
from numbers import Integral, Real
from threading import Event
from time import monotonic

from .._model.errors import InputError
from .._model.problem import Problem
from .._model.progress import Report

# About what `verify` takes for each stored value and for each item.
_SECONDS_PER_VALUE, _SECONDS_PER_ITEM = 4e-9, 4e-7
# Building a result and verifying it, with and then without its weights, takes up to this many `verify`s.
FINISHING = 3
# Under quotas the fractional allocation is checked too, and each check sorts bids.
_FINISHING_QUOTAS = 10
# A finite stand-in for any longer time limit, which need not even fit a float.
_FOREVER = 1e30

hurry: ContextVar[Event | None] = ContextVar("hurry", default=None)
"""Once this is set, a search returns the best that it has."""


def read_time_limit(given: float) -> float:
    """The seconds, as a finite number."""
    if isinstance(given, bool) or not isinstance(given, Real) or not given >= 0:
        raise InputError(f"time_limit must be a number of seconds, 0 or more, not {given!r}")
    return float(min(given, _FOREVER))


def read_seed(given: object) -> int:
    """The seed, as a result keeps it."""
    if isinstance(given, bool) or not isinstance(given, Integral):
        raise InputError(f"seed must be a whole number, not {given!r}")
    return int(given)


def checking_time(problem: Problem) -> float:
    """About how many seconds it takes to verify a result."""
    return problem.table.values.size * _SECONDS_PER_VALUE + problem.shape[1] * _SECONDS_PER_ITEM


def is_hurried() -> bool:
    """Whether the search was asked to end early."""
    return (asked := hurry.get()) is not None and asked.is_set()


@dataclass(frozen=True)
class Clock:
    """A time limit that runs from when this is made."""

    limit: float
    report: Report
    began: float = field(default_factory=monotonic)

    def spent(self) -> float:
        """The seconds so far."""
        return monotonic() - self.began

    def left(self) -> float:
        """The seconds until the limit, negative once it has passed."""
        return self.limit - self.spent()

    def left_to_search(self, problem: Problem) -> float:
        """The same, less the time that it takes to build and verify a result."""
        return self.left() - (_FINISHING_QUOTAS if problem.quotas else FINISHING) * checking_time(problem)

    def tell(self, stage: str, fraction: float = 0.0) -> bool:
        """A `Report` that shows the part of the time that is spent. It says whether the core is to hurry."""
        if stage != "matching":
            fraction = min(self.spent() / self.limit, 1.0) if self.limit else 1.0
        elif is_hurried():
            # A matching has no time limit, and nothing to show until it ends.
            raise KeyboardInterrupt
        self.report(stage, fraction)
        return is_hurried()
