"""The admin panel's searches, and what a customer holds."""

from typing import Any

from core.hub.licenses import issuing
from core.hub.monitoring import search, statistics
from schemas.hub.search import (
    CustomerChoicesSchema,
    CustomerSearchSchema,
    GlobalSearchSchema,
    HeldLicensesQuerySchema,
    HeldLicensesSchema,
    HitsSchema,
    HoldingsSchema,
)
from webapp.blueprint import Blueprint
from webapp.context import unit
from webapp.hub.error_shapes import LICENSE_SERVER

blueprint = Blueprint(
    "search", __name__, url_prefix="/api", errors=LICENSE_SERVER, description="Search and customers"
)

_CHOICES = 20


@blueprint.get("/customers")
@blueprint.arguments(CustomerSearchSchema, location="query")
@blueprint.response(200, CustomerChoicesSchema)
def search_customers(query: dict[str, Any]) -> dict[str, Any]:
    """Search customers, for a Select2 dropdown."""
    page = search.customers(unit(), query["q"], _CHOICES, (query["page"] - 1) * _CHOICES)
    results = [
        {"id": it.id, "text": f"{it.name} - {it.email}" if it.email else it.name}
        for it in page.items
    ]
    return {"results": results, "pagination": {"more": query["page"] * _CHOICES < page.total}}


@blueprint.get("/customer/<int:customer_id>/licenses")
@blueprint.arguments(HeldLicensesQuerySchema, location="query")
@blueprint.response(200, HeldLicensesSchema)
def list_held_licenses(query: dict[str, Any], customer_id: int) -> dict[str, Any]:
    """List a customer's licenses, newest first."""
    page = issuing.find(unit(), customer_id=statistics.customer(unit(), customer_id).id, **query)
    licenses = [
        {
            **vars(license),
            "type": license.type,
            "last_day": license.last_day,
            "status": license.standing(unit().now),
            "current_activations": len(license.taken_seats),
        }
        for license in page.items
    ]
    return {"licenses": licenses, "total": page.total}


@blueprint.get("/customer/<int:customer_id>/quick-stats")
@blueprint.response(200, HoldingsSchema)
def read_holdings(customer_id: int) -> statistics.Holdings:
    """Count a customer's licenses, seats and connections."""
    return statistics.holdings(unit(), statistics.customer(unit(), customer_id))


@blueprint.get("/global-search")
@blueprint.arguments(GlobalSearchSchema, location="query")
@blueprint.response(200, HitsSchema)
def search_everything(query: dict[str, Any]) -> dict[str, Any]:
    """Search customers, licenses and devices."""
    page = search.everything(unit(), **query)
    return {"results": page.items, "total": page.total}
