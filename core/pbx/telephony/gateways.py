"""Adds, edits and deletes gateways."""

from dataclasses import replace

from core.audit.log import Category
from core.errors import NotFound
from core.pbx.telephony import consistency, dependents, editing, fields, references, rows, stored
from core.pbx.telephony.editing import Changes, Duplicate, Subject
from core.pbx.telephony.snapshot import Configuration, Gateway, SwitchSettings
from core.pbx.telephony.tables import GatewayRow
from core.store.unit import Unit


def listed(unit: Unit) -> list[Gateway]:
    return list(rows.items(unit, Gateway, GatewayRow))


def create(unit: Unit, gateway: Gateway) -> None:
    stored.lock(unit)
    gateway = editing.checked(gateway)
    _check(unit, gateway, None)
    rows.write(unit, GatewayRow(), gateway)
    _subject(gateway.name).created(unit)


def update(unit: Unit, name: str, changes: Changes) -> None:
    """Another name is a rename, which the routes follow."""
    stored.lock(unit)
    row = _row(unit, name)
    old = rows.item(unit, Gateway, row)
    new = editing.edited(old, changes)
    if _has_login(old) and not _has_login(new) and not changes.get("password"):
        # An empty password means "keep", so this is the way to be rid of one.
        new = replace(new, password="")
    _check(unit, new, row)
    rows.write(unit, row, new)
    if new.name != name:
        dependents.follow_gateway(unit, name, new.name)
    _subject(new.name).updated(unit, old, new, **editing.renamed(name, new.name))


def delete(unit: Unit, name: str) -> None:
    stored.lock(unit)
    row = _row(unit, name)
    dependents.drop_gateway(unit, name)
    unit.session.delete(row)
    _subject(name).deleted(unit)


def _has_login(gateway: Gateway) -> bool:
    return bool(gateway.username or gateway.auth_username)


def _subject(name: str) -> Subject:
    return Subject(Category.GATEWAY, "gateway", name)


def _row(unit: Unit, name: str) -> GatewayRow:
    row = references.gateway(unit, name)
    if row is None or row.name != name:
        raise NotFound(f"There is no gateway {name}.")
    return row


def _check(unit: Unit, gateway: Gateway, own: GatewayRow | None) -> None:
    if (other := references.gateway(unit, gateway.name)) and other is not own:
        raise Duplicate(f"There is already a gateway {other.name}.")
    alone = Configuration(gateways=(gateway,), settings=stored.section(unit, SwitchSettings))
    if flaws := consistency.problems(alone):
        raise fields.refusal(flaws)
