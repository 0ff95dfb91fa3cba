"""Pays and voids invoices, and lets dunning know in the same transaction."""

from decimal import Decimal

from core.audit.log import Action, Category
from core.errors import Conflict, Invalid
from core.hub import money
from core.hub.dunning import executions
from core.hub.invoices import invoicing
from core.hub.invoices.tables import Invoice, Payment, Standing
from core.hub.tenants import owned
from core.hub.usage import records
from core.store.unit import Unit


def pay(
    unit: Unit,
    operator: str,
    *,
    invoice_id: str,
    amount: int | Decimal,
    currency: str | None = None,
    method: str = "",
    reference: str | None = None,
) -> tuple[Payment, bool]:
    """The payment, and whether it is new: a repeated `reference` counts once.

    An `int` is in minor units, a `Decimal` in major ones.
    """
    invoice = invoicing.held(unit, operator, invoice_id)
    if isinstance(amount, Decimal):
        if not money.is_payable(amount, invoice.currency):
            raise Invalid.field("amount", f"Has more decimals than {invoice.currency} has.")
        amount = money.minor(amount, invoice.currency)
    if currency not in (None, invoice.currency):
        raise Invalid.field("currency", f"The invoice is in {invoice.currency}.")
    same = owned.rows(Payment, operator).filter_by(invoice_id=invoice.id, reference=reference)
    if earlier := reference and unit.session.scalar(same):
        if earlier.amount != amount:
            raise Conflict("This reference was paid with another amount.", payment_id=earlier.id)
        return earlier, False
    _require_open(invoice)
    if amount > invoice.outstanding_amount:
        debt = money.written(invoice.outstanding_amount, invoice.currency)
        raise Invalid.field("amount", f"Only {debt} is outstanding.")
    payment = Payment(
        operator=operator,
        customer_id=invoice.customer_id,
        invoice_id=invoice.id,
        amount=amount,
        currency=invoice.currency,
        method=method,
        reference=reference,
        created_at=unit.now,
    )
    invoice.amount_paid += amount
    if not invoice.outstanding_amount:
        invoice.status, invoice.paid_at = Standing.PAID, unit.now
    details = f"Recorded payment: {money.written(amount, invoice.currency)} on {invoice.number}"
    owned.record(unit, unit.insert(payment), Category.BILLING, Action.CREATE, details)
    executions.follow(unit, invoice, amount)
    return payment, True


def void(unit: Unit, operator: str, invoice_id: str) -> Invoice:
    """Its usage is pending again."""
    invoice = invoicing.held(unit, operator, invoice_id)
    _require_open(invoice)
    if invoice.amount_paid:
        raise Conflict("A part of the invoice has been paid.")
    invoice.status = Standing.VOID
    records.unbill(unit, operator, invoice.id)
    details = f"Voided invoice: {invoice.number}"
    owned.record(unit, invoice, Category.BILLING, Action.DELETE, details)
    executions.follow(unit, invoice, 0)
    return invoice


def _require_open(invoice: Invoice) -> None:
    if invoice.status is not Standing.OPEN:
        raise Conflict(f"The invoice is {invoice.status}.")
