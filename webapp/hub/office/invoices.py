"""Routes of invoices and payments."""

from typing import Any

from core.audit.log import Action, Category
from core.hub.invoices import invoicing, settling
from core.hub.invoices.invoicing import InvoiceDraft
from core.hub.invoices.tables import Invoice, Payment
from schemas.hub.office import invoices as schemas
from webapp.blueprint import route_traits
from webapp.context import unit
from webapp.hub.office.access import operator
from webapp.hub.office.shapes import listed, office_blueprint, paged

blueprint = office_blueprint("invoices", "/api/billing", Category.BILLING, "invoices and payments")


@blueprint.post("/invoices")
@blueprint.arguments(schemas.InvoiceDraftSchema)
@blueprint.response(201, schemas.InvoiceSchema)
def issue_invoice(draft: InvoiceDraft) -> Invoice:
    """Issue an invoice."""
    return invoicing.issue(unit(), operator(), draft)


@blueprint.get("/invoices")
@blueprint.arguments(schemas.InvoiceQuerySchema, location="query")
@blueprint.response(200, schemas.InvoicePageSchema)
def list_invoices(query: dict[str, Any]) -> dict[str, Any]:
    """List invoices."""
    return paged(invoicing.find(unit(), operator(), **query), query["listing"])


@blueprint.get("/invoices/<invoice_id>")
@blueprint.response(200, schemas.InvoiceSchema)
def read_invoice(invoice_id: str) -> Invoice:
    """Read an invoice, by its id or its reference."""
    return invoicing.get(unit(), operator(), invoice_id)


@blueprint.post("/invoices/<invoice_id>/void")
@blueprint.response(200, schemas.InvoiceSchema)
@route_traits(action=Action.DELETE)
def void_invoice(invoice_id: str) -> Invoice:
    """Void an invoice."""
    return settling.void(unit(), operator(), invoice_id)


@blueprint.post("/payments")
@blueprint.arguments(schemas.PaymentDraftSchema)
@blueprint.response(201, schemas.PaymentSchema)
@blueprint.alt_response(200, schema=schemas.PaymentSchema, description="It was known.")
def record_payment(draft: dict[str, Any]) -> tuple[Payment, int]:
    """Record a payment."""
    payment, is_new = settling.pay(unit(), operator(), **draft)
    return payment, 201 if is_new else 200


@blueprint.get("/payments")
@blueprint.arguments(schemas.PaymentQuerySchema, location="query")
@blueprint.response(200, schemas.PaymentPageSchema)
def list_payments(query: dict[str, Any]) -> dict[str, Any]:
    """List payments."""
    return listed(Payment, query["listing"])
