"""Who moved since the allocation that is `previous`."""

from .._model.previous import Move, moves
from .figures import Figures
from .wording import counted, names, subject


def moved(figures: Figures, most: int | None = None) -> list[str]:
    """A sentence on how many moved, and one on each of the first so many. Nothing without `previous`."""
    if figures.problem.previous is None:
        return []
    if not (listed := moves(figures.problem, figures.shares)):
        return ["Nothing has changed since the previous allocation, but for what is gone."]
    sentences = [_sentence(figures, move) for move in listed[:most]]
    rest = [f"... and {len(listed) - len(sentences):,} more."] if len(sentences) < len(listed) else []
    return [f"Changes for {counted(len(listed), figures.agents.kind)}:", *sentences, *rest]


def _sentence(figures: Figures, move: Move) -> str:
    lost, gained = names(figures.items, move.lost), names(figures.items, move.gained)
    who = subject(figures.agents, move.agent)
    if lost and gained:
        return f"{who} has {gained} in place of {lost}."
    return f"{who} now has {gained}." if gained else f"{who} no longer has {lost}."
