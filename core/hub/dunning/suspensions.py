"""Suspends services for an unpaid invoice, and resumes them when no such invoice is left."""

from core.hub.invoices.tables import Invoice
from core.hub.services import lifecycle
from core.hub.services.tables import Ground, Instance, Stage
from core.hub.tenants import owned
from core.store.unit import Unit


def impose(unit: Unit, invoice: Invoice, subscription_id: str | None) -> list[Instance]:
    """On the subscription's services, or without one on all of the customer's."""
    held = []
    for service in _services(unit, invoice):
        if subscription_id not in (None, service.subscription_id):
            continue
        if service.status is Stage.ACTIVE:
            lifecycle.suspend(unit, service, f"Invoice {invoice.number} is unpaid", Ground.DUNNING)
        if service.suspension_kind is Ground.DUNNING:
            service.unpaid_invoices = sorted({*service.unpaid_invoices, invoice.id})
            held.append(service)
    return held


def lift(unit: Unit, invoice: Invoice) -> None:
    for service in _services(unit, invoice):
        if invoice.id in service.unpaid_invoices:
            service.unpaid_invoices = [it for it in service.unpaid_invoices if it != invoice.id]
            if service.suspension_kind is Ground.DUNNING and not service.unpaid_invoices:
                lifecycle.resume(unit, service, f"Invoice {invoice.number} is {invoice.status}")


def _services(unit: Unit, invoice: Invoice) -> list[Instance]:
    own = owned.rows(Instance, invoice.operator, Instance.customer_id == invoice.customer_id)
    return list(unit.session.scalars(own.order_by(Instance.license_id, Instance.id)))
