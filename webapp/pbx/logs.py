"""Routes of the event log, the call log and the security log."""

from typing import Any

from flask import Response

from core.audit.log import Action, Category
from core.exports.formats import Layout
from core.pbx.calls import records, statistics
from core.pbx.calls.tables import Call
from core.pbx.events import exports, links, log
from core.pbx.firewall import security_log
from core.pbx.firewall.tables import SecurityEntry
from schemas.base import OkSchema
from schemas.pbx import logs as schemas
from webapp import starting
from webapp.blueprint import Blueprint, route_traits
from webapp.context import unit

blueprint = Blueprint(
    "logs", __name__, category=Category.SYSTEM, description="What the listener records"
)


@blueprint.get("/esl/events")
@blueprint.arguments(schemas.EventQuerySchema, location="query")
@blueprint.response(200, schemas.EventPageSchema)
def list_events(query: dict[str, Any]) -> dict[str, Any]:
    """List the switch's events after `since`, oldest first."""
    status = {
        "connected": links.any_connected(unit()),
        "running": log.is_running(unit()),
        "buffer_stats": log.buffer(unit()),
    }
    return {"events": log.after(unit(), **query), "status": status}


@blueprint.post("/esl/start")
@blueprint.response(200, OkSchema)
@route_traits(action=Action.ENABLE)
def start_event_log() -> dict[str, Any]:
    """Start the event log."""
    log.set_running(unit(), True)
    return {}


@blueprint.post("/esl/stop")
@blueprint.response(200, OkSchema)
@route_traits(action=Action.DISABLE)
def stop_event_log() -> dict[str, Any]:
    """Stop the event log.

    Calls and failed logins are still recorded.
    """
    log.set_running(unit(), False)
    return {}


@blueprint.post("/esl/clear")
@blueprint.response(200, OkSchema)
@route_traits(action=Action.DELETE)
def clear_event_log() -> dict[str, Any]:
    """Clear the event log."""
    log.clear(unit())
    return {}


@blueprint.get("/logs/calls")
@blueprint.arguments(schemas.CallQuerySchema, location="query")
@blueprint.response(200, schemas.CallRecordSchema(many=True))
def list_calls(query: dict[str, Any]) -> list[Call]:
    """List calls, newest first.

    Without `from` or `to`, those of today.
    """
    limit, offset = query.pop("limit"), query.pop("offset")
    return records.find(unit(), records.Filter(**query), limit, offset)


@blueprint.get("/logs/call-stats")
@blueprint.response(200, schemas.CallCountsSchema(many=True))
def count_calls() -> list[statistics.Counts]:
    """Count calls by gateway and direction."""
    return statistics.by_gateway(unit())


@blueprint.post("/logs/calls/export")
@blueprint.arguments(schemas.CallExportSchema, required=False)
@starting.starts_job
@route_traits(changes=False, action=Action.EXPORT)
def export_calls(wish: dict[str, Any]) -> Response:
    """Export the call log."""
    layout = Layout(wish.pop("format"), wish.pop("delimiter"))
    return starting.accept(lambda unit: exports.request_calls(unit, layout, records.Filter(**wish)))


@blueprint.get("/logs/security")
@blueprint.arguments(schemas.SecurityLogQuerySchema, location="query")
@blueprint.response(200, schemas.SecurityLogEntrySchema(many=True))
def list_security_entries(query: dict[str, Any]) -> list[SecurityEntry]:
    """List failed logins and bans, newest first."""
    limit, offset = query.pop("limit"), query.pop("offset")
    return security_log.find(unit(), security_log.Filter(**query), limit, offset)


@blueprint.post("/logs/security/export")
@blueprint.arguments(schemas.SecurityLogExportSchema, required=False)
@starting.starts_job
@route_traits(changes=False, action=Action.EXPORT)
def export_security_entries(wish: dict[str, Any]) -> Response:
    """Export the security log."""
    layout = Layout(wish.pop("format"), wish.pop("delimiter"))
    wanted = security_log.Filter(**wish)
    return starting.accept(lambda unit: exports.request_security(unit, layout, wanted))
