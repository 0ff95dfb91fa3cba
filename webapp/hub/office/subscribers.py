"""Routes of subscribers."""

from typing import Any

from core.audit.log import Category
from core.hub.services import lifecycle
from core.hub.services.provisioning import Order
from core.hub.subscribers import enrolment
from core.hub.subscribers.tables import Subscriber
from core.hub.tenants import owned
from schemas.hub.office import subscribers as schemas
from webapp import starting
from webapp.context import reading, unit
from webapp.hub.office import jobs
from webapp.hub.office.access import operator
from webapp.hub.office.shapes import listed, office_blueprint

blueprint = office_blueprint("subscribers", "/api/subscribers", Category.SERVICE, "subscribers")


@blueprint.post("")
@blueprint.arguments(schemas.NewSubscriberSchema)
@blueprint.response(201, schemas.SubscriberSchema)
@starting.starts_job
def create_subscriber(order: Order) -> Subscriber:
    """Create a subscriber.

    It comes with a service, through which it is activated, suspended and resumed.
    """
    return _read(jobs.provisioned(order)["subscriber_id"])


@blueprint.get("")
@blueprint.arguments(schemas.SubscriberQuerySchema, location="query")
@blueprint.response(200, schemas.SubscriberPageSchema)
def list_subscribers(query: dict[str, Any]) -> dict[str, Any]:
    """List subscribers."""
    return listed(Subscriber, query["listing"])


@blueprint.get("/<subscriber_id>")
@blueprint.response(200, schemas.SubscriberSchema)
def read_subscriber(subscriber_id: str) -> Subscriber:
    """Read a subscriber."""
    return _read(subscriber_id)


@blueprint.patch("/<subscriber_id>")
@blueprint.arguments(schemas.SubscriberEditSchema)
@blueprint.response(200, schemas.SubscriberSchema)
def change_subscriber(changes: dict[str, Any], subscriber_id: str) -> Subscriber:
    """Change a subscriber."""
    jobs.await_sync(enrolment.change(unit(), operator(), subscriber_id, changes))
    return _read(subscriber_id)


@blueprint.delete("/<subscriber_id>")
@blueprint.response(200, schemas.SubscriberSchema)
def terminate_subscriber(subscriber_id: str) -> Subscriber:
    """Terminate a subscriber and its service."""
    service = lifecycle.held_by_subscriber(unit(), operator(), subscriber_id)
    lifecycle.terminate(unit(), service, "The subscriber was removed")
    jobs.await_sync(service.subscriber)
    return _read(subscriber_id)


def _read(subscriber_id: str) -> Subscriber:
    return owned.get(reading(), Subscriber, operator(), subscriber_id)
