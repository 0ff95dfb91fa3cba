"""What an event says about an address: that it failed to get in, or that it belongs here."""

from dataclasses import dataclass
from datetime import datetime

from core.pbx.events.fields import Fields
from core.pbx.render.names import Direction, Refusal, Variable


@dataclass(frozen=True)
class Failure:
    """`forgeable`: one UDP packet causes it, so its sender need not be at `ip`."""

    at: datetime
    ip: str
    details: str
    forgeable: bool


@dataclass(frozen=True)
class Sighting:
    """`gateway` is empty for a phone."""

    ip: str
    gateway: str


def failure(event: Fields, now: datetime) -> Failure | None:
    def quoted(name: str) -> str:
        # The console takes whatever follows `user "` for a user's name.
        return '"' + event.text(name).replace('"', "'") + '"'

    forgeable = True
    if event.kind == "sofia::register_failure":
        ip, forgeable = event.address("network-ip"), False
        if event.text("registration-type") == "INVITE":
            details = f"Login refused for a call to {quoted('to-user')}"
        else:
            details = f"Login refused for user {quoted('to-user')}"
    elif event.kind == "sofia::wrong_call_state":
        ip, details = event.address("network_ip"), f"No password from user {quoted('from_user')}"
    elif _is_strangers_call(event):
        ip = event.address("Caller-Network-Addr")
        details = f"Call to {quoted('Caller-Destination-Number')} from an unknown source"
    else:
        return None
    return Failure(now, ip, details, forgeable) if ip else None


def sighting(event: Fields) -> Sighting | None:
    if event.kind == "sofia::register":
        ip = event.address("network-ip")
        return Sighting(ip, "") if ip else None
    ip = gateway = ""
    if event.kind == "sofia::gateway_state":
        ip, gateway = event.address("Register-Network-IP"), event.text("Gateway")
    elif event.kind == "CHANNEL_HANGUP_COMPLETE":
        ip = event.address("variable_sip_network_ip")
        if not event.is_calling_leg:
            gateway = event.variable("sip_gateway_name")
        elif event.variable(Variable.DIRECTION) == Direction.INBOUND:
            gateway = event.variable(Variable.GATEWAY)
    return Sighting(ip, gateway) if ip and gateway else None


def _is_strangers_call(event: Fields) -> bool:
    return (
        event.kind == "CHANNEL_HANGUP_COMPLETE"
        and event.is_calling_leg
        and event.variable(Variable.REFUSAL) == Refusal.UNKNOWN_SOURCE
    )
