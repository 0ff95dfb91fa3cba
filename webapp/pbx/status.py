"""Routes that show the switch and the host as they are now."""

from typing import Any

from adapters import host
from adapters.freeswitch import Registration
from core.pbx.status import live
from core.service import Service
from schemas.pbx.status import GatewayStateSchema, HostSchema, LiveCallsSchema, RegistrationSchema
from webapp import context
from webapp.blueprint import Blueprint

blueprint = Blueprint(
    "status", __name__, description="Live status. The lists are empty while the switch is away"
)


def _service() -> Service:
    """No connection to the store is held while the switch is waited for."""
    context.commit()
    return context.service()


@blueprint.get("/gateways/status")
@blueprint.response(200, GatewayStateSchema(many=True))
def list_gateway_states() -> list[live.GatewayState]:
    """List the gateways that the switch runs."""
    return live.gateways(_service())


@blueprint.get("/registrations")
@blueprint.response(200, RegistrationSchema(many=True))
def list_registrations() -> list[Registration]:
    """List the registered phones."""
    return live.registrations(_service())


@blueprint.get("/active-calls")
@blueprint.response(200, LiveCallsSchema)
def list_active_calls() -> dict[str, Any]:
    """List the calls in progress."""
    calls = live.calls(_service())
    return {"calls": calls, "count": len(calls)}


@blueprint.get("/system/info")
@blueprint.response(200, HostSchema)
def read_system_info() -> host.Host:
    """Measure the host that serves the API."""
    context.commit()
    return host.measure()
