"""An allocation in sentences that need no knowledge of the method."""

from collections.abc import Iterator
from typing import NamedTuple

from .._model.arrays import grouped
from .._model.record import Record
from . import explain_choices, explain_money, explain_values
from .figures import Figures
from .summary import answer, notes
from .verdict import proved, shortfall, verdict
from .wording import names


class Explanation(NamedTuple):
    """The sentences, which the text and the page each lay out in their own way."""

    aim: list[str]
    agents: list[list[str]]
    """For each agent, what it gets and how that compares."""


def explanation(whole: Figures) -> Explanation:
    """The sentences in the terms of rankings, of values, or of money."""
    if whole.ledger:
        return Explanation(explain_money.aim(whole, whole.ledger), explain_money.agents(whole, whole.ledger))
    speaker = explain_choices if whole.is_ranked else explain_values
    paragraphs = speaker.agents(whole)
    for agent, sentence in _bindings(whole):
        paragraphs[agent].append(sentence)
    return Explanation(speaker.aim(whole), paragraphs)


def _bindings(whole: Figures) -> Iterator[tuple[int, str]]:
    """What the terms fixed for an agent, whatever it wished."""
    if required := whole.problem.required:
        fixed = grouped(zip(required.agents.tolist(), required.items.tolist(), strict=True))
        for agent, items in fixed.items():
            yield agent, f"Fixed beforehand: {names(whole.items, items)}."
    for members in whole.problem.together:
        for agent in members.tolist():
            yield agent, f"Kept together with {names(whole.agents, members[members != agent])}."


def explain(result: Record, *, below_table: bool = False) -> str:
    """A paragraph on the aim, one for each agent, and one on the whole with every claim.

    `below_table` leaves out what the table has said.
    """
    whole = Figures(result)
    aim, agents = explanation(whole)
    closing = shortfall(whole)
    if not below_table:
        closing = [answer(whole), *(verdict(whole) if whole.is_fairest else []), *closing, *notes(whole)]
    if claims := proved(whole):
        closing += ["Proved:", *(f"  - {claim}" for claim in claims)]
    return "\n\n".join("\n".join(sentences) for sentences in [aim, *agents, closing] if sentences)
