"""Keeps the enabled inbound and user routes, which a license counts, within its limit."""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import replace

from sqlalchemy import func, select

from core.pbx.licensing import limit
from core.pbx.telephony.snapshot import Configuration, InboundRoute, UserRoute
from core.pbx.telephony.tables import InboundRouteRow, UserRouteRow
from core.store.prepared import Prepared
from core.store.unit import Unit

Route = InboundRoute | UserRoute

_INBOUND = select(func.count()).where(InboundRouteRow.enabled).scalar_subquery()
_BY_USER = select(func.count()).where(UserRouteRow.enabled).scalar_subquery()
_COUNT = Prepared(select((_INBOUND + _BY_USER).label("used")))


def count(unit: Unit) -> int:
    unit.flush()
    return int(_COUNT.first(unit.connection).used)


def shortage(unit: Unit) -> str:
    """Why no further route can be on; empty if one can."""
    allowed = limit.allowance(unit)
    if allowed is None or (used := count(unit)) < allowed:
        return ""
    return f"Licensed connections: {allowed}, in use: {used}."


def within_limit(unit: Unit, wanted: Configuration, present: Configuration) -> Configuration:
    """`wanted`, with the routes off that the limit has no room for.

    A route that is on stays on, also with another gateway or another destination, as it does in
    an edit. The others take the free connections in their order.
    """
    allowed = limit.allowance(unit)
    if allowed is None:
        return wanted
    routes = _routes(wanted)
    waiting = {at: route for at, route in enumerate(routes) if route.enabled}
    asked = len(waiting)
    running = [route for route in _routes(present) if route.enabled]
    for identity in (_whole, _local_end, _gateway_end):
        running = _pair_off(running, waiting, identity)
    free = max(0, allowed - (asked - len(waiting)))
    off = set(list(waiting)[free:])
    first = len(wanted.inbound_routes)
    return replace(
        wanted,
        inbound_routes=tuple(
            replace(route, enabled=False) if at in off else route
            for at, route in enumerate(wanted.inbound_routes)
        ),
        user_routes=tuple(
            replace(route, enabled=False) if at in off else route
            for at, route in enumerate(wanted.user_routes, first)
        ),
    )


def _routes(configuration: Configuration) -> list[Route]:
    return [*configuration.inbound_routes, *configuration.user_routes]


def _pair_off(
    running: list[Route], waiting: dict[int, Route], identity: Callable[[Route], Hashable]
) -> list[Route]:
    """Take from `waiting` the routes that continue a running one. Return those not continued."""
    spare = Counter(map(identity, running))
    for at, route in list(waiting.items()):
        if spare[key := identity(route)]:
            spare[key] -= 1
            del waiting[at]
    left = []
    for route in running:
        if spare[key := identity(route)]:
            spare[key] -= 1
            left.append(route)
    return left


def _whole(route: Route) -> Hashable:
    return _local_end(route), _gateway_end(route)


def _local_end(route: Route) -> Hashable:
    if isinstance(route, UserRoute):
        return route.username
    return route.extension, route.to_gateway


def _gateway_end(route: Route) -> Hashable:
    return route.gateway if isinstance(route, UserRoute) else (route.gateway, route.did)
