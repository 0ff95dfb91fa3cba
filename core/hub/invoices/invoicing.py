"""Writes and finds invoices."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from core.audit.log import Action, Category
from core.errors import Conflict, Invalid
from core.hub import money
from core.hub.customers import accounts
from core.hub.invoices.tables import Invoice, Standing
from core.hub.tenants import owned, tenancy
from core.hub.tenants.owned import Listing
from core.hub.usage import records
from core.hub.usage.tables import Record
from core.hub.usage.totals import Line, Selection
from core.store.unit import Page, Unit


@dataclass(frozen=True)
class InvoiceDraft:
    """Each of the `lines` has a `description` and an `amount`. `due_at` wins over `due_in_days`."""

    customer_id: str
    subscription_id: str | None = None
    reference: str | None = None
    currency: str | None = None
    lines: list[dict[str, Any]] = field(default_factory=list)
    include_usage: bool = False
    usage_until: datetime | None = None
    due_in_days: int = 14
    due_at: datetime | None = None


def issue(unit: Unit, operator: str, draft: InvoiceDraft) -> Invoice:
    customer = accounts.get(unit, operator, draft.customer_id)
    owned.lock_customer(unit, customer.uuid)
    currency = draft.currency or tenancy.of(unit, operator).currency
    invoice_id, lines = owned.new_id(), list(draft.lines)
    if draft.include_usage:
        used = Selection(
            draft.subscription_id, customer.uuid, None, currency, None, draft.usage_until
        )
        lines += map(_usage_line, records.bill(unit, operator, used, invoice_id))
    if not lines:
        raise Invalid.field("lines", f"There is nothing to invoice in {currency}.")
    total = sum(line["amount"] for line in lines)
    if not 0 <= total <= money.LARGEST_AMOUNT:
        raise Invalid.field("lines", f"Must add up to between 0 and {money.LARGEST_AMOUNT}.")
    series = f"INV-{unit.now:%Y}"
    invoice = Invoice(
        id=invoice_id,
        operator=operator,
        customer_id=customer.uuid,
        number=f"{series}-{owned.next_number(unit, operator, series):05}",
        reference=draft.reference,
        subscription_id=draft.subscription_id,
        currency=currency,
        lines=lines,
        total_amount=total,
        status=Standing.OPEN if total else Standing.PAID,
        due_at=draft.due_at or unit.now + timedelta(days=draft.due_in_days),
        paid_at=None if total else unit.now,
        created_at=unit.now,
    )
    unit.insert(invoice, on_duplicate=Conflict("An invoice with this reference exists already."))
    details = f"Issued invoice: {invoice.number} over {money.written(total, currency)}"
    owned.record(unit, invoice, Category.BILLING, Action.CREATE, details)
    return invoice


def _usage_line(line: Line) -> dict[str, Any]:
    description = f"{line.usage_type}: {money.plain(line.quantity)} {line.unit}"
    return {"description": description, "amount": line.amount}


def known(unit: Unit, operator: str, id_or_reference: str) -> Invoice | None:
    """A number counts only where notices quote it, since another system's may look the same."""
    numbered = Invoice.reference.is_(None) & (Invoice.number == id_or_reference)
    named = (Invoice.id == id_or_reference, Invoice.reference == id_or_reference, numbered)
    found = (unit.session.scalar(owned.rows(Invoice, operator, it)) for it in named)
    return next(filter(None, found), None)


def get(unit: Unit, operator: str, id_or_reference: str) -> Invoice:
    invoice = known(unit, operator, id_or_reference)
    return invoice or owned.get(unit, Invoice, operator, id_or_reference)


def held(unit: Unit, operator: str, id_or_reference: str) -> Invoice:
    return owned.held(unit, Invoice, operator, get(unit, operator, id_or_reference).id)


def find(unit: Unit, operator: str, listing: Listing, overdue: bool | None = None) -> Page[Invoice]:
    is_overdue = (Invoice.status == Standing.OPEN) & (Invoice.due_at < unit.now)
    conditions = [] if overdue is None else [is_overdue if overdue else ~is_overdue]
    return owned.find(unit, Invoice, operator, listing, *conditions)


def mark_billed(unit: Unit, operator: str, record_id: str, invoice_id: str) -> Record:
    """The invoice may be another system's. One of ours must fit the record."""
    record = owned.held(unit, Record, operator, record_id)
    if invoice := known(unit, operator, invoice_id):
        if (invoice.customer_id, invoice.currency) != (record.customer_id, record.currency):
            raise Invalid.field("invoice_id", "Is another customer's, or in another currency.")
        if invoice.status is Standing.VOID:
            raise Conflict("The invoice is void.")
        # It may have been billed under the reference before the invoice was known here.
        invoice_id = invoice_id if record.invoice_id == invoice_id else invoice.id
    records.mark_billed(unit, record, invoice_id)
    return record
