"""Makes routes and defaults follow what they name, or go with it, so that none dangles."""

from dataclasses import replace

from sqlalchemy import or_, update

from core.pbx.telephony import pattern_routes, routes, rows, sections, stored
from core.pbx.telephony.snapshot import RouteDefaults
from core.pbx.telephony.tables import InboundRouteRow, PatternRouteRow, UserRouteRow
from core.store.unit import Unit


def follow_gateway(unit: Unit, old: str, new: str) -> None:
    """It is still the same gateway, so its own audit entry tells all."""
    for column in (
        InboundRouteRow.gateway,
        InboundRouteRow.to_gateway,
        UserRouteRow.gateway,
        PatternRouteRow.gateway,
    ):
        unit.session.execute(update(column.class_).where(column == old).values({column: new}))
    defaults = stored.section(unit, RouteDefaults)
    if defaults.gateway == old:
        stored.write_section(unit, replace(defaults, gateway=new))


def drop_gateway(unit: Unit, name: str) -> None:
    because = f"gateway {name} was deleted"
    at_either_end = or_(InboundRouteRow.gateway == name, InboundRouteRow.to_gateway == name)
    for inbound in rows.find(unit, InboundRouteRow, at_either_end):
        routes.remove(unit, inbound, because=because)
    for by_user in rows.find(unit, UserRouteRow, UserRouteRow.gateway == name):
        routes.remove(unit, by_user, because=because)
    for by_pattern in rows.find(unit, PatternRouteRow, PatternRouteRow.gateway == name):
        pattern_routes.remove(unit, by_pattern, because=because)
    if stored.section(unit, RouteDefaults).gateway == name:
        sections.update(unit, RouteDefaults, {"gateway": ""}, because=because)


def follow_extension(unit: Unit, old: str, new: str) -> None:
    because = f"extension {old} became {new}"
    for row in rows.find(unit, InboundRouteRow, InboundRouteRow.extension == old):
        _redirect(unit, row, because, extension=new)
    if stored.section(unit, RouteDefaults).extension == old:
        sections.update(unit, RouteDefaults, {"extension": new}, because=because)


def drop_extension(unit: Unit, number: str) -> None:
    because = f"extension {number} was deleted"
    for row in rows.find(unit, InboundRouteRow, InboundRouteRow.extension == number):
        routes.remove(unit, row, because=because)
    if stored.section(unit, RouteDefaults).extension == number:
        sections.update(unit, RouteDefaults, {"extension": ""}, because=because)


def follow_user(unit: Unit, old: str, new: str) -> None:
    if row := routes.of_user(unit, old):
        _redirect(unit, row, f"user {old} became {new}", username=new)


def drop_user(unit: Unit, username: str) -> None:
    if row := routes.of_user(unit, username):
        routes.remove(unit, row, because=f"user {username} was deleted")


def _redirect(unit: Unit, row: routes.RouteRow, because: str, **end: str) -> None:
    """If that makes two routes the same, one goes: never an enabled one for a disabled one."""
    old = routes.item(unit, row)
    new = replace(old, **end)  # type: ignore[arg-type]
    if twin := routes.twin(unit, new, row):
        goes = twin if row.enabled and not twin.enabled else row
        routes.remove(unit, goes, because=because)
        if goes is row:
            return
        unit.flush()
    rows.write(unit, row, new)
    routes.subject(unit, new).updated(unit, old, new, **routes.facts(new), because=because)
