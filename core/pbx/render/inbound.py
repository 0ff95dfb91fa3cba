"""Where a call from outside goes: first which gateway sent it, then which route takes it."""

from collections.abc import Iterator

from core.pbx.render import markup, names
from core.pbx.render.active import Active, contact_key, source_addresses
from core.pbx.render.names import Direction, Refusal, Variable
from core.pbx.render.outbound import normalising
from core.pbx.render.steps import (
    ComesFrom,
    ComesFromHost,
    Condition,
    Equals,
    Matches,
    Refuse,
    Ring,
    Step,
)
from core.pbx.telephony import rules
from core.pbx.telephony.snapshot import Gateway, InboundRoute

REQUEST_USER = "sip_req_user"
REQUEST_PARAMS = "sip_req_params"
TO_USER = "sip_to_user"
CLAIMED_GATEWAY = "sip_gateway"


def inbound_steps(active: Active) -> Iterator[Step]:
    # A provider that calls the registered address has the number only in the To header.
    yield from normalising(active, REQUEST_USER)
    yield from normalising(active, TO_USER)
    groups = _groups(active)
    dids: dict[str, list[str]] = {}
    for gateway, digits in filter(all, groups):
        dids.setdefault(gateway, []).append(digits)
    yield from _recognising(active, dids)
    yield Step(
        "The call comes from no gateway that is on.",
        (Equals(Variable.GATEWAY, ""),),
        outcome=Refuse(Refusal.UNKNOWN_SOURCE),
    )
    yield Step("", (), {Variable.DIRECTION: Direction.INBOUND})
    for gateway, digits in sorted(groups, key=lambda key: (not key[1], not key[0], key[0])):
        yield from _route(active, gateway, digits, groups[gateway, digits])
    extension = active.configuration.defaults.extension
    if users := active.extensions.get(extension):
        yield Step(
            "No inbound route fits, so the default extension rings.",
            sets={Variable.ROUTE: "default_extension", Variable.CALLEE: extension},
            outcome=Ring(tuple(user.username for user in users)),
        )
    yield Step(
        "No inbound route fits, and no default extension can ring.",
        outcome=Refuse(Refusal.NO_ROUTE),
    )


def _groups(active: Active) -> dict[tuple[str, str], list[InboundRoute]]:
    """The routes that can take a call, by gateway and number. Each group rings together."""
    groups: dict[tuple[str, str], list[InboundRoute]] = {}
    for route in active.configuration.inbound_routes:
        has_source = route.gateway in active.gateways if route.gateway else bool(route.did)
        if route.extension:
            has_target = bool(active.extensions.get(route.extension))
        else:
            has_target = bool(route.did) and route.to_gateway in active.gateways
        if route.enabled and has_source and has_target:
            key = (route.gateway, active.country.did_digits(route.did))
            groups.setdefault(key, []).append(route)
    return groups


def _dialled(*numbers: str) -> Matches:
    return Matches(Variable.NUMBER, rf"\+?(?:{'|'.join(numbers)})")


def _recognising(active: Active, dids: dict[str, list[str]]) -> Iterator[Step]:
    """Accounts at one provider share its addresses, so the surest sign of each comes first."""
    gateways = active.gateways

    def step(gateway: Gateway, sign: str, *conditions: Condition) -> Step:
        why = f"The call is from gateway {gateway.name}, by {sign}."
        unknown = Equals(Variable.GATEWAY, "")
        return Step(why, (unknown, *conditions), {Variable.GATEWAY: gateway.name})

    def by_address(gateway: Gateway, sign: str, *conditions: Condition) -> Iterator[Step]:
        if source_addresses(gateway):
            yield step(gateway, sign, *conditions, ComesFrom(names.gateway_acl(gateway.name)))
        else:
            yield step(gateway, sign, *conditions, ComesFromHost(gateway.host))

    for each in gateways.values():
        if each.registers:
            pinned = [ComesFrom(names.gateway_acl(each.name))] if each.inbound_ips else []
            key = Matches(REQUEST_PARAMS, f"(?:.*;)?{contact_key(each)}(?:;.*)?")
            yield step(each, "the address that it registered", key, *pinned)
    for name, each in gateways.items():
        yield from by_address(each, "its name and address", Equals(CLAIMED_GATEWAY, name))
    for name, numbers in dids.items():
        for batch in markup.batches(numbers):
            yield from by_address(gateways[name], "its address and the number", _dialled(*batch))
    for each in gateways.values():
        if each.username:
            yield from by_address(each, "its address and user", Equals(TO_USER, each.username))
    # Known addresses go first, to spare their calls a DNS look-up.
    for each in sorted(gateways.values(), key=lambda each: not rules.is_address(each.host)):
        yield from by_address(each, "its address")


def _route(active: Active, gateway: str, digits: str, routes: list[InboundRoute]) -> Iterator[Step]:
    conditions: list[Condition] = [Equals(Variable.GATEWAY, gateway)] if gateway else []
    if digits:
        conditions.append(_dialled(digits))
    extensions = list(dict.fromkeys(route.extension for route in routes if route.extension))
    users = (user.username for each in extensions for user in active.extensions[each])
    forwards = {
        route.to_gateway: active.country.normalise(route.did) or route.did
        for route in routes
        if not route.extension
    }
    number = f"the number {routes[0].did}" if digits else "any number"
    source = f"gateway {gateway}" if gateway else "any gateway"
    sets: dict[str, str] = {Variable.ROUTE: "inbound_route"}
    if extensions:
        sets[Variable.CALLEE] = ",".join(extensions)
    if not gateway:
        for name in forwards:
            yield Step(
                f"The route for {number} would send the call back to gateway {name}.",
                (Equals(Variable.GATEWAY, name), *conditions),
                outcome=Refuse(Refusal.NO_ROUTE),
            )
    ring = Ring(tuple(users), tuple(forwards.items()))
    yield Step(f"An inbound route takes {number} from {source}.", tuple(conditions), sets, ring)
