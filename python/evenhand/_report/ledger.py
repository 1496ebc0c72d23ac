"""The payments of a result in whole cents, and the transfers that make them."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._model.arrays import grouped
from .._model.record import Record

_WITHOUT_CENTS = frozenset(["¥", "JPY", "₩", "₫", "Ft"])
# Amounts that are all below 1 keep this many digits, as they cannot be in an everyday currency.
_DIGITS = 4
_MOST_PLACES = 15


class Transfer(NamedTuple):
    """An amount that one agent hands to another. None stands for the cash, or for the landlord."""

    payer: int | None
    payee: int | None
    cents: int


class Ledger:
    """Amounts as whole numbers of the currency's smallest unit, here called cents, so that sums are exact."""

    def __init__(self, result: Record) -> None:
        assert result.money is not None
        assert result.payments is not None
        self.money, self._exact, problem = result.money, result.payments, result.problem
        self.currency = problem.captions[1].currency
        largest = max(np.abs(result.utilities).max(), np.abs(result.payments).max())
        self._places = _places(self.currency, float(largest))
        self.worths = list(map(self.cents, result.utilities.tolist()))
        self.baselines = list(map(self.cents, problem.baselines.tolist()))
        self.payments = self._apportioned()
        self.totals = list(map(sum, zip(self.worths, self.baselines, self.payments, strict=True)))
        self._entitlements = problem.entitlements

    @property
    def has_limits(self) -> bool:
        """Whether anyone's payment is limited."""
        return bool(np.isfinite(self.money.max_payment).any())

    @property
    def pays_nobody(self) -> bool:
        """Whether this is a rent from which nobody receives money."""
        return self.money.cash < 0 and max(self.payments) <= 0

    def cents(self, amount: float) -> int:
        """The nearest whole number of cents."""
        return round(amount * 10.0**self._places)

    def amount(self, cents: int) -> float:
        """The number that a spreadsheet or a frame should hold."""
        return cents / 10.0**self._places

    def text(self, cents: int, *, signed: bool = False) -> str:
        """An amount with its currency. Decimals are left out only where no figure of the table has any."""
        whole, rest = divmod(abs(cents), 10**self._places)
        digits = f"{whole:,}" + (f".{rest:0{self._places}}" if rest or self._has_cents else "")
        sign, currency = "-" if cents < 0 else "+" if signed and cents else "", self.currency
        return f"{sign}{digits} {currency}" if currency.rstrip(".").isalpha() else f"{sign}{currency}{digits}"

    def columns(self, *, private: bool) -> dict[str, list[str]]:
        """The figures of the table, with a cell for every agent. If `private`, nobody's values show."""
        payments = [self.text(cents, signed=True) for cents in self.payments]
        if private:
            return {"payment": payments}
        columns = {"worth": list(map(self.text, self.worths))}
        if any(self.baselines):
            columns["baseline"] = list(map(self.text, self.baselines))
        columns["payment"] = payments
        columns["total"] = list(map(self.text, self.totals))
        whole = sum(self.totals)
        if np.ptp(self._entitlements) and whole and all(total * whole >= 0 for total in self.totals):
            columns["part"] = [f"{abs(total / whole):.1%}" for total in self.totals]
            columns["due"] = [f"{due:.1%}" for due in self._entitlements / self._entitlements.sum()]
        return columns

    @cached_property
    def transfers(self) -> list[Transfer]:
        """Who pays whom. Debts and claims of one size are paired first, and then the largest that are left.

        Each transfer clears a party, so there are fewer transfers than parties.
        """
        balances: dict[int | None, int] = {None: -sum(self.payments), **dict(enumerate(self.payments))}
        claims = grouped((cents, party) for party, cents in reversed(balances.items()))
        transfers = []
        for payer, cents in balances.items():
            if cents < 0 and claims.get(-cents):
                transfers.append(Transfer(payer, payee := claims[-cents].pop(), -cents))
                balances[payer] = balances[payee] = 0
        order = sorted(balances, key=lambda party: abs(balances[party]))
        payers, payees = ([party for party in order if sign * balances[party] > 0] for sign in (-1, 1))
        while payers:
            payer, payee = payers[-1], payees[-1]
            transfers.append(Transfer(payer, payee, cents := min(-balances[payer], balances[payee])))
            for parties, change in ((payers, cents), (payees, -cents)):
                balances[parties[-1]] += change
                if not balances[parties[-1]]:
                    parties.pop()
        return sorted(transfers, key=lambda transfer: -1 if transfer.payer is None else transfer.payer)

    @cached_property
    def _has_cents(self) -> bool:
        return any(cents % 10**self._places for cents in [*self.worths, *self.baselines, *self.payments])

    def _apportioned(self) -> list[int]:
        """The method of largest remainders. Whoever would pass their limit is rounded up first."""
        exact = self._exact * 10.0**self._places
        floors = np.floor(exact)
        payments = list(map(int, floors.tolist()))
        each, extra = divmod(self.cents(self.money.cash) - sum(payments), len(payments))
        is_over = -floors / 10.0**self._places > self.money.max_payment
        for agent in np.argsort(np.round(floors - exact, 6) - is_over, kind="stable")[:extra].tolist():
            payments[agent] += 1
        return [cents + each for cents in payments]


def _places(currency: str, largest: float) -> int:
    if currency or not 0 < largest < 1:
        return 0 if currency in _WITHOUT_CENTS else 2
    return min(_DIGITS - 1 - math.floor(math.log10(largest)), _MOST_PLACES)
