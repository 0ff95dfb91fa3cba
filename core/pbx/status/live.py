"""Asks the switch for its state. A switch that does not answer has no gateways, phones or calls.

The console drops a whole page when one of its requests fails, so only `condition` tells the cause.
"""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from adapters.freeswitch import ActiveCall, Registration, Switch, SwitchError
from core.pbx import apply
from core.pbx.calls import parties
from core.pbx.calls.tables import Way
from core.pbx.render import names
from core.pbx.render.names import Variable
from core.pbx.status.settings import STATUS_TIMEOUT_SECONDS
from core.service import Service

log = logging.getLogger(__name__)

Item = TypeVar("Item")

# The console paints only FAIL red, and would show these as still trying.
_FAILING = frozenset({"FAILED", "FAIL_WAIT", "TIMEOUT", "DOWN"})
_CALL_STATES = {"ACTIVE": "active", "HELD": "active", "UNHELD": "active", "EARLY": "early"}


@dataclass(frozen=True)
class Condition:
    """`problem` is None when the switch answers and both profiles run."""

    attached: bool
    connected: bool
    problem: str | None
    version: str | None = None


@dataclass(frozen=True)
class GatewayState:
    name: str
    state: str
    switch_state: str
    status: str


@dataclass(frozen=True)
class LiveCall:
    uuid: str
    direction: Way
    internal: bool
    caller_id: str
    destination: str
    gateway: str
    state: str
    seconds: int

    @property
    def duration(self) -> str:
        """The console cannot read hours, so the minutes run on past 59."""
        return f"{self.seconds // 60:02}:{self.seconds % 60:02}"


def condition(service: Service) -> Condition:
    try:
        if (switch := _connect(service)) is None:
            return Condition(False, False, "No switch is attached: SIPWRAPPER_ESL_URL is not set.")
        with switch:
            version = switch.version()
            down = [name for name in names.PROFILES if switch.profile(name) is None]
    except SwitchError as error:
        return Condition(True, False, str(error))
    problem = f"SIP profiles that are not running: {', '.join(down)}." if down else None
    return Condition(True, True, problem, version)


def gateways(service: Service) -> list[GatewayState]:
    return [
        GatewayState(it.name, "FAIL" if it.state in _FAILING else it.state, it.state, it.status)
        for it in sorted(_ask(service, Switch.gateways), key=lambda it: it.name)
    ]


def registrations(service: Service) -> list[Registration]:
    found = _ask(service, lambda switch: switch.registrations(names.INTERNAL_PROFILE))
    return sorted(found, key=lambda each: (each.user, each.ip, each.port))


def calls(service: Service) -> list[LiveCall]:
    def ask(switch: Switch) -> list[LiveCall]:
        # Each phone that rings is listed too, as a leg that is neither calling nor bridged.
        listed = [each for each in switch.calls() if each.direction == "inbound" or each.other_uuid]
        deadline = time.monotonic() + service.settings[STATUS_TIMEOUT_SECONDS]

        def variable(uuid: str, name: str) -> str:
            """A slow switch with many calls gets fewer questions instead of a longer wait."""
            is_in_time = time.monotonic() < deadline
            return switch.channel_variable(uuid, name) if uuid and is_in_time else ""

        now = service.now().timestamp()
        return [_live(each, variable, now) for each in listed]

    return _ask(service, ask)


def _live(call: ActiveCall, variable: Callable[[str, str], str], now: float) -> LiveCall:
    who = parties.of(partial(variable, call.uuid), call.caller_number, call.destination)
    answered_by = variable(call.other_uuid, Variable.EXTENSION) if len(who.rung) > 1 else ""
    return LiveCall(
        uuid=call.uuid,
        direction=Way.INBOUND if call.profile == names.EXTERNAL_PROFILE else who.direction,
        internal=who.internal,
        caller_id=who.caller_id,
        destination=who.destination(answered_by),
        gateway=who.gateway,
        state=_CALL_STATES.get(call.state, "ringing"),
        seconds=max(int(now - call.created_at.timestamp()), 0),
    )


def _connect(service: Service) -> Switch | None:
    return apply.attached(service, service.settings[STATUS_TIMEOUT_SECONDS])


def _ask(service: Service, question: Callable[[Switch], list[Item]]) -> list[Item]:
    try:
        if (switch := _connect(service)) is None:
            return []
        with switch:
            return question(switch)
    except SwitchError as error:
        log.debug("No live status: %s", error)
        return []
