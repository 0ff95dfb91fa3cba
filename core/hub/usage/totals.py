"""Selects usage records and adds them up exactly, never across currencies or units."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal

from sqlalchemy import ColumnElement, func, select

from core.hub import money
from core.hub.usage.tables import Record
from core.store.unit import Unit


@dataclass(frozen=True)
class Selection:
    """A record lies in the period in which it starts."""

    subscription_id: str | None = None
    customer_id: str | None = None
    usage_type: str | None = None
    currency: str | None = None
    period_start: datetime | None = None
    period_end: datetime | None = None

    def conditions(self, operator: str) -> list[ColumnElement[bool]]:
        found = [Record.operator == operator]
        for name in ("subscription_id", "customer_id", "usage_type", "currency"):
            if (value := getattr(self, name)) is not None:
                found.append(getattr(Record, name) == value)
        if self.period_start:
            found.append(Record.period_start >= self.period_start)
        if end := self.period_end:
            # Both 23:59:59 and 00:00:00 are written for the end of a day.
            if end.second == 59:
                end = end.replace(microsecond=0) + timedelta(seconds=1)
            found.append(Record.period_start < end)
        return found


@dataclass(frozen=True)
class Line:
    """`amount` is in minor units. Those of one currency add up to their sum, rounded once."""

    currency: str
    usage_type: str
    unit: str
    quantity: Decimal = Decimal(0)
    exact: Decimal = Decimal(0)
    records: int = 0
    amount: int = 0


Counted = tuple[str, str, str, Decimal, Decimal, int]
MEASURES = (Record.currency, Record.usage_type, Record.unit, Record.quantity, Record.unit_price)


def lines(unit: Unit, *conditions: ColumnElement[bool]) -> list[Line]:
    counted = select(*MEASURES, func.count()).where(*conditions).group_by(*MEASURES)
    return added(unit.session.execute(counted.execution_options(yield_per=5000)))


def added(rows: Iterable[Counted]) -> list[Line]:
    """Each row has the `MEASURES`, and how many records have them."""
    sums: dict[str, dict[tuple[str, str], Line]] = defaultdict(dict)
    for currency, usage_type, unit, each, price, count in rows:
        line = sums[currency].get((usage_type, unit)) or Line(currency, usage_type, unit)
        quantity = money.EXACT.multiply(each, count)
        sums[currency][usage_type, unit] = replace(
            line,
            quantity=money.EXACT.add(line.quantity, quantity),
            exact=money.EXACT.fma(quantity, price, line.exact),
            records=line.records + count,
        )
    found = []
    for currency, by_type in sorted(sums.items()):
        ordered = [line for _, line in sorted(by_type.items())]
        amounts = money.shares((it.exact for it in ordered), currency)
        found += [replace(line, amount=it) for line, it in zip(ordered, amounts, strict=True)]
    return found


def by_currency(found: Iterable[Line]) -> dict[str, int]:
    return money.by_currency((line.currency, line.amount) for line in found)
