"""Routes of a tenant's customers."""

from typing import Any

from core.audit.log import Category
from core.hub.customers import accounts
from core.hub.customers.tables import Customer
from schemas.hub.office import customers as schemas
from webapp.context import unit
from webapp.hub.office.access import operator
from webapp.hub.office.shapes import office_blueprint, paged

blueprint = office_blueprint("customers", "/api/billing/customers", Category.CUSTOMER, "customers")


@blueprint.post("")
@blueprint.arguments(schemas.NewAccountSchema)
@blueprint.response(201, schemas.AccountSchema)
def create_customer(draft: dict[str, Any]) -> Customer:
    """Create a customer."""
    return accounts.create(unit(), operator(), **draft)


@blueprint.get("")
@blueprint.arguments(schemas.AccountQuerySchema, location="query")
@blueprint.response(200, schemas.AccountPageSchema)
def list_customers(query: dict[str, Any]) -> dict[str, Any]:
    """List customers."""
    return paged(accounts.find(unit(), operator(), **query), query["listing"])


@blueprint.get("/<customer_id>")
@blueprint.response(200, schemas.AccountSchema)
def read_customer(customer_id: str) -> Customer:
    """Read a customer."""
    return accounts.get(unit(), operator(), customer_id)


@blueprint.patch("/<customer_id>")
@blueprint.arguments(schemas.AccountEditSchema)
@blueprint.response(200, schemas.AccountSchema)
def update_customer(changes: dict[str, Any], customer_id: str) -> Customer:
    """Change a customer."""
    return accounts.update(unit(), operator(), customer_id, changes)
