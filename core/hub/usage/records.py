"""Records usage once, and bills it once."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from decimal import Decimal

from sqlalchemy import update

from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Conflict, Invalid
from core.hub import money
from core.hub.customers import accounts
from core.hub.tenants import owned, tenancy
from core.hub.usage import thresholds, totals
from core.hub.usage.tables import Billing, Record
from core.hub.usage.totals import Line, Selection
from core.store.unit import Unit

_REPEATED = ("subscription_id", "customer_id", "usage_type", "quantity", "unit", "unit_price")


class AlreadyBilled(Conflict):
    code = "already_billed"


@dataclass(frozen=True)
class UsageDraft:
    subscription_id: str
    customer_id: str
    usage_type: str
    quantity: Decimal
    unit: str
    unit_price: Decimal
    period_start: datetime
    period_end: datetime
    currency: str | None = None
    source_system: str = "api"
    source_record_id: str | None = None
    description: str = ""


def add(
    unit: Unit, operator: str, drafts: Sequence[UsageDraft], *, audited: bool = True
) -> list[tuple[Record, bool]]:
    """Each draft's record, and whether it is new."""
    for customer_id in {draft.customer_id for draft in drafts}:
        accounts.get(unit, operator, customer_id)
    unit.lock(f"usage:{operator}")
    usual_currency = tenancy.of(unit, operator).currency
    outcomes = [_add(unit, operator, draft, draft.currency or usual_currency) for draft in drafts]
    new = [record for record, is_new in outcomes if is_new]
    thresholds.check(unit, operator, new)
    if new and audited:
        what = f"{len(new)} records" if new[1:] else f"{new[0].usage_type} ({new[0].id})"
        details, tenant_id = f"Recorded usage: {what}", owned.tenant_id(operator)
        audit.record(unit, Category.BILLING, Action.CREATE, details, tenant_id=tenant_id)
    return outcomes


def _add(unit: Unit, operator: str, draft: UsageDraft, currency: str) -> tuple[Record, bool]:
    values = asdict(draft) | {"currency": currency}
    record = Record(operator=operator, billed_status=Billing.PENDING, created_at=unit.now, **values)
    if record.total_amount > money.LARGEST_AMOUNT:
        raise Invalid.field("quantity", "Times the price, it is more than an amount can be.")
    if draft.source_record_id is not None:
        source = Record.source_system == draft.source_system
        same = owned.rows(
            Record, operator, source, Record.source_record_id == draft.source_record_id
        )
        if earlier := unit.session.scalar(same):
            if any(getattr(earlier, it) != values[it] for it in (*_REPEATED, "currency")):
                cause = f"{draft.source_record_id} was recorded before with other values."
                raise Conflict(cause, record_id=earlier.id)
            return earlier, False
    return unit.insert(record), True


def mark_billed(unit: Unit, record: Record, invoice_id: str) -> None:
    """The record's customer must be locked. Saying the same again changes nothing."""
    if record.invoice_id == invoice_id:
        return
    if record.billed_status is Billing.BILLED:
        raise AlreadyBilled("This record is billed already.", invoice_id=record.invoice_id)
    record.billed_status, record.invoice_id, record.billed_at = Billing.BILLED, invoice_id, unit.now
    owned.record(unit, record, Category.BILLING, Action.UPDATE, f"Billed usage on: {invoice_id}")


def bill(unit: Unit, operator: str, selection: Selection, invoice_id: str) -> list[Line]:
    """Bill what is pending. One statement marks and returns it, so none is marked unseen."""
    marking = (
        update(Record)
        .where(*selection.conditions(operator), Record.billed_status == Billing.PENDING)
        .values(billed_status=Billing.BILLED, invoice_id=invoice_id, billed_at=unit.now)
        .returning(*totals.MEASURES)
    )
    return totals.added((*row, 1) for row in unit.connection.execute(marking))


def unbill(unit: Unit, operator: str, invoice_id: str) -> None:
    billed = update(Record).where(Record.operator == operator, Record.invoice_id == invoice_id)
    pending = billed.values(billed_status=Billing.PENDING, invoice_id=None, billed_at=None)
    unit.connection.execute(pending)
