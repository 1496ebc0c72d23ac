"""The `progress` argument: a bar on stderr, or the same events for a callable. Stages are also logged."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import perf_counter
from typing import TypeAlias

from .errors import InputError
from .public import public

# Work that ends sooner than this many seconds shows no bar.
_BAR_DELAY = 0.25
_LOG = logging.getLogger("evenhand")


@public
@dataclass(frozen=True)
class Progress:
    """One event for a `progress` callable."""

    stage: str
    """What is being done now, in a few words."""
    fraction: float
    """Roughly how much of the call is done. It never falls, and ends at 1."""


Listener: TypeAlias = Callable[[Progress], object]
Report: TypeAlias = Callable[[str, float], object]


@contextmanager
def reporting(progress: bool | Listener | None) -> Iterator[Report]:
    """A function of a stage and a fraction that passes them on as `progress` asks."""
    with _listening(progress) as listener:
        done, watch = 0.0, _Stopwatch()

        def report(stage: str, fraction: float) -> None:
            nonlocal done
            done = max(done, fraction)
            watch.enter(stage)
            listener(Progress(stage, done))

        try:
            yield report
        finally:
            watch.stop()
        listener(Progress("done", 1.0))


class _Stopwatch:
    """Logs each stage as it begins, and how long it took."""

    def __init__(self) -> None:
        self._stage: str | None = None
        self._began = self._entered = perf_counter()

    def enter(self, stage: str | None) -> None:
        if stage == self._stage:
            return
        now = perf_counter()
        if self._stage is not None:
            _LOG.info("%s took %.3f s", self._stage, now - self._entered)
        if stage is not None:
            _LOG.debug("%s", stage)
        self._stage, self._entered = stage, now

    def stop(self) -> None:
        self.enter(None)
        _LOG.info("the call took %.3f s", perf_counter() - self._began)


@contextmanager
def _listening(progress: object) -> Iterator[Listener]:
    if progress is None or progress is False:
        yield lambda event: None
        return
    if callable(progress):
        yield progress
        return
    if progress is not True:
        raise InputError(f"progress must be True, False, None or a callable, not {progress!r}")
    from tqdm import tqdm

    layout = "{desc:<24}{percentage:3.0f}% |{bar}| {elapsed}"
    with tqdm(total=1.0, delay=_BAR_DELAY, leave=False, miniters=0, bar_format=layout) as bar:

        def show(event: Progress) -> None:
            bar.set_description_str(event.stage, refresh=False)
            bar.update(event.fraction - bar.n)

        yield show
