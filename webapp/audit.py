"""Routes of the audit log."""

from typing import Any

from flask import Response

from core.audit import export, search, statistics, verification
from core.audit.log import Action, Category
from core.exports.formats import Layout
from schemas.audit import (
    AuditExportSchema,
    AuditLastCheckSchema,
    AuditPageSchema,
    AuditQuerySchema,
    AuditSpanSchema,
    AuditStatisticsSchema,
)
from webapp import starting
from webapp.blueprint import Blueprint, route_traits
from webapp.context import unit

blueprint = Blueprint("audit", __name__, category=Category.SYSTEM, description="The audit log")


@blueprint.get("/audit")
@blueprint.arguments(AuditQuerySchema, location="query")
@blueprint.response(200, AuditPageSchema)
def list_entries(query: dict[str, Any]) -> dict[str, Any]:
    """List audit entries."""
    limit, offset = query.pop("limit"), query.pop("offset")
    page = search.find(unit(), search.Filter(**query), limit, offset)
    return {"entries": page.items, "total": page.total}


@blueprint.get("/audit/stats")
@blueprint.arguments(AuditSpanSchema, location="query")
@blueprint.response(200, AuditStatisticsSchema)
def read_statistics(span: dict[str, Any]) -> statistics.Statistics:
    """Count logins, actions and addresses."""
    return statistics.between(unit(), **span)


@blueprint.post("/audit/export")
@blueprint.arguments(AuditExportSchema, required=False)
@starting.starts_job
@route_traits(changes=False, action=Action.EXPORT)
def export_entries(wish: dict[str, Any]) -> Response:
    """Export the audit log."""
    layout = Layout(wish.pop("format"), wish.pop("delimiter"))
    return starting.accept(lambda unit: export.request(unit, layout, search.Filter(**wish)))


@blueprint.post("/audit/verify")
@starting.starts_job
@route_traits(changes=False)
def verify_entries() -> Response:
    """Check the audit log for edited, removed and inserted entries.

    The job's result is the check, as `GET /audit/verify` shows it afterwards.
    """
    return starting.accept(verification.request)


@blueprint.get("/audit/verify")
@blueprint.response(200, AuditLastCheckSchema)
def read_last_check() -> dict[str, Any]:
    """Read the result of the last check; null if there has been none."""
    return {"check": verification.last(unit())}
