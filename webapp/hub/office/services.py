"""Routes of the service lifecycle."""

from collections.abc import Callable
from typing import Any

from core.audit.log import Action, Category
from core.hub.services import history, lifecycle
from core.hub.services.provisioning import Order
from core.hub.services.tables import Instance
from core.hub.tenants import owned
from schemas.hub.office import services as schemas
from webapp import starting
from webapp.blueprint import route_traits
from webapp.context import reading, unit
from webapp.hub.office import jobs
from webapp.hub.office.access import operator
from webapp.hub.office.shapes import listed, office_blueprint

blueprint = office_blueprint("services", "/api/services/lifecycle", Category.SERVICE, "services")


@blueprint.post("/provision")
@blueprint.arguments(schemas.ServiceOrderSchema)
@blueprint.response(201, schemas.ServiceInstanceSchema)
@starting.starts_job
def provision_service(order: Order) -> Instance:
    """Provision a service."""
    return _read(jobs.provisioned(order)["service_id"])


@blueprint.get("/instances")
@blueprint.arguments(schemas.ServiceQuerySchema, location="query")
@blueprint.response(200, schemas.ServiceInstancePageSchema)
def list_services(query: dict[str, Any]) -> dict[str, Any]:
    """List services."""
    return listed(Instance, query["listing"])


@blueprint.get("/<service_id>")
@blueprint.response(200, schemas.ServiceInstanceSchema)
def read_service(service_id: str) -> Instance:
    """Read a service."""
    return _read(service_id)


@blueprint.get("/<service_id>/events")
@blueprint.response(200, schemas.ServiceEventListSchema)
def list_events(service_id: str) -> dict[str, Any]:
    """List a service's events, oldest first."""
    return {"events": history.of(unit(), operator(), service_id)}


@blueprint.post("/<service_id>/activate")
@blueprint.response(200, schemas.ServiceInstanceSchema)
@route_traits(action=Action.ENABLE)
def activate_service(service_id: str) -> Instance:
    """Activate a service."""
    return _after(lifecycle.activate, service_id, {})


@blueprint.post("/<service_id>/suspend")
@blueprint.arguments(schemas.SuspensionSchema)
@blueprint.response(200, schemas.ServiceInstanceSchema)
@route_traits(action=Action.DISABLE)
def suspend_service(given: dict[str, Any], service_id: str) -> Instance:
    """Suspend a service."""
    return _after(lifecycle.suspend, service_id, given)


@blueprint.post("/<service_id>/resume")
@blueprint.arguments(schemas.ResumptionSchema)
@blueprint.response(200, schemas.ServiceInstanceSchema)
@route_traits(action=Action.ENABLE)
def resume_service(given: dict[str, Any], service_id: str) -> Instance:
    """Resume a service."""
    return _after(lifecycle.resume, service_id, given)


@blueprint.post("/<service_id>/terminate")
@blueprint.arguments(schemas.TerminationSchema)
@blueprint.response(200, schemas.ServiceInstanceSchema)
@route_traits(action=Action.DELETE)
def terminate_service(given: dict[str, Any], service_id: str) -> Instance:
    """Terminate a service."""
    return _after(lifecycle.terminate, service_id, given)


def _after(step: Callable[..., None], service_id: str, given: dict[str, Any]) -> Instance:
    service = lifecycle.held(unit(), operator(), service_id)
    step(unit(), service, **given)
    jobs.await_sync(service.subscriber)
    return _read(service_id)


def _read(service_id: str) -> Instance:
    return owned.get(reading(), Instance, operator(), service_id)
