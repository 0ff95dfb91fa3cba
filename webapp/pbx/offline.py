"""Routes that activate a license by files."""

from typing import Any

from flask import Response

from core.audit.log import Action, Category
from core.pbx.licensing import offline, summary
from schemas.pbx.licensing import LicenseKeySchema, LicenseSummarySchema
from webapp import license_files
from webapp.blueprint import Blueprint, route_traits
from webapp.context import unit

blueprint = Blueprint(
    "offline", __name__, category=Category.LICENSE, description="Activation without the internet"
)


@blueprint.post("/license/offline/request")
@blueprint.arguments(LicenseKeySchema)
@blueprint.doc(responses=license_files.DOWNLOAD)
@route_traits(action=Action.EXPORT)
def make_request_file(wish: dict[str, Any]) -> Response:
    """Make an offline request file."""
    data = offline.request(unit(), wish["license_key"])
    return license_files.download(data, "license-request.json")


@blueprint.post("/license/offline/install")
@blueprint.response(200, LicenseSummarySchema)
@blueprint.doc(requestBody=license_files.UPLOAD)
@route_traits(action=Action.LICENSE_ACTIVATE)
def install_license_file() -> summary.Summary:
    """Install a license file."""
    data = license_files.uploaded()
    offline.install(unit(), data)
    return summary.read(unit())
