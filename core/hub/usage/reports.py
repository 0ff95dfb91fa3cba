"""Pending usage, aggregates and reports."""

import hashlib
from dataclasses import dataclass
from typing import Any

from core.errors import Invalid
from core.hub import money
from core.hub.customers import accounts
from core.hub.tenants import owned, tenancy
from core.hub.tenants.owned import Listing
from core.hub.usage import totals
from core.hub.usage.tables import Aggregate, Billing, Record
from core.hub.usage.totals import Line, Selection
from core.store.unit import Page, Unit


@dataclass(frozen=True)
class Report:
    currency: str
    lines: list[Line]

    @property
    def total_amount(self) -> int:
        return sum(line.amount for line in self.lines)

    @property
    def record_count(self) -> int:
        return sum(line.records for line in self.lines)

    @property
    def usage_by_type(self) -> dict[str, Any]:
        """A type that was measured in several units has an entry for each: `storage (GB)`."""
        types = [line.usage_type for line in self.lines]
        return {
            it.usage_type if types.count(it.usage_type) == 1 else f"{it.usage_type} ({it.unit})": {
                "total_quantity": float(it.quantity),
                "unit": it.unit,
                "total_amount": it.amount,
                "record_count": it.records,
            }
            for it in self.lines
        }


def find(unit: Unit, operator: str, listing: Listing, selection: Selection) -> Page[Record]:
    return owned.find(unit, Record, operator, listing, *selection.conditions(operator))


def pending_lines(unit: Unit, operator: str, selection: Selection) -> list[Line]:
    is_pending = Record.billed_status == Billing.PENDING
    return totals.lines(unit, *selection.conditions(operator), is_pending)


def pending(
    unit: Unit, operator: str, listing: Listing, selection: Selection
) -> tuple[Page[Record], money.Totals]:
    """A page of the records, and the totals of all of them."""
    conditions = *selection.conditions(operator), Record.billed_status == Billing.PENDING
    amounts = totals.by_currency(totals.lines(unit, *conditions))
    usual = selection.currency or tenancy.of(unit, operator).currency
    return owned.find(unit, Record, operator, listing, *conditions), money.Totals(amounts, usual)


def report(unit: Unit, operator: str, selection: Selection) -> Report:
    if selection.customer_id:
        accounts.get(unit, operator, selection.customer_id)
    lines = totals.lines(unit, *selection.conditions(operator))
    currencies = list(totals.by_currency(lines))
    if len(currencies) > 1:
        raise Invalid.field("currency", f"Choose one: the usage is in {', '.join(currencies)}.")
    usual = selection.currency or tenancy.of(unit, operator).currency
    return Report(currencies[0] if currencies else usual, lines)


def aggregate(
    unit: Unit, operator: str, selection: Selection, period_type: str, found: Report
) -> Aggregate:
    """Keep a report. It has a quantity only if that is of one type in one unit."""
    if found.total_amount > money.LARGEST_AMOUNT:
        raise Invalid.field("period_end", "The total is more than an amount can be.")
    key = hashlib.sha256(repr((selection, period_type)).encode()).hexdigest()
    unit.lock(f"aggregate:{operator}:{key}")
    earlier = unit.session.scalar(owned.rows(Aggregate, operator, Aggregate.key == key))
    only = found.lines[0] if len(found.lines) == 1 else None
    row = Aggregate(
        id=earlier.id if earlier else owned.new_id(),
        operator=operator,
        key=key,
        subscription_id=selection.subscription_id,
        customer_id=selection.customer_id,
        usage_type=only.usage_type if only else selection.usage_type,
        unit=only and only.unit,
        period_type=period_type,
        period_start=selection.period_start,
        period_end=selection.period_end,
        currency=found.currency,
        total_quantity=None if found.lines[1:] else money.total(it.quantity for it in found.lines),
        total_amount=found.total_amount,
        record_count=found.record_count,
        usage_by_type=found.usage_by_type,
        created_at=unit.now,
    )
    return unit.session.merge(row)
