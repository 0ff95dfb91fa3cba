"""Statistics and anomalies. An analytics token may read them."""

from typing import Any

from core.audit.log import Action, Category
from core.hub.monitoring import anomalies, statistics
from core.hub.monitoring.tables import Anomaly
from schemas.hub.monitoring import (
    AnomalyListSchema,
    AnomalyQuerySchema,
    AnomalySchema,
    AnomalyTallySchema,
    LiveStatisticsSchema,
    ResolutionSchema,
    SessionCountSchema,
)
from webapp.blueprint import Blueprint, route_traits
from webapp.context import unit
from webapp.hub.error_shapes import LICENSE_SERVER
from webapp.hub.guard import ANALYSTS

blueprint = Blueprint(
    "license_monitoring",
    __name__,
    url_prefix="/api",
    category=Category.LICENSE,
    guard=ANALYSTS,
    errors=LICENSE_SERVER,
    description="Statistics and anomalies",
)

_MOST_ALERTS = 20


@blueprint.get("/sessions/active-count")
@blueprint.response(200, SessionCountSchema)
def count_sessions() -> dict[str, Any]:
    """Count the seats that were seen lately."""
    return {"count": statistics.active_sessions(unit())}


@blueprint.get("/monitoring/live-stats")
@blueprint.response(200, LiveStatisticsSchema)
def read_live_statistics() -> dict[str, Any]:
    """Count licenses, seats and heartbeats.

    The alerts are the newest anomalies that are not resolved.
    """
    alerts = anomalies.find(unit(), resolved=False, limit=_MOST_ALERTS).items
    return {"timestamp": unit().now, "metrics": statistics.live(unit()), "alerts": alerts}


@blueprint.get("/monitoring/anomaly-stats")
@blueprint.response(200, AnomalyTallySchema)
def count_anomalies() -> anomalies.Tally:
    """Count anomalies."""
    return anomalies.tally(unit())


@blueprint.get("/monitoring/anomalies")
@blueprint.arguments(AnomalyQuerySchema, location="query")
@blueprint.response(200, AnomalyListSchema)
def list_anomalies(query: dict[str, Any]) -> dict[str, Any]:
    """List anomalies, newest first."""
    page = anomalies.find(unit(), **query)
    return {"anomalies": page.items, "total": page.total}


@blueprint.post("/monitoring/anomalies/<int:anomaly_id>/resolve")
@blueprint.arguments(ResolutionSchema, required=False)
@blueprint.response(200, AnomalySchema)
@route_traits(action=Action.UPDATE)
def resolve_anomaly(resolution: dict[str, str], anomaly_id: int) -> Anomaly:
    """Resolve an anomaly."""
    return anomalies.resolve(unit(), anomaly_id, **resolution)
