"""Outbound routes by pattern. Each is named by its place in the list, counted from 0."""

from core.audit.log import Action, Category
from core.errors import Invalid, NotFound
from core.pbx.telephony import editing, patterns, references, rows, stored
from core.pbx.telephony.editing import Changes, Subject
from core.pbx.telephony.snapshot import PatternRoute
from core.pbx.telephony.tables import PatternRouteRow
from core.store.unit import Unit


def create(unit: Unit, route: PatternRoute, position: int | None = None) -> None:
    """Without a position, or with one past the end, the route comes last."""
    stored.lock(unit)
    route = editing.checked(route)
    _refuse_idle_strip(route)
    references.require(unit, route)
    position = _place(unit, rows.write(unit, PatternRouteRow(), route), position)
    _subject(route).created(unit, position=position)


def update(unit: Unit, index: int, changes: Changes, position: int | None = None) -> None:
    stored.lock(unit)
    row = _row(unit, index)
    old = rows.item(unit, PatternRoute, row)
    new = editing.edited(old, changes)
    if (new.pattern, new.strip) != (old.pattern, old.strip):
        _refuse_idle_strip(new)
    references.require(unit, new)
    rows.write(unit, row, new)
    subject = _subject(new)
    subject.updated(unit, old, new)
    if position is not None and (position := _place(unit, row, position)) != index:
        details = f"Moved {subject.noun}: {subject.name}"
        editing.record(unit, Category.ROUTE, Action.UPDATE, details, position=position)


def delete(unit: Unit, index: int) -> None:
    stored.lock(unit)
    remove(unit, _row(unit, index))


def remove(unit: Unit, row: PatternRouteRow, **why: str) -> None:
    _subject(rows.item(unit, PatternRoute, row)).deleted(unit, **why)
    unit.session.delete(row)


def _refuse_idle_strip(route: PatternRoute) -> None:
    """Other phone systems take a count of digits here, which would silently remove nothing."""
    start = patterns.fixed_start(route.pattern)
    if not (start.startswith(route.strip) or route.strip.startswith(start)):
        cause = f"is the prefix to remove, not a count, and numbers that fit begin with {start}"
        raise Invalid.field("strip", cause)


def _subject(route: PatternRoute) -> Subject:
    return Subject(Category.ROUTE, "pattern route", f"{route.pattern} → {route.gateway}")


def _row(unit: Unit, index: int) -> PatternRouteRow:
    listed = rows.find(unit, PatternRouteRow)
    if index >= len(listed):
        raise NotFound(f"There is no pattern route {index}. They are counted from 0.")
    return listed[index]


def _place(unit: Unit, row: PatternRouteRow, position: int | None) -> int:
    listed = rows.find(unit, PatternRouteRow, PatternRouteRow.id != row.id)
    listed.insert(len(listed) if position is None else position, row)
    for at, each in enumerate(listed):
        each.position = at
    return row.position
