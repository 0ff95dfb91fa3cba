"""FreeSWITCH, reached over its Event Socket."""

from adapters.freeswitch.address import EslAddress
from adapters.freeswitch.errors import (
    CommandFailed,
    SwitchError,
    SwitchUnreachable,
    TooYoungToRestart,
    UnsafeArgument,
)
from adapters.freeswitch.events import Event, EventStream
from adapters.freeswitch.replies import ActiveCall, GatewayStatus, ProfileStatus, Registration
from adapters.freeswitch.switch import Switch

__all__ = [
    "ActiveCall",
    "CommandFailed",
    "EslAddress",
    "Event",
    "EventStream",
    "GatewayStatus",
    "ProfileStatus",
    "Registration",
    "Switch",
    "SwitchError",
    "SwitchUnreachable",
    "TooYoungToRestart",
    "UnsafeArgument",
]
