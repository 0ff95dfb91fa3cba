"""Begins and ends the dunning of an invoice. Its customer is locked throughout."""

from datetime import timedelta

from sqlalchemy import select

from core.audit.log import Action, Category
from core.errors import Conflict, Invalid
from core.hub.dunning import campaigns, suspensions
from core.hub.dunning.tables import Campaign, Execution, Progress
from core.hub.invoices import invoicing
from core.hub.invoices.invoicing import InvoiceDraft
from core.hub.invoices.tables import Invoice, Standing
from core.hub.tenants import owned
from core.hub.webhooks import events
from core.store.unit import Unit


class CustomerExcluded(Conflict):
    code = "customer_excluded"


def start(
    unit: Unit,
    operator: str,
    *,
    campaign_id: str,
    invoice_id: str,
    customer_id: str | None = None,
    subscription_id: str | None = None,
    outstanding_amount: int | None = None,
    currency: str | None = None,
) -> Execution:
    """An invoice of another system gets a stand-in here, which its payments are recorded on."""
    campaign = owned.get(unit, Campaign, operator, campaign_id)
    if not campaign.is_active:
        raise Conflict("The campaign is not active.")
    if customer_id and outstanding_amount and not invoicing.known(unit, operator, invoice_id):
        lines = [{"description": f"Outstanding on {invoice_id}", "amount": outstanding_amount}]
        draft = InvoiceDraft(
            customer_id, subscription_id, invoice_id, currency, lines, due_in_days=0
        )
        invoicing.issue(unit, operator, draft)
    invoice = invoicing.held(unit, operator, invoice_id)
    if invoice.status is not Standing.OPEN:
        raise Conflict(f"The invoice is {invoice.status}.")
    if invoice.due_at > unit.now:
        raise Conflict("The invoice is not due yet.")
    stated = {
        "customer_id": customer_id,
        "subscription_id": subscription_id,
        "outstanding_amount": outstanding_amount,
        "currency": currency,
    }
    for name, value in stated.items():
        if None not in (value, true := getattr(invoice, name)) and value != true:
            raise Invalid.field(name, f"The invoice has {true}.")
    if cause := campaigns.exclusion(unit, campaign, invoice):
        raise CustomerExcluded(cause)
    return begin(unit, campaign, invoice, subscription_id)


def begin(
    unit: Unit, campaign: Campaign, invoice: Invoice, subscription_id: str | None = None
) -> Execution:
    execution = Execution(
        operator=invoice.operator,
        customer_id=invoice.customer_id,
        campaign_id=campaign.id,
        invoice_id=invoice.id,
        subscription_id=invoice.subscription_id or subscription_id,
        status=Progress.PENDING,
        actions=campaign.actions,
        currency=invoice.currency,
        outstanding_amount=invoice.outstanding_amount,
        next_action_at=unit.now + timedelta(days=campaign.actions[0]["delay_days"]),
        created_at=unit.now,
    )
    unit.insert(execution, on_duplicate=Conflict("The invoice is being dunned already."))
    details = f"Started dunning of {invoice.number}: {campaign.name}"
    owned.record(unit, execution, Category.BILLING, Action.CREATE, details)
    return execution


def cancel(unit: Unit, operator: str, execution_id: str, reason: str = "") -> Execution:
    """What it suspended stays so, until the invoice is paid or void."""
    execution = owned.held(unit, Execution, operator, execution_id)
    if execution.ended_at:
        raise Conflict(f"The execution is {execution.status}.")
    _end(unit, execution, Progress.CANCELED, reason)
    return execution


def follow(unit: Unit, invoice: Invoice, paid: int) -> None:
    """The invoice has changed, by a payment of `paid` if any."""
    running = Execution.invoice_id == invoice.id, Execution.ended_at.is_(None)
    if execution := unit.session.scalar(select(Execution).where(*running)):
        execution.recovered_amount += paid
        execution.outstanding_amount = invoice.outstanding_amount
        if invoice.status is Standing.PAID:
            _end(unit, execution, Progress.COMPLETED)
        elif invoice.status is Standing.VOID:
            _end(unit, execution, Progress.CANCELED, "The invoice is void")
    if invoice.status is not Standing.OPEN:
        suspensions.lift(unit, invoice)


def announce(unit: Unit, execution: Execution) -> None:
    told = ["tenant_id", "campaign_id", "customer_id", "subscription_id", "invoice_id"]
    told += ["status", "currency", "outstanding_amount", "recovered_amount"]
    data = {"execution_id": execution.id, **{name: getattr(execution, name) for name in told}}
    events.emit(unit, f"dunning.execution.{execution.status}", data, execution.operator)


def _end(unit: Unit, execution: Execution, status: Progress, reason: str | None = None) -> None:
    execution.status, execution.cancel_reason = status, reason
    execution.ended_at, execution.next_action_at = unit.now, None
    owned.record(unit, execution, Category.BILLING, Action.UPDATE, f"Ended dunning as {status}")
    announce(unit, execution)
