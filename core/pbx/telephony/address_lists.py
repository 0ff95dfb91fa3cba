"""The blacklist and the whitelist, as a person edits them."""

from contextlib import suppress
from dataclasses import dataclass

from core.audit.log import Action, Category
from core.errors import Invalid, NotFound
from core.pbx.telephony import editing, rows, rules, stored
from core.pbx.telephony.editing import Changes, Duplicate, Subject
from core.pbx.telephony.snapshot import AutoBlacklist, Fail2ban, ListedAddress
from core.pbx.telephony.tables import AddressRow, BlacklistRow, WhitelistRow
from core.store.unit import Unit

_BLOCKS_EVERY_CALL = (
    "must not be the whole internet: the blacklist wins over the whitelist, so no call would go "
    "through. To admit only listed phones, switch the whitelist on"
)


@dataclass(frozen=True)
class Whitelist:
    enabled: bool
    entries: list[WhitelistRow]


@dataclass(frozen=True)
class Security:
    blacklist: list[BlacklistRow]
    whitelist: Whitelist
    auto_blacklist: AutoBlacklist
    fail2ban: Fail2ban


def overview(unit: Unit) -> Security:
    """The blacklist grows by itself, so its newest entries come first."""
    return Security(
        rows.find(unit, BlacklistRow)[::-1],
        Whitelist(stored.whitelist_enabled(unit), rows.find(unit, WhitelistRow)),
        stored.section(unit, AutoBlacklist),
        stored.section(unit, Fail2ban),
    )


def add(unit: Unit, table: type[AddressRow], ip: str, comment: str = "") -> None:
    """`ip` holds addresses or networks joined by `|`. All are added, or none.

    One that is listed already takes the comment, if there is one, and no longer expires.
    """
    stored.lock(unit)
    for address in _addresses(ip):
        if table is BlacklistRow and address.endswith("/0"):
            raise Invalid.field("ip", _BLOCKS_EVERY_CALL)
        entry = editing.checked(ListedAddress(address, comment))
        row = rows.first(unit, table, table.ip == address)
        if row is None:
            rows.write(unit, table(), entry)
        elif isinstance(row, BlacklistRow) and row.expires_at:
            row.expires_at, row.comment = None, comment
        else:
            update(unit, table, address, {"comment": comment or row.comment})
            continue
        details = f"Added to {table.__tablename__}: {address}"
        editing.record(unit, Category.SECURITY, Action.CREATE, details)


def update(unit: Unit, table: type[AddressRow], ip: str, changes: Changes) -> None:
    stored.lock(unit)
    row = _row(unit, table, ip)
    old = rows.item(unit, ListedAddress, row)
    new = editing.edited(old, changes)
    if new.ip != old.ip and rows.first(unit, table, table.ip == new.ip):
        raise Duplicate(f"{new.ip} is on the {table.__tablename__} already.")
    rows.write(unit, row, new)
    subject = Subject(Category.SECURITY, f"{table.__tablename__} entry", new.ip)
    subject.updated(unit, old, new, **editing.renamed(old.ip, new.ip))


def remove(unit: Unit, table: type[AddressRow], ip: str) -> None:
    stored.lock(unit)
    row = _row(unit, table, ip)
    unit.session.delete(row)
    details = f"Removed from {table.__tablename__}: {row.ip}"
    editing.record(unit, Category.SECURITY, Action.DELETE, details)


def switch_whitelist(unit: Unit, enabled: bool) -> None:
    stored.lock(unit)
    if enabled != stored.whitelist_enabled(unit):
        stored.write_whitelist_enabled(unit, enabled)
        Subject(Category.SECURITY, "whitelist mode").switched(unit, enabled)


def _addresses(joined: str) -> tuple[str, ...]:
    given = [part.strip() for part in joined.split("|") if part.strip()]
    if not given:
        raise Invalid.field("ip", "must hold an address or a network")
    try:
        return rules.networks(given)
    except ValueError as error:
        raise Invalid.field("ip", str(error)) from None


def _row(unit: Unit, table: type[AddressRow], ip: str) -> AddressRow:
    with suppress(ValueError):
        if row := rows.first(unit, table, table.ip == rules.network(ip)):
            return row
    raise NotFound(f"{ip} is not on the {table.__tablename__}.")
