"""Routes that need no key: whether the pbx is up, and its version."""

from typing import Any

from core.jobs import presence
from core.pbx.status import live
from core.version import VERSION
from schemas.pbx.health import HealthSchema, VersionSchema
from webapp import context, keys
from webapp.blueprint import Blueprint, open_route

blueprint = Blueprint("health", __name__, description="Liveness and version")


@blueprint.get("/health")
@blueprint.response(200, HealthSchema)
@open_route
def read_health() -> dict[str, Any]:
    """Tell whether the API and its store answer.

    A wrong key is refused, because this is where the console tries a key first. Trouble with the
    switch shows in `switch` and never in `status`, or nobody could log in to mend it.
    """
    roles = [process.role for process in presence.alive(context.unit())]
    health = {"status": "ok", "version": VERSION}
    if not keys.presented():
        return health
    keys.recognise(keys.presented())
    context.commit()
    broker = context.service().broker.answers()
    counts = {f"{role}s": roles.count(role) for role in ("worker", "clock", "listener")}
    return {**health, **counts, "broker": broker, "switch": live.condition(context.service())}


@blueprint.get("/version")
@blueprint.response(200, VersionSchema)
@open_route
def read_version() -> dict[str, Any]:
    """Tell the version."""
    return {"version": VERSION}
