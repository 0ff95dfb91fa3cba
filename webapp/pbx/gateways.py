"""Routes of gateways."""

from typing import Any

from core.audit.log import Category
from core.pbx.telephony import gateways
from core.pbx.telephony.snapshot import Gateway
from schemas.base import OkSchema
from schemas.pbx.telephony import GatewayEditSchema, GatewaySchema
from webapp.blueprint import Blueprint
from webapp.context import unit

blueprint = Blueprint("gateways", __name__, category=Category.GATEWAY, description="Gateways")


@blueprint.get("/gateways")
@blueprint.response(200, GatewaySchema(many=True))
def list_gateways() -> list[Gateway]:
    """List the gateways, without their passwords."""
    return gateways.listed(unit())


@blueprint.post("/gateways")
@blueprint.arguments(GatewaySchema)
@blueprint.response(200, OkSchema)
def create_gateway(given: dict[str, Any]) -> dict[str, Any]:
    """Add a gateway."""
    gateways.create(unit(), Gateway(**given))
    return {}


@blueprint.put("/gateways/<name>")
@blueprint.arguments(GatewayEditSchema)
@blueprint.response(200, OkSchema)
def update_gateway(given: dict[str, Any], name: str) -> dict[str, Any]:
    """Change a gateway.

    Another `name` renames it, and its routes follow.
    """
    gateways.update(unit(), name, given)
    return {}


@blueprint.delete("/gateways/<name>")
@blueprint.response(200, OkSchema)
def delete_gateway(name: str) -> dict[str, Any]:
    """Delete a gateway.

    Its routes go with it.
    """
    gateways.delete(unit(), name)
    return {}
