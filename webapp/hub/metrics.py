"""The hub's metrics. They need no key, so none of them may tell of a customer."""

from flask import Response

from webapp import monitoring
from webapp.blueprint import Blueprint, open_route

blueprint = Blueprint("metrics", __name__, url_prefix="", description="Metrics")


@blueprint.get("/metrics")
@blueprint.doc(responses=monitoring.METRICS_RESPONSES)
@open_route
def read_metrics() -> Response:
    """Read the metrics of all processes."""
    return monitoring.metrics()
