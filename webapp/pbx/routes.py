"""The API of call routes: inbound, by user, by pattern, and the defaults."""

from typing import Any

from core.audit.log import Category
from core.pbx.licensing.limit import LicenseLimit
from core.pbx.telephony import pattern_routes, routes, sections, stored
from core.pbx.telephony.snapshot import InboundRoute, PatternRoute, RouteDefaults, UserRoute
from schemas.base import OkSchema
from schemas.pbx.telephony import (
    AddedRouteSchema,
    InboundRouteNameSchema,
    InboundRouteSchema,
    PatternRouteEditSchema,
    PatternRouteSchema,
    RouteDefaultsSchema,
    RoutesSchema,
    UserRouteEditSchema,
    UserRouteSchema,
)
from webapp.blueprint import Blueprint
from webapp.context import unit

blueprint = Blueprint("routes", __name__, category=Category.ROUTE, description="Call routes")


def _answer(added: routes.Added) -> dict[str, Any]:
    if not added.shortage:
        return {"enabled": added.enabled}
    detail = f"The route is stored disabled. {added.shortage}"
    code = LicenseLimit.code
    return {"enabled": False, "message": code, "code": code, "detail": detail}


@blueprint.get("/routes")
@blueprint.response(200, RoutesSchema)
def list_routes() -> dict[str, Any]:
    """List all routes and the defaults."""
    return {
        "defaults": stored.section(unit(), RouteDefaults),
        "inbound": stored.listed(unit(), "inbound_routes"),
        "outbound": stored.listed(unit(), "pattern_routes"),
        "user_routes": stored.listed(unit(), "user_routes"),
    }


@blueprint.put("/routes/defaults")
@blueprint.arguments(RouteDefaultsSchema)
@blueprint.response(200, OkSchema)
def update_defaults(given: dict[str, Any]) -> dict[str, Any]:
    """Change the route defaults."""
    sections.update(unit(), RouteDefaults, given)
    return {}


@blueprint.post("/routes/inbound")
@blueprint.arguments(InboundRouteSchema)
@blueprint.response(200, AddedRouteSchema)
def create_inbound_route(given: dict[str, Any]) -> dict[str, Any]:
    """Add an inbound route.

    At the license's limit it is stored disabled.
    """
    return _answer(routes.create(unit(), InboundRoute(**given)))


@blueprint.put("/routes/inbound/<gateway>")
@blueprint.put("/routes/inbound/")
@blueprint.arguments(InboundRouteNameSchema, location="query")
@blueprint.arguments(InboundRouteSchema)
@blueprint.response(200, OkSchema)
def update_inbound_route(
    named: dict[str, str], given: dict[str, Any], gateway: str = ""
) -> dict[str, Any]:
    """Change an inbound route.

    The path's gateway and the query name it; without a query, the body's `extension` does.
    """
    routes.update_inbound(unit(), gateway, named, given)
    return {}


@blueprint.delete("/routes/inbound/<gateway>")
@blueprint.delete("/routes/inbound/")
@blueprint.arguments(InboundRouteNameSchema, location="query")
@blueprint.arguments(InboundRouteNameSchema, required=False)
@blueprint.response(200, OkSchema)
def delete_inbound_route(
    named: dict[str, str], given: dict[str, str], gateway: str = ""
) -> dict[str, Any]:
    """Delete an inbound route.

    The path's gateway and the query or the body name it.
    """
    routes.delete_inbound(unit(), gateway, given | named)
    return {}


@blueprint.post("/routes/user")
@blueprint.arguments(UserRouteSchema)
@blueprint.response(200, AddedRouteSchema)
def create_user_route(given: dict[str, Any]) -> dict[str, Any]:
    """Add a user route.

    At the license's limit it is stored disabled.
    """
    return _answer(routes.create(unit(), UserRoute(**given)))


@blueprint.put("/routes/user/<username>")
@blueprint.arguments(UserRouteEditSchema)
@blueprint.response(200, OkSchema)
def update_user_route(given: dict[str, Any], username: str) -> dict[str, Any]:
    """Change a user route."""
    routes.update_for_user(unit(), username, given)
    return {}


@blueprint.delete("/routes/user/<username>")
@blueprint.response(200, OkSchema)
def delete_user_route(username: str) -> dict[str, Any]:
    """Delete a user route."""
    routes.delete_for_user(unit(), username)
    return {}


@blueprint.post("/routes/outbound")
@blueprint.arguments(PatternRouteSchema)
@blueprint.response(200, OkSchema)
def create_pattern_route(given: dict[str, Any]) -> dict[str, Any]:
    """Add a pattern route."""
    position = given.pop("position", None)
    pattern_routes.create(unit(), PatternRoute(**given), position)
    return {}


@blueprint.put("/routes/outbound/<int:index>")
@blueprint.arguments(PatternRouteEditSchema)
@blueprint.response(200, OkSchema)
def update_pattern_route(given: dict[str, Any], index: int) -> dict[str, Any]:
    """Change a pattern route."""
    position = given.pop("position", None)
    pattern_routes.update(unit(), index, given, position)
    return {}


@blueprint.delete("/routes/outbound/<int:index>")
@blueprint.response(200, OkSchema)
def delete_pattern_route(index: int) -> dict[str, Any]:
    """Delete a pattern route."""
    pattern_routes.delete(unit(), index)
    return {}
