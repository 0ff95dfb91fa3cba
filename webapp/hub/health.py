"""Routes that need no key and have no rate limit: whether the hub is up."""

from typing import Any

from flask import redirect, request

from core.hub.licenses import signing
from core.version import VERSION
from schemas.hub.monitoring import HubStatusSchema
from webapp import context
from webapp.blueprint import Blueprint, open_route
from webapp.hub.error_shapes import LICENSE_SERVER

blueprint = Blueprint(
    "health", __name__, url_prefix="", errors=LICENSE_SERVER, description="Liveness"
)


@blueprint.get("/")
@blueprint.response(200, HubStatusSchema)
@open_route
def read_status() -> Any:
    """Name the service.

    A browser is sent on to the admin pages.
    """
    if request.accept_mimetypes.best_match(("application/json", "text/html")) == "text/html":
        return redirect(f"{request.script_root}/admin")
    now = context.service().now()
    return {"status": "ok", "service": "V2 License Server", "version": VERSION, "timestamp": now}


@blueprint.get("/version")
@blueprint.response(200, HubStatusSchema)
@open_route
def read_version() -> dict[str, Any]:
    """Give the hub's own version."""
    return {"status": "ok", "version": VERSION, "timestamp": context.service().now()}


@blueprint.get("/health")
@blueprint.response(200, HubStatusSchema)
@open_route
def read_health() -> dict[str, Any]:
    """Tell whether the API and its store answer."""
    return _health("healthy")


@blueprint.get("/api/health")
@blueprint.response(200, HubStatusSchema)
@open_route
def read_api_health() -> dict[str, Any]:
    """Tell whether the API and its store answer, at the seat verification API's path."""
    return _health("ok")


def _health(word: str) -> dict[str, Any]:
    # Reading proves that the store answers.
    signing.public_keys(context.unit())
    return {"status": word, "timestamp": context.unit().now}
