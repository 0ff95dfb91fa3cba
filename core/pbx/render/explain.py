"""Which way a call would go, found by following the steps that the dialplan is rendered from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from core.errors import NotFound
from core.pbx.render import access_lists, inbound, names, outbound
from core.pbx.render.active import Active, contact_key
from core.pbx.render.directory import variables as user_variables
from core.pbx.render.names import Refusal, Variable
from core.pbx.render.steps import (
    ComesFrom,
    ComesFromHost,
    Condition,
    DialOut,
    Equals,
    Matches,
    Refuse,
    Ring,
    Step,
)
from core.pbx.telephony import rules
from core.pbx.telephony.snapshot import AclUser, Configuration


@dataclass(frozen=True)
class Call:
    """From a `user`, a `gateway`, or whoever is at `source_ip`.

    Without a `source_ip`, a user or a gateway is taken to call from where it may.
    """

    number: str
    user: str = ""
    gateway: str = ""
    source_ip: str = ""


@dataclass(frozen=True)
class Target:
    """A user who rings, or a gateway and the number that it is sent."""

    user: str = ""
    extension: str = ""
    gateway: str = ""
    number: str = ""


@dataclass(frozen=True)
class Explanation:
    """A call is either refused, or has a route and targets."""

    reasons: tuple[str, ...]
    refusal: str = ""
    direction: str = ""
    number: str = ""
    route: str = ""
    targets: tuple[Target, ...] = ()
    caller_id: str = ""


BLOCKED = "blocked"
CALLER_OFF = "caller_off"


def explain(configuration: Configuration, call: Call) -> Explanation:
    """Raises `NotFound` for an unknown user or gateway."""
    active = Active(configuration)
    if call.source_ip and not (call.user or call.gateway):
        peer = access_lists.ip_user_at(active, call.source_ip)
        if peer is not None:
            return _from_user(active, Call(call.number, peer.username, "", call.source_ip))
    return _from_user(active, call) if call.user else _from_outside(active, call)


def _from_user(active: Active, call: Call) -> Explanation:
    known = {each.username for each in active.configuration.users}
    if call.user not in known | {each.username for each in active.configuration.acl_users}:
        raise NotFound(f"There is no user {call.user}.")
    user = active.users.get(call.user)
    if user is None:
        return Explanation((f"User {call.user} or its extension is off.",), CALLER_OFF)
    walk = _Walk(active, call.source_ip, user_variables(active, user))
    if isinstance(user, AclUser):
        if call.source_ip and access_lists.ip_user_at(active, call.source_ip) is not user:
            why = f"{call.source_ip} is blacklisted, or is not an address of user {call.user}."
            return Explanation((why,), BLOCKED)
        if not active.not_blacklisted(user.ips):
            return Explanation((f"Every address of user {call.user} is blacklisted.",), BLOCKED)
    elif call.source_ip:
        if not walk.comes_from(names.PHONES_ACL):
            why = f"{call.source_ip} is blacklisted, or is missing from the whitelist."
            return Explanation((why,), BLOCKED)
        # The address decides before any password is asked for.
        if peer := access_lists.ip_user_at(active, call.source_ip):
            walk.variables = user_variables(active, peer)
            walk.reasons.append(f"Calls from {call.source_ip} count as user {peer.username}'s.")
    walk.variables[outbound.DESTINATION] = call.number
    return walk.follow(outbound.user_steps(active))


def _from_outside(active: Active, call: Call) -> Explanation:
    walk = _Walk(active, call.source_ip, {inbound.TO_USER: call.number})
    if call.gateway:
        if all(each.name != call.gateway for each in active.configuration.gateways):
            raise NotFound(f"There is no gateway {call.gateway}.")
        gateway = active.gateways.get(call.gateway)
        if gateway is None:
            return Explanation((f"Gateway {call.gateway} is off.",), CALLER_OFF)
        walk.variables[inbound.CLAIMED_GATEWAY] = gateway.name
        if gateway.registers:
            walk.variables[inbound.REQUEST_PARAMS] = contact_key(gateway)
        if not call.source_ip:
            walk.variables[Variable.GATEWAY] = gateway.name
    if call.source_ip and not walk.comes_from(names.PROVIDERS_ACL):
        return Explanation((f"{call.source_ip} is blacklisted.",), BLOCKED)
    return walk.follow(inbound.inbound_steps(active))


@dataclass
class _Walk:
    active: Active
    source_ip: str
    variables: dict[str, str]
    reasons: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._lists = access_lists.sip_lists(self.active)
        self._capture = ""

    def comes_from(self, access_list: str) -> bool:
        return self._lists[access_list].allows(self.source_ip)

    def follow(self, steps: Iterable[Step]) -> Explanation:
        for step in steps:
            if all(map(self._holds, step.conditions)):
                for name, value in step.sets.items():
                    self.variables[name] = value.replace("$1", self._capture)
                self.reasons += filter(None, [step.why])
                if step.outcome is not None:
                    return self._explanation(step.outcome)
        raise AssertionError("the last step of a context always decides")

    def _value(self, variable: str) -> str:
        return self.variables.get(variable, "")

    def _holds(self, condition: Condition) -> bool:
        match condition:
            case Equals(variable, text):
                return self._value(variable) == text
            case Matches(variable, expression):
                found = re.fullmatch(expression, self._value(variable), re.ASCII)
                self._capture = found[1] if found and found.lastindex else ""
                return found is not None
            case ComesFrom(access_list):
                return self.comes_from(access_list)
            case ComesFromHost(_):
                return False

    def _explanation(self, outcome: Ring | DialOut | Refuse) -> Explanation:
        targets: list[Target] = []
        refusal = caller_id = ""
        match outcome:
            case Ring(users, forwards):
                targets += (Target(name, self.active.users[name].extension) for name in users)
                targets += (Target(gateway=name, number=number) for name, number in forwards)
                caller_id = self._value("effective_caller_id_number")
            case DialOut():
                gateway, number = self._value(Variable.GATEWAY), self._value(Variable.SENT)
                targets.append(Target(gateway=gateway, number=number))
                caller_id = self._value(Variable.CALLER_NUMBER)
            case Refuse(refusal):
                hosts = (gateway.host for gateway in self.active.gateways.values())
                if refusal == Refusal.UNKNOWN_SOURCE and not all(map(rules.is_address, hosts)):
                    self.reasons.append("Host names were not looked up, as the switch would do.")
        return Explanation(
            reasons=tuple(self.reasons),
            refusal=str(refusal),
            direction=str(self._value(Variable.DIRECTION)),
            number=self._value(Variable.NUMBER),
            route="" if refusal else self._value(Variable.ROUTE),
            targets=tuple(targets),
            caller_id=caller_id,
        )
