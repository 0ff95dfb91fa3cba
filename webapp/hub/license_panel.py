"""The admin panel's actions on licenses and their devices."""

from typing import Any

from flask import Response

from core import license_files as files
from core.audit.log import Action, Category
from core.hub.licenses import editing, issuing, offline, seats
from core.hub.licenses.tables import License
from schemas.base import OkSchema
from schemas.hub.license_panel import (
    BulkDeletionSchema,
    BulkResultSchema,
    DeviceListSchema,
    GeneratedKeySchema,
    LicenseIdsSchema,
    NewDeviceSchema,
    OfflineOptionsSchema,
    QuickEditSchema,
    RegisteredDeviceSchema,
    ToggledSchema,
)
from webapp import license_files
from webapp.blueprint import Blueprint, route_traits
from webapp.context import unit
from webapp.hub.error_shapes import LICENSE_SERVER

blueprint = Blueprint(
    "license_panel",
    __name__,
    url_prefix="/api",
    category=Category.LICENSE,
    errors=LICENSE_SERVER,
    description="Licenses and devices, for the admin panel",
)


@blueprint.post("/license/<int:license_id>/toggle")
@blueprint.response(200, ToggledSchema)
@route_traits(action=Action.UPDATE)
def toggle_license(license_id: int) -> dict[str, Any]:
    """Suspend or resume a license."""
    is_active = editing.toggle(unit(), _locked(license_id))
    done = "activated" if is_active else "deactivated"
    return {"is_active": is_active, "message": f"License {done} successfully"}


@blueprint.post("/licenses/bulk-activate")
@blueprint.arguments(LicenseIdsSchema)
@blueprint.response(200, BulkResultSchema)
@route_traits(action=Action.ENABLE)
def resume_licenses(wish: dict[str, list[int]]) -> dict[str, Any]:
    """Resume licenses."""
    return _bulk(wish, editing.set_all_suspended(unit(), wish["license_ids"], False), "activated")


@blueprint.post("/licenses/bulk-deactivate")
@blueprint.arguments(LicenseIdsSchema)
@blueprint.response(200, BulkResultSchema)
@route_traits(action=Action.DISABLE)
def suspend_licenses(wish: dict[str, list[int]]) -> dict[str, Any]:
    """Suspend licenses."""
    return _bulk(wish, editing.set_all_suspended(unit(), wish["license_ids"], True), "deactivated")


@blueprint.post("/licenses/bulk-delete")
@blueprint.arguments(LicenseIdsSchema)
@blueprint.response(200, BulkDeletionSchema)
@route_traits(action=Action.DELETE)
def delete_licenses(wish: dict[str, list[int]]) -> dict[str, Any]:
    """Delete licenses."""
    return _bulk(wish, editing.remove_all(unit(), wish["license_ids"]), "deleted")


@blueprint.post("/license/<int:license_id>/quick-edit")
@blueprint.arguments(QuickEditSchema)
@blueprint.response(200, OkSchema)
@route_traits(action=Action.UPDATE)
def edit_license(changes: editing.Changes, license_id: int) -> dict[str, Any]:
    """Change a license's expiry or limits."""
    editing.change(unit(), _locked(license_id), **changes)
    return {"message": "License updated successfully"}


@blueprint.post("/generate-license-key")
@blueprint.response(200, GeneratedKeySchema)
@route_traits(changes=False)
def generate_key() -> dict[str, Any]:
    """Make up a license key.

    It works once a license is created with it.
    """
    return {"license_key": issuing.new_key()}


@blueprint.get("/license/<int:license_id>/devices")
@blueprint.response(200, DeviceListSchema)
def list_devices(license_id: int) -> dict[str, Any]:
    """List a license's seats, the freed ones too."""
    return {"devices": issuing.by_id(unit(), license_id).seats}


@blueprint.post("/license/<int:license_id>/register-device")
@blueprint.arguments(NewDeviceSchema)
@blueprint.response(200, RegisteredDeviceSchema)
@route_traits(action=Action.LICENSE_ACTIVATE)
def register_device(device: dict[str, str], license_id: int) -> dict[str, Any]:
    """Register a device."""
    seat = seats.register(unit(), _locked(license_id), **device)
    return {"device_id": seat.id, "message": "Device registered successfully"}


@blueprint.post("/license/<int:license_id>/deactivate-device/<int:device_id>")
@blueprint.response(200, OkSchema)
@route_traits(action=Action.LICENSE_DELETE)
def deactivate_device(license_id: int, device_id: int) -> dict[str, Any]:
    """Deactivate a device."""
    seats.free_by_id(unit(), _locked(license_id), device_id)
    return {"message": "Device deactivated successfully"}


@blueprint.post("/license/activate-offline")
@blueprint.arguments(OfflineOptionsSchema, location="query")
@blueprint.doc(requestBody=license_files.UPLOAD, responses=license_files.DOWNLOAD)
@route_traits(action=Action.LICENSE_ACTIVATE)
def activate_offline(options: dict[str, int]) -> Response:
    """Answer a request file with a license file."""
    request = files.read_request(license_files.uploaded())
    return license_files.download(offline.activate(unit(), request, **options), "license.json")


def _locked(license_id: int) -> License:
    return issuing.by_id(unit(), license_id, lock=True)


def _bulk(wish: dict[str, list[int]], found: list[int], done: str) -> dict[str, Any]:
    return {
        "count": len(found),
        "not_found": sorted(set(wish["license_ids"]) - set(found)),
        "message": f"{len(found)} licenses {done} successfully",
    }
