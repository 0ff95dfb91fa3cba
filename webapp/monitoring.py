"""Routes for monitors: readiness, and the answer that each service gives at `/metrics`."""

from flask import Response
from prometheus_client import CONTENT_TYPE_LATEST

from core.monitoring import readiness, scrape
from schemas.monitoring import ReadySchema
from webapp import context
from webapp.blueprint import Blueprint, open_route

blueprint = Blueprint("readiness", __name__, description="Readiness")

_TEXT = {"text/plain": {"schema": {"type": "string"}}}
METRICS_RESPONSES = {"200": {"description": "Prometheus' text format.", "content": _TEXT}}


@blueprint.get("/ready")
@blueprint.response(200, ReadySchema)
@open_route
def read_readiness() -> dict[str, str]:
    """Tell whether jobs get done.

    If not, the answer is 503 `not_ready`, whose `problems` holds `no_worker`, `unserved_queue`,
    `no_clock` or `no_broker`.
    """
    context.commit()
    readiness.require(context.service())
    return {"status": "ready"}


def metrics() -> Response:
    context.commit()
    return Response(scrape.text(context.service()), content_type=CONTENT_TYPE_LATEST)
