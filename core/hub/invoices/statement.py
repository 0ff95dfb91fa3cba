"""One customer's account at a glance: services, unbilled usage, invoices and dunning."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import func, select

from core.hub import money
from core.hub.customers.tables import Customer
from core.hub.dunning.tables import Campaign, Execution
from core.hub.invoices.tables import Invoice, Standing
from core.hub.services.tables import Instance
from core.hub.tenants import owned
from core.hub.usage import reports
from core.hub.usage.totals import Line, Selection
from core.store.unit import Page, Unit


@dataclass(frozen=True)
class Statement:
    """Each page has the newest rows. `dunning` pairs an execution with its campaign and invoice."""

    services: Page[Instance]
    usage: list[Line]
    invoices: Page[Invoice]
    outstanding: dict[str, int]
    dunning: Page[tuple[Execution, Campaign, Invoice]]


def of(unit: Unit, customer: Customer, limit: int, offsets: dict[str, int]) -> Statement:
    """`offsets` has one for `services`, `invoices` and `dunning`."""

    def newest(table: Any, name: str) -> Page[Any]:
        listing = owned.Listing(offsets[name], limit, equal={"customer_id": customer.uuid})
        return owned.find(unit, table, customer.operator, listing)

    debts = (
        select(Invoice.currency, func.sum(Invoice.total_amount - Invoice.amount_paid))
        .where(Invoice.customer_id == customer.uuid, Invoice.status == Standing.OPEN)
        .group_by(Invoice.currency)
    )
    executions, one = newest(Execution, "dunning"), unit.session.get_one
    dunning = [
        (it, one(Campaign, it.campaign_id), one(Invoice, it.invoice_id)) for it in executions.items
    ]
    return Statement(
        services=newest(Instance, "services"),
        usage=reports.pending_lines(unit, customer.operator, Selection(customer_id=customer.uuid)),
        invoices=newest(Invoice, "invoices"),
        outstanding=money.by_currency((it, int(debt)) for it, debt in unit.session.execute(debts)),
        dunning=Page(dunning, executions.total),
    )
