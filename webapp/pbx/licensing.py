"""The license routes."""

from typing import Any

from core.audit.log import Action, Category
from core.pbx.licensing import activation, revalidation, summary
from schemas.base import OkSchema
from schemas.pbx.licensing import LicenseKeySchema, LicenseSummarySchema
from webapp import context, starting
from webapp.blueprint import Blueprint, route_traits
from webapp.context import unit

blueprint = Blueprint("licensing", __name__, category=Category.LICENSE, description="Licenses")


@blueprint.get("/license")
@blueprint.response(200, LicenseSummarySchema)
def read_licenses() -> summary.Summary:
    """List the licenses, and the connections that they allow."""
    return summary.read(unit())


@blueprint.put("/license")
@blueprint.arguments(LicenseKeySchema)
@blueprint.response(200, OkSchema)
@starting.starts_job
@route_traits(action=Action.LICENSE_ACTIVATE)
def activate_license(wish: dict[str, Any]) -> dict[str, Any]:
    """Activate a license."""
    starting.result(lambda unit: activation.request(unit, wish["license_key"]))
    return {}


@blueprint.delete("/license/<key>")
@blueprint.response(200, OkSchema)
@route_traits(action=Action.LICENSE_DELETE)
def remove_license(key: str) -> dict[str, Any]:
    """Remove a license.

    A job frees its seat on the hub, and outlasts an outage.
    """
    activation.remove(unit(), key)
    return {}


@blueprint.post("/license/refresh")
@blueprint.response(200, LicenseSummarySchema)
@starting.starts_job
@route_traits(action=Action.LICENSE_REFRESH)
def refresh_licenses() -> summary.Summary:
    """Check every license with the hub.

    If the hub cannot be reached the answer is 503, and the licenses live on their grace.
    """
    starting.result(revalidation.request)
    return summary.read(context.reading())
