"""Finds customers, licenses and devices by a part of their text, in any letter case."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, func, or_, select

from core import leases
from core.hub.customers.tables import Customer
from core.hub.licenses.tables import License, Seat
from core.store.unit import Page, Unit


class Entity(StrEnum):
    CUSTOMER = "customer"
    LICENSE = "license"
    DEVICE = "device"


@dataclass(frozen=True)
class Hit:
    type: Entity
    id: int
    title: str
    subtitle: str
    url: str


def everything(unit: Unit, text: str, *, type: Entity | None = None, limit: int) -> Page[Hit]:
    """Customers first, then licenses, then devices. No text finds nothing."""
    hits: list[Hit] = []
    total = 0
    for entity, finder in _FINDERS.items():
        if text and type in (None, entity):
            page = finder(unit, text, limit - len(hits))
            hits, total = hits + page.items, total + page.total
    return Page(hits, total)


def customers(unit: Unit, text: str, limit: int, offset: int = 0) -> Page[Customer]:
    query = select(Customer).where(_within(text, Customer.name, Customer.email, Customer.reference))
    return unit.page(query.order_by(func.lower(Customer.name), Customer.id), limit, offset)


def _customers(unit: Unit, text: str, limit: int) -> Page[Hit]:
    page = customers(unit, text, limit)
    hits = [
        Hit(Entity.CUSTOMER, it.id, it.name, it.email, f"/customer/edit/{it.id}")
        for it in page.items
    ]
    return Page(hits, page.total)


def _licenses(unit: Unit, text: str, limit: int) -> Page[Hit]:
    fits = _within(text, License.client_name)
    if plain := leases.plain_key(text):
        fits |= License.plain_key.contains(plain, autoescape=True)
    page = unit.page(select(License).where(fits).order_by(License.id.desc()), limit, 0)
    hits = []
    for it in page.items:
        subtitle = f"{it.client_name} - {it.standing(unit.now).replace('_', ' ').capitalize()}"
        hits.append(Hit(Entity.LICENSE, it.id, it.key, subtitle, f"/license/edit/{it.id}"))
    return Page(hits, page.total)


def _devices(unit: Unit, text: str, limit: int) -> Page[Hit]:
    query = select(Seat).where(_within(text, Seat.name, Seat.holder))
    page = unit.page(query.order_by(Seat.active.desc(), Seat.id.desc()), limit, 0)
    hits = [
        Hit(Entity.DEVICE, it.id, it.name or it.holder, it.holder, f"/license/edit/{it.license_id}")
        for it in page.items
    ]
    return Page(hits, page.total)


def _within(text: str, *columns: Any) -> ColumnElement[bool]:
    return or_(*(column.icontains(text, autoescape=True) for column in columns))


_FINDERS: dict[Entity, Callable[[Unit, str, int], Page[Hit]]] = {
    Entity.CUSTOMER: _customers,
    Entity.LICENSE: _licenses,
    Entity.DEVICE: _devices,
}
