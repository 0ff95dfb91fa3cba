"""The admin licence API."""

import re
from typing import Any

from core.audit.log import Category
from core.hub.customers import directory
from core.hub.licenses import editing, issuing
from core.hub.licenses.tables import License
from schemas.base import LARGEST_WHOLE
from schemas.hub.admin_licences import (
    DeletedLicenceSchema,
    DurationSchema,
    LicenceChangeSchema,
    LicenceDeletionSchema,
    LicenceIdSchema,
    LicenceListSchema,
    LicenceQuerySchema,
    NewLicenceSchema,
    OneLicenceSchema,
    RenewalSchema,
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


@blueprint.put("")
@blueprint.arguments(LicenceIdSchema, location="query")
@blueprint.arguments(LicenceChangeSchema)
@blueprint.response(200, OneLicenceSchema)
def update_licence(query: dict[str, str], changes: dict[str, Any]) -> dict[str, Any]:
    """Update a licence.

    What is left out stays as it is.
    """
    license = _locked(query["licence_id"])
    device = {name: changes.pop(name) for name in ("holder", "ip") if name in changes}
    editing.change(unit(), license, **changes)
    if "holder" in device:
        editing.bind(unit(), license, device["holder"])
    if "ip" in device:
        editing.set_address(unit(), license, device["ip"] and str(device["ip"]))
    return {"message": "Licence updated successfully", "licence": _shown(license)}


@blueprint.patch("")
@blueprint.arguments(LicenceIdSchema, location="query")
@blueprint.arguments(DurationSchema, required=False)
@blueprint.response(200, RenewalSchema)
def renew_licence(query: dict[str, str], duration: dict[str, int]) -> dict[str, Any]:
    """Renew a licence under a new key.

    `licenceId` is the id, with or without `/renew` after it.
    """
    return _renew(_locked(query["licence_id"].removesuffix("/renew")), duration)


@blueprint.patch("/<int:licence_id>/renew")
@blueprint.arguments(DurationSchema, required=False)
@blueprint.response(200, RenewalSchema)
def renew_licence_at_path(duration: dict[str, int], licence_id: int) -> dict[str, Any]:
    """Renew a licence under a new key."""
    return _renew(issuing.by_id(unit(), licence_id, lock=True), duration)


@blueprint.delete("")
@blueprint.arguments(LicenceIdSchema, location="query")
@blueprint.arguments(LicenceDeletionSchema, required=False)
@blueprint.response(200, DeletedLicenceSchema)
def delete_licence(query: dict[str, str], deletion: dict[str, str]) -> dict[str, Any]:
    """Delete a licence."""
    license = _locked(query["licence_id"])
    editing.remove(unit(), license, deletion["reason"])
    return {"message": "Licence deleted successfully", "deleted_licence_id": license.id}


def _locked(licence_id: str) -> License:
    """This API's ids are text, so any text is a well-formed id."""
    if not re.fullmatch(r"[0-9]{1,10}", licence_id) or int(licence_id) > LARGEST_WHOLE:
        raise issuing.LicenseNotFound("Licence not found")
    return issuing.by_id(unit(), int(licence_id), lock=True)


def _renew(license: License, duration: dict[str, int]) -> dict[str, Any]:
    editing.renew(unit(), license, duration.get("months", 12))
    message = "Licence renewed successfully. User must re-register device."
    return {"message": message, "licence": _shown(license)}
