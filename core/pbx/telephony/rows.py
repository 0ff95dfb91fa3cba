"""Turns rows into the snapshot's items and back. Passwords are encrypted on the way."""

from dataclasses import fields
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Select, select

from core.pbx.telephony.tables import ItemRow, PatternRouteRow
from core.store.unit import Unit

Item = TypeVar("Item")
Row = TypeVar("Row", bound=ItemRow)


def _names(kind: Any) -> tuple[str, ...]:
    return tuple(each.name for each in fields(kind))


def _order(table: type[ItemRow]) -> list[Any]:
    return [PatternRouteRow.position, table.id] if table is PatternRouteRow else [table.id]


def _item(unit: Unit, kind: type[Item], values: dict[str, Any]) -> Item:
    if values.get("password"):
        values["password"] = unit.service.vault.decrypt(values["password"])
    for name in ("ips", "inbound_ips"):
        if name in values:
            values[name] = tuple(values[name])
    return kind(**values)


def item(unit: Unit, kind: type[Item], row: ItemRow) -> Item:
    return _item(unit, kind, {name: getattr(row, name) for name in _names(kind)})


def items(unit: Unit, kind: type[Item], table: type[ItemRow]) -> tuple[Item, ...]:
    """A whole table, without the cost of an ORM object for each row."""
    names = _names(kind)
    query: Select[*tuple[Any, ...]] = select(*(getattr(table, name) for name in names))
    found = unit.session.execute(query.order_by(*_order(table))).all()
    return tuple(_item(unit, kind, dict(zip(names, row, strict=True))) for row in found)


def columns(unit: Unit, item: object) -> dict[str, Any]:
    values = dict(vars(item))
    if values.get("password"):
        values["password"] = unit.service.vault.encrypt(values["password"])
    for name in ("ips", "inbound_ips"):
        if name in values:
            values[name] = list(values[name])
    return values


def write(unit: Unit, row: Row, item: object) -> Row:
    """Make a new or stored row hold the item."""
    for name, value in columns(unit, item).items():
        setattr(row, name, value)
    return unit.insert(row)


def find(unit: Unit, table: type[Row], *conditions: ColumnElement[bool]) -> list[Row]:
    return list(unit.session.scalars(select(table).where(*conditions).order_by(*_order(table))))


def first(unit: Unit, table: type[Row], *conditions: ColumnElement[bool]) -> Row | None:
    return unit.session.scalar(select(table).where(*conditions).limit(1))
