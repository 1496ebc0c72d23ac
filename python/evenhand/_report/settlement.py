"""What is said of a result with payments: the answer, who pays whom, any envy, and what is proved."""

import numpy as np

from .._model.arrays import TOLERANCE, Floats
from .._model.envy import envy_of
from .figures import Figures
from .ledger import Ledger, Transfer
from .nouns import plural
from .wording import counted, name, series, subject

_MOST_TRANSFERS = 100
_MOST_ENVIOUS = 8
# Comparing every agent with every other takes 8 bytes for each pair.
_MOST_COMPARED = 3000
# `settle` is suggested when the minimum is this part of the bound below it, and a good is this part of it.
_WIDE_GAP, _LARGE_GOOD = 0.2, 0.5
# Without a currency it is suggested only for such items. Nobody pays for a paper to review.
_PROPERTY = "item", "asset", "room"


def answer(figures: Figures, ledger: Ledger) -> str:
    """What everyone ends with, or else the worst off."""
    agents = counted(len(figures.agents), figures.agents.kind)
    is_weighted, worst = figures.problem.is_weighted, int(figures.scores.argmin())
    total = ledger.text(min(ledger.totals))
    if len(figures.agents) == 1:
        return f"The {figures.agents.kind} has a total of {total}."
    is_even = _is_even(figures, ledger)
    if is_weighted and is_even:
        return f"The {agents} share {ledger.text(sum(ledger.totals))} exactly by their entitlements."
    if is_weighted:
        return f"For their entitlement, none of the {agents} is worse off than {name(figures.agents, worst)}."
    if is_even:
        return f"Each of the {agents} has a total of {'about ' * (len(set(ledger.totals)) > 1)}{total}."
    return f"The worst off of the {agents} has a total of {total}."


def _is_even(figures: Figures, ledger: Ledger) -> bool:
    """Whether all scores are equal."""
    problem = figures.problem
    size = figures.sizes.sum() + np.abs(problem.baselines).sum() + abs(ledger.money.cash)
    return bool(np.ptp(figures.result.scores) <= TOLERANCE * size / problem.entitlements.sum())


def verdict(figures: Figures, ledger: Ledger, terms: str) -> list[str]:
    """How good the result is. `terms` names those that rule allocations out."""
    result, items = figures.result, plural(figures.items.kind)
    given = f", given {terms}" if terms else ""
    if ledger.money.envy_free and not result.optimal:
        proof = "It is proved" if result.exact else "It is not proved"
        return [
            f"Nobody envies anyone, and no {_rivals(ledger)} are fairer for these bundles.",
            f"{proof} that the {items} go where they are worth the most in all{given}.",
        ]
    if ledger.has_limits and not ledger.money.envy_free:
        given = f" within the limits on payments{given}"
    if result.exact:
        start = "Nobody envies anyone, and this" if ledger.money.envy_free else "This"
        return [f"{start} is proved to be the fairest settlement{given}."]
    found = "found before the search was interrupted" if result.interrupted else "found"
    though = f", but none does more for the worst off{given}" if result.optimal else ""
    return [f"This is the best settlement {found}; it is not proved the fairest{though}."]


def _rivals(ledger: Ledger) -> str:
    """The payments that envy-free ones were chosen among."""
    conditions = [
        "leave no envy",
        *["keep the limits"] * ledger.has_limits,
        *["pay nobody"] * ledger.pays_nobody,
    ]
    return f"payments that {series(conditions)}"


def proved(figures: Figures, ledger: Ledger) -> list[str]:
    """Each claim of the result."""
    result, money, within = figures.result, ledger.money, figures.within
    limits = " within the limits" * ledger.has_limits
    cash = ledger.text(ledger.cents(money.cash))
    claims = [f"The payments add up to {cash}{', and keep the limits' * ledger.has_limits}."]
    if money.envy_free:
        weighed = ", each weighed by its holder's entitlement" * figures.problem.is_weighted
        claims.append(f"Nobody would rather have another's bundle and payment than their own{weighed}.")
    rivals = _rivals(ledger) if money.envy_free else f"payments{limits}"
    claims.append(f"For these bundles, no {rivals} are fairer by leximin.")
    if result.pareto_optimal or (result.exact and money.envy_free):
        claims.append(f"No allocation{within} has a higher total value.")
    if result.optimal:
        better = "is fairer by leximin" if result.exact else "has a higher minimum"
        claims.append(f"No allocation{within}, with any payments{limits}, {better}.")
    return claims


def notes(figures: Figures, ledger: Ledger) -> list[str]:
    """Who pays whom, and who envies whom."""
    transfers = [_transfer(figures, ledger, transfer) for transfer in ledger.transfers[:_MOST_TRANSFERS]]
    if rest := len(ledger.transfers) - len(transfers):
        transfers.append(f"... and {counted(rest, 'more transfer')}.")
    is_silent = ledger.money.envy_free or figures.private
    return [*(transfers or ["No money changes hands."]), *([] if is_silent else _envy(figures, ledger))]


def _transfer(figures: Figures, ledger: Ledger, transfer: Transfer) -> str:
    amount, payer, payee = ledger.text(transfer.cents), transfer.payer, transfer.payee
    if payer is None:
        assert payee is not None
        return f"{subject(figures.agents, payee)} takes {amount} from the cash."
    if payee is None:
        return f"{subject(figures.agents, payer)} pays {amount} of the rent."
    return f"{subject(figures.agents, payer)} pays {amount} to {name(figures.agents, payee)}."


def envy_in_money(figures: Figures) -> Floats | None:
    """By how much each agent prefers each other's lot, at its own entitlement. None if they are too many."""
    if len(figures.agents) > _MOST_COMPARED:
        return None
    return envy_of(figures.result, weighted=True) * figures.problem.entitlements[:, None]


def _envy(figures: Figures, ledger: Ledger) -> list[str]:
    if (envy := envy_in_money(figures)) is None:
        return ["Some envy may be left."]
    greatest = envy.max(axis=1)
    envious = [agent for agent in np.argsort(-greatest, kind="stable").tolist() if greatest[agent] > 0]
    phrases = [
        f"{name(figures.agents, agent)} envies {name(figures.agents, int(envy[agent].argmax()))} "
        f"by {ledger.text(max(ledger.cents(greatest[agent]), 1))}"
        for agent in envious[:_MOST_ENVIOUS]
    ]
    return [f"Envy is left: {series(phrases, len(envious))}." if envious else "Nobody envies anyone."]


def suggestion(figures: Figures) -> list[str]:
    """For a result of `fairest`, a word on `settle` if a few large goods hold the worst off far back."""
    problem, bound = figures.problem, figures.bound
    is_fit = figures.is_fairest and figures.has_people and not (figures.private or figures.is_ranked)
    is_fit = is_fit and (bool(problem.captions[1].currency) or figures.items.kind in _PROPERTY)
    if not is_fit or bound is None or bound <= 0 or figures.minimum > (1 - _WIDE_GAP) * bound:
        return []
    if not (figures.worth / problem.divisors[figures.shares.agents] >= _LARGE_GOOD * bound).any():
        return []
    return [
        f"A few large {plural(figures.items.kind)} leave the worst off far below an even split. "
        "If the values are money, settle can even that out with payments."
    ]
