"""Routes to log in and out."""

from typing import Any

from core.audit.log import Action, Category
from core.errors import Unauthorized
from core.pbx.logins import sessions
from schemas.base import OkSchema
from schemas.pbx.logins import LoginSchema
from webapp.blueprint import Blueprint, open_route, route_traits
from webapp.context import unit
from webapp.pbx.guard import KEY_ALONE

blueprint = Blueprint("logins", __name__, category=Category.AUTH, description="The console login")


@blueprint.post("/auth/login")
@blueprint.arguments(LoginSchema, required=False)
@blueprint.response(200, OkSchema)
@route_traits(guard=KEY_ALONE, action=Action.LOGIN)
def log_in(wish: dict[str, Any]) -> dict[str, Any]:
    """Log in.

    While another login is open the answer is 409, unless `force` is set.
    """
    sessions.log_in(unit(), force=wish["force"])
    return {}


@blueprint.post("/auth/logout")
@blueprint.response(200, OkSchema)
@open_route
def log_out() -> dict[str, Any]:
    """Log out.

    It needs no key, but must come from the address and User-Agent of the open login.
    """
    if not sessions.log_out(unit()):
        raise Unauthorized("This browser has no open login.")
    return {}
