"""Inbound routes and user routes: the two kinds that take a licensed connection."""

from dataclasses import dataclass, replace
from typing import Any

from core.audit.log import Category
from core.errors import Conflict, NotFound
from core.pbx.licensing import limit
from core.pbx.telephony import connections, editing, numbers, references, rows, stored
from core.pbx.telephony.connections import Route
from core.pbx.telephony.editing import Changes, Duplicate, Subject
from core.pbx.telephony.snapshot import InboundRoute, SwitchSettings, UserRoute
from core.pbx.telephony.tables import InboundRouteRow, UserRouteRow
from core.store.unit import Unit

RouteRow = InboundRouteRow | UserRouteRow


class AmbiguousRoute(Conflict):
    code = "ambiguous_route"


@dataclass(frozen=True)
class Added:
    """`shortage` says why a route that was to be on is stored disabled."""

    enabled: bool
    shortage: str = ""


def create(unit: Unit, route: Route) -> Added:
    stored.lock(unit)
    route = editing.checked(route)
    _check(unit, route, None)
    shortage = connections.shortage(unit) if route.enabled else ""
    if shortage:
        route = replace(route, enabled=False)
    rows.write(
        unit, InboundRouteRow() if isinstance(route, InboundRoute) else UserRouteRow(), route
    )
    why = {"code": limit.LicenseLimit.code} if shortage else {}
    subject(unit, route).created(unit, **facts(route), enabled=route.enabled, **why)
    return Added(route.enabled, shortage)


def update_inbound(unit: Unit, gateway: str, named: dict[str, str], changes: Changes) -> None:
    """Unless `named` says which route is meant, the body does, as in the console's requests."""
    stored.lock(unit)
    hints: dict[str, str] = {}
    if not named:
        named = {"extension": changes["extension"]} if "extension" in changes else {}
        hints = {name: changes[name] for name in ("did", "to_gateway") if name in changes}
    _update(unit, _inbound(unit, gateway, named, hints), changes)


def delete_inbound(unit: Unit, gateway: str, named: dict[str, str]) -> None:
    stored.lock(unit)
    remove(unit, _inbound(unit, gateway, named, {}))


def update_for_user(unit: Unit, username: str, changes: Changes) -> None:
    stored.lock(unit)
    _update(unit, _for_user(unit, username), changes)


def delete_for_user(unit: Unit, username: str) -> None:
    stored.lock(unit)
    remove(unit, _for_user(unit, username))


def remove(unit: Unit, row: RouteRow, **why: str) -> None:
    route = item(unit, row)
    subject(unit, route).deleted(unit, **facts(route), **why)
    unit.session.delete(row)


def item(unit: Unit, row: RouteRow) -> Route:
    if isinstance(row, InboundRouteRow):
        return rows.item(unit, InboundRoute, row)
    return rows.item(unit, UserRoute, row)


def of_user(unit: Unit, username: str) -> UserRouteRow | None:
    return rows.first(unit, UserRouteRow, UserRouteRow.username == username)


def twin(unit: Unit, route: Route, own: RouteRow | None) -> RouteRow | None:
    """The other stored route that this one would repeat."""
    if isinstance(route, UserRoute):
        return other if (other := of_user(unit, route.username)) is not own else None
    named = {"extension": route.extension, "to_gateway": route.to_gateway, "did": route.did}
    return next((row for row in _matching(unit, route.gateway, named) if row is not own), None)


def subject(unit: Unit, route: Route) -> Subject:
    """Both directions read `{extension} → {gateway}`; the entry's metadata tells them apart."""
    if isinstance(route, UserRoute):
        number = getattr(references.user(unit, route.username), "extension", "")
        name = f"{number or route.username} → {route.gateway}"
    elif route.to_gateway:
        name = f"{route.did} → {route.to_gateway}"
    else:
        name = f"{route.extension} → {route.gateway or 'any gateway'}"
    return Subject(Category.ROUTE, "route", name)


def facts(route: Route) -> dict[str, Any]:
    named = ("username", "gateway", "extension", "did", "to_gateway")
    direction = "inbound" if isinstance(route, InboundRoute) else "outbound"
    return {"direction": direction} | {it: vars(route)[it] for it in named if vars(route).get(it)}


def _update(unit: Unit, row: RouteRow, changes: Changes) -> None:
    old = item(unit, row)
    new = editing.edited(old, changes)
    _check(unit, new, row)
    if new.enabled and not old.enabled and (shortage := connections.shortage(unit)):
        raise limit.LicenseLimit(f"The route {subject(unit, new).name} stays disabled. {shortage}")
    rows.write(unit, row, new)
    subject(unit, new).updated(unit, old, new, **facts(new))


def _check(unit: Unit, route: Route, own: RouteRow | None) -> None:
    references.require(unit, route)
    if other := twin(unit, route, own):
        raise Duplicate(f"There is already the route {subject(unit, item(unit, other)).name}.")


def _for_user(unit: Unit, username: str) -> UserRouteRow:
    if row := of_user(unit, username):
        return row
    raise NotFound(f"There is no route for the user {username}.")


def _inbound(
    unit: Unit, gateway: str, named: dict[str, str], hints: dict[str, str]
) -> InboundRouteRow:
    found = _matching(unit, gateway, named)
    if len(found) > 1 and hints:
        found = _matching(unit, gateway, named | hints) or found
    sought = ", ".join(f"{name} '{it}'" for name, it in ({"gateway": gateway} | named).items())
    if not found:
        raise NotFound(f"There is no inbound route with {sought}.")
    if len(found) > 1:
        raise AmbiguousRoute(
            f"{len(found)} inbound routes have {sought}. Name one by extension, did and to_gateway."
        )
    return found[0]


def _matching(unit: Unit, gateway: str, named: dict[str, str]) -> list[InboundRouteRow]:
    """A `did` matches in any of its spellings."""
    exact = (getattr(InboundRouteRow, name) == it for name, it in named.items() if name != "did")
    found = rows.find(unit, InboundRouteRow, InboundRouteRow.gateway == gateway, *exact)
    if not found or "did" not in named:
        return found
    country = numbers.country(stored.section(unit, SwitchSettings).default_country_code)
    digits = country.did_digits(numbers.phone_number(named["did"].strip()) or named["did"])
    return [row for row in found if country.did_digits(row.did) == digits]
