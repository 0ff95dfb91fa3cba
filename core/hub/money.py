"""Exact amounts, and their rounding to a currency's minor unit."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal

# JavaScript holds whole numbers up to 9e15 exactly.
LARGEST_AMOUNT = 10**15
# Wide enough that no product or sum of accepted numbers is ever rounded.
EXACT = Context(prec=120, rounding=ROUND_HALF_UP)

# The currencies of ISO 4217 whose minor unit is not a hundredth.
_DIGITS = {
    code: digits
    for digits, codes in {
        0: "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF",
        3: "BHD IQD JOD KWD LYD OMR TND",
        4: "CLF UYW",
    }.items()
    for code in codes.split()
}


@dataclass(frozen=True)
class Totals:
    """Minor units by currency. Of several there is no one `currency` and no one `amount`."""

    by_currency: dict[str, int]
    currency_if_empty: str

    @property
    def currency(self) -> str | None:
        first, *others = self.by_currency or [self.currency_if_empty]
        return None if others else first

    @property
    def amount(self) -> int | None:
        return None if self.currency is None else self.by_currency.get(self.currency, 0)


def by_currency(amounts: Iterable[tuple[str, int]]) -> dict[str, int]:
    sums: Counter[str] = Counter()
    for currency, amount in amounts:
        sums[currency] += amount
    return dict(sorted(sums.items()))


def currency_code(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z]{3}", text):
        raise ValueError("must be a currency code of three letters, such as USD")
    return text.upper()


def total(numbers: Iterable[Decimal]) -> Decimal:
    result = Decimal(0)
    for number in numbers:
        result = EXACT.add(result, number)
    return result


def minor(amount: Decimal, currency: str) -> int:
    """1.555 USD is 156: a half rounds up."""
    return int(EXACT.to_integral_value(amount.scaleb(_DIGITS.get(currency, 2), EXACT)))


def is_payable(amount: Decimal, currency: str) -> bool:
    return minor(amount, currency) == amount.scaleb(_DIGITS.get(currency, 2), EXACT)


def shares(amounts: Iterable[Decimal], currency: str) -> Iterator[int]:
    """Each amount in minor units, such that together they are the sum rounded once."""
    exact, given = Decimal(0), 0
    for amount in amounts:
        exact = EXACT.add(exact, amount)
        yield minor(exact, currency) - given
        given = minor(exact, currency)


def plain(number: Decimal) -> str:
    """One spelling for each value, without an exponent."""
    return f"{number.normalize(EXACT):f}"


def written(amount: int, currency: str) -> str:
    return f"{Decimal(amount).scaleb(-_DIGITS.get(currency, 2)):f} {currency}"
