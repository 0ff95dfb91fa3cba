"""The pbx's metrics. They tell of its licenses and its switch, so they need a key."""

from flask import Response

from webapp import monitoring
from webapp.blueprint import Blueprint
from webapp.pbx.guard import KEY_ALONE

blueprint = Blueprint("metrics", __name__, url_prefix="", guard=KEY_ALONE, description="Metrics")


@blueprint.get("/metrics")
@blueprint.doc(responses=monitoring.METRICS_RESPONSES)
def read_metrics() -> Response:
    """Read the metrics of all processes."""
    return monitoring.metrics()
