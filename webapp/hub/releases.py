"""Update checks for clients, and the releases behind them for the staff."""

from typing import Any

from core.audit.log import Category
from core.hub.licenses import seats
from core.hub.licenses.claims import Refused, objection
from core.hub.releases import catalogue
from core.hub.releases.tables import Release
from schemas.base import OkSchema
from schemas.hub.releases import ReleaseListSchema, ReleaseSchema, UpdateCheckSchema, UpdateSchema
from webapp import context
from webapp.blueprint import Blueprint, route_traits
from webapp.context import unit
from webapp.hub.error_shapes import LICENSE_SERVER
from webapp.hub.guard import CLIENTS

blueprint = Blueprint(
    "releases",
    __name__,
    url_prefix="/api",
    category=Category.SYSTEM,
    errors=LICENSE_SERVER,
    description="Releases and update checks",
)


@blueprint.post("/version/check")
@blueprint.arguments(UpdateCheckSchema)
@blueprint.response(200, UpdateSchema)
@route_traits(guard=CLIENTS, changes=False)
def check_for_update(check: dict[str, str]) -> catalogue.Update:
    """Check for an update.

    A `license_key` must be of a license that holds.
    """
    reading = context.reading()
    if key := check.get("license_key"):
        license = seats.license_of(reading, key)
        if refusal := objection(license, "", reading.now):
            raise Refused(refusal)
    return catalogue.update_for(reading, check["current_version"])


@blueprint.get("/version/latest")
@blueprint.response(200, ReleaseSchema)
@route_traits(guard=CLIENTS)
def read_latest_release() -> Release:
    """Describe the highest version that is no pre-release."""
    return catalogue.latest(unit())


@blueprint.get("/releases")
@blueprint.response(200, ReleaseListSchema)
def list_releases() -> dict[str, Any]:
    """List releases, highest version first."""
    return {"releases": catalogue.all_releases(unit())}


@blueprint.post("/releases")
@blueprint.arguments(ReleaseSchema)
@blueprint.response(201, ReleaseSchema)
def publish_release(draft: catalogue.Draft) -> Release:
    """Publish a release."""
    return catalogue.publish(unit(), draft)


@blueprint.delete("/releases/<int:release_id>")
@blueprint.response(200, OkSchema)
def withdraw_release(release_id: int) -> dict[str, Any]:
    """Withdraw a release."""
    catalogue.withdraw(unit(), release_id)
    return {"message": "Release withdrawn successfully"}
