"""A result with payments in sentences: what each agent gets, and what the others' lots are worth to it."""

import numpy as np

from .._model.arrays import Floats
from .explain_values import listed_bundle
from .figures import Figures
from .ledger import Ledger
from .nouns import plural
from .settlement import envy_in_money
from .wording import counted, name, subject

# Each agent is shown every other bundle up to this many, and else only the few that it likes best.
_MOST_SHOWN, _BEST_SHOWN = 50, 5


def aim(whole: Figures, ledger: Ledger) -> list[str]:
    """What was sought, and in which units."""
    items, worst_off = plural(whole.items.kind), "the worst off do as well as they can"
    if ledger.money.envy_free:
        sentences = [
            f"The aim is that the {items} go where they are worth the most in all.",
            f"Payments then leave no envy, and within that {worst_off}.",
        ]
    else:
        sentences = [
            f"No payments were found that leave no envy when the {items} go where they are worth the most.",
            f"So {items} and payments are chosen together.",
            f"The aim is that {worst_off}, then the next worst off, and so on.",
        ]
    sentences.append(f"All figures are in each {whole.agents.kind}'s own values.")
    if any(ledger.baselines):
        sentences.append("A baseline counts as money that its holder has had.")
    if whole.forbids_any:
        sentences.append("What someone may not have counts as nothing to them.")
    return sentences


def agents(whole: Figures, ledger: Ledger) -> list[list[str]]:
    """The sentences for each agent."""
    envy = envy_in_money(whole)
    return [
        [*_lot(whole, ledger, agent), *([] if envy is None else _others(whole, ledger, agent, envy[agent]))]
        for agent in range(len(whole.agents))
    ]


def _lot(whole: Figures, ledger: Ledger, agent: int) -> list[str]:
    listed = listed_bundle(whole, agent, lambda worth: ledger.text(ledger.cents(worth)))
    gets = f"{listed}, worth {ledger.text(ledger.worths[agent])}" if listed else f"no {whole.items.kind}"
    payment, baseline = ledger.payments[agent], ledger.baselines[agent]
    pays = f"{'receives' if payment > 0 else 'pays'} {ledger.text(abs(payment)) if payment else 'nothing'}"
    limit = ledger.money.max_payment[agent]
    pays += ", which is their limit" if np.isfinite(limit) and ledger.cents(limit) == -payment else ""
    besides = f"With a baseline of {ledger.text(baseline)}, that" if baseline else "That"
    return [
        f"{subject(whole.agents, agent)} gets {gets}, and {pays}.",
        f"{besides} makes a total of {ledger.text(ledger.totals[agent])}.",
    ]


def _others(whole: Figures, ledger: Ledger, agent: int, envy: Floats) -> list[str]:
    others = np.delete(np.arange(len(envy)), agent)
    if not len(others):
        return []
    is_cut, who = len(others) > _MOST_SHOWN, name(whole.agents, agent)
    if is_cut:
        others = others[np.argsort(-envy[others], kind="stable")[:_BEST_SHOWN]]
    lines = [f"  - {_appraisal(whole, ledger, agent, other)}" for other in others.tolist()]
    heading = f"the best {counted(len(others), 'other bundle')}" if is_cut else "each other bundle"
    envied = name(whole.agents, int(envy.argmax())) if envy.max() > 0 else "nobody"
    most = " most" if np.count_nonzero(envy > 0) > 1 else ""
    return [
        f"To {who}, {heading} with its payment would be worth:",
        *lines,
        f"So {who} envies {envied}{most}.",
    ]


def _appraisal(whole: Figures, ledger: Ledger, agent: int, other: int) -> str:
    theirs, entitlements = whole.shares.items[whole.of(other)], whole.problem.entitlements
    values = whole.problem.table.row(agent, theirs)
    worth = ledger.cents(values[values > -np.inf].sum())
    amounts = [ledger.payments[other], *filter(None, [ledger.baselines[other]])]
    added = "".join(f" {'-' if cents < 0 else '+'} {ledger.text(abs(cents))}" for cents in amounts)
    total, scale = worth + sum(amounts), entitlements[agent] / entitlements[other]
    weighed = f", or {ledger.text(round(total * scale))} at the entitlement of {name(whole.agents, agent)}"
    sums = f"{ledger.text(worth)}{added} = {ledger.text(total)}"
    return f"{name(whole.agents, other)}: {sums}{weighed if scale != 1 else ''}"
