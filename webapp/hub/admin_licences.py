"""The admin licence API."""

from typing import Any

from core.audit.log import Category
from core.hub.customers import directory
from core.hub.licenses import issuing
from core.hub.licenses.tables import License
from schemas.hub.admin_licences import (
    LicenceListSchema,
    LicenceQuerySchema,
    NewLicenceSchema,
    OneLicenceSchema,
)
from webapp.blueprint import Blueprint
from webapp.context import unit
from webapp.hub.error_shapes import ADMIN_LICENCES

blueprint = Blueprint(
    "admin_licences",
    __name__,
    url_prefix="/api/admin/licences",
    category=Category.LICENSE,
    errors=ADMIN_LICENCES,
    description="Licence management",
)


def _shown(license: License, *, masked: bool = False) -> dict[str, Any]:
    return {
        **vars(license),
        "licence_id": license.id,
        "tenant_id": license.customer.reference,
        "licence_key": f"••••{license.key[-4:]}" if masked else license.key,
        "licence_key_full": license.key,
        "registered_ip": next((seat.ip or None for seat in license.seats if seat.active), None),
        "renewal_code": license.renewal_code,
        "status": license.standing(unit().now),
        "days_remaining": license.days_remaining(unit().now),
    }


@blueprint.get("")
@blueprint.arguments(LicenceQuerySchema, location="query")
@blueprint.response(200, LicenceListSchema)
def list_licences(query: dict[str, Any]) -> dict[str, Any]:
    """List licences, newest first."""
    page = issuing.find(unit(), **query)
    has_more = query["offset"] + query["limit"] < page.total
    return {
        "licences": [_shown(license, masked=True) for license in page.items],
        "pagination": {**query, "total": page.total, "has_more": has_more},
    }


@blueprint.post("")
@blueprint.arguments(NewLicenceSchema)
@blueprint.response(201, OneLicenceSchema)
def create_licence(terms: dict[str, Any]) -> dict[str, Any]:
    """Issue a licence."""
    customer = directory.ensure(unit(), terms.pop("reference"), terms.get("client_name", ""))
    license = issuing.issue(unit(), customer, issuing.Terms(**terms))
    return {"message": "Licence created successfully", "licence": _shown(license)}
