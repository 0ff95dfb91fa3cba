"""The page of one license: its terms, seats, resources and last checks."""

from datetime import UTC, datetime, time

from werkzeug import Response

from core.audit.log import Action
from core.errors import Invalid
from core.hub.licenses import editing, issuing, seats, verifications
from core.hub.licenses.tables import License
from core.hub.monitoring import anomalies
from core.hub.resources import pools
from schemas.hub.license_panel import NewDeviceSchema
from schemas.hub.pages import AllocationFormSchema, LicenseEditSchema, RenewalSchema
from webapp.blueprint import route_traits
from webapp.context import reading, unit
from webapp.hub.pages.licenses import pages
from webapp.pages import forms
from webapp.pages.frame import done, render, shown_on
from webapp.pages.wording import counted

_CHECKS_SHOWN = 10
_SEATS_SHOWN = 200


@pages.get("/licenses/<int:license_id>")
def show_license(license_id: int) -> Response:
    license, stock = issuing.by_id(reading(), license_id), pools.stock(reading())
    by_use = sorted(license.seats, key=lambda it: (it.active, it.last_seen_at), reverse=True)
    return render(
        "hub/license.html",
        license=license,
        seats=by_use[:_SEATS_SHOWN],
        resources=pools.of_license(reading(), license_id),
        pools={name: f"{name} ({it.available:,} free)" for name, it in stock.by_type.items()},
        checks=verifications.find(reading(), key=license.key, limit=_CHECKS_SHOWN),
        anomalies=anomalies.find(reading(), resolved=False, license_id=license_id, limit=3),
        now=reading().now,
    )


@pages.post("/licenses/<int:license_id>")
@shown_on(show_license)
@route_traits(action=Action.UPDATE)
def change_license(license_id: int) -> Response:
    """Change a license."""
    changes = forms.read(LicenseEditSchema(), keep_empty=("version",))
    license = _locked(license_id)
    if (last_day := changes.pop("last_day", license.last_day)) != license.last_day:
        changes["expires_at"] = last_day and datetime.combine(last_day, time.min, UTC)
    editing.change(unit(), license, **changes)
    return _back("The license is saved.", license_id)


@pages.post("/licenses/<int:license_id>/suspend")
@shown_on(show_license)
@route_traits(action=Action.DISABLE)
def suspend_license(license_id: int) -> Response:
    """Suspend a license."""
    issuing.set_suspended(unit(), _locked(license_id), True)
    return _back(
        "The license is suspended. Its holders learn of it at their next check.", license_id
    )


@pages.post("/licenses/<int:license_id>/resume")
@shown_on(show_license)
@route_traits(action=Action.ENABLE)
def resume_license(license_id: int) -> Response:
    """Resume a license."""
    issuing.set_suspended(unit(), _locked(license_id), False)
    return _back("The license is resumed.", license_id)


@pages.post("/licenses/<int:license_id>/renew")
@shown_on(show_license)
@route_traits(action=Action.UPDATE)
def renew_license(license_id: int) -> Response:
    """Renew a license."""
    editing.renew(unit(), _locked(license_id), **forms.read(RenewalSchema()))
    return _back("The license is renewed. Give its new key to the customer.", license_id)


@pages.post("/licenses/<int:license_id>/delete")
@shown_on(show_license)
@route_traits(action=Action.DELETE)
def delete_license(license_id: int) -> Response:
    """Delete a license."""
    editing.remove(unit(), _locked(license_id))
    return done("The license is deleted.", ".show_licenses")


@pages.post("/licenses/<int:license_id>/seats")
@shown_on(show_license)
@route_traits(action=Action.LICENSE_ACTIVATE)
def register_device(license_id: int) -> Response:
    """Register a device."""
    seats.register(unit(), _locked(license_id), **forms.read(NewDeviceSchema()))
    return _back("The device has a seat.", license_id)


@pages.post("/licenses/<int:license_id>/seats/<int:seat_id>/free")
@shown_on(show_license)
@route_traits(action=Action.LICENSE_DELETE)
def free_seat(license_id: int, seat_id: int) -> Response:
    """Free a seat."""
    seats.free_by_id(unit(), _locked(license_id), seat_id)
    return _back("The seat is free.", license_id)


@pages.post("/licenses/<int:license_id>/resources")
@shown_on(show_license)
@route_traits(action=Action.UPDATE)
def allocate_resources(license_id: int) -> Response:
    """Allocate resources."""
    wish = forms.read(AllocationFormSchema())
    free = pools.find(unit(), type=wish["type"], status="available", limit=wish["count"])
    if free.total < wish["count"]:
        raise Invalid.field("count", f"The pool has only {free.total} left.")
    pools.allocate(unit(), license_id, [resource.id for resource in free.items])
    return _back(f"Allocated {counted(wish['count'], 'resource')}.", license_id)


@pages.post("/licenses/<int:license_id>/resources/<int:resource_id>/release")
@shown_on(show_license)
@route_traits(action=Action.UPDATE)
def release_resource(license_id: int, resource_id: int) -> Response:
    """Release a resource."""
    if resource_id not in (it.id for it in pools.of_license(unit(), license_id)):
        raise pools.ResourceNotFound("The license no longer has this resource.")
    pools.release(unit(), [resource_id])
    return _back("The resource is back in its pool.", license_id)


def _locked(license_id: int) -> License:
    return issuing.by_id(unit(), license_id, lock=True)


def _back(message: str, license_id: int) -> Response:
    return done(message, ".show_license", license_id=license_id)
