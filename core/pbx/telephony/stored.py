"""Reads and replaces the stored configuration as a whole, or one of its single sections."""

from typing import Any, TypeVar

from sqlalchemy import delete, insert, select

from core.pbx.telephony import connections, consistency, fields, rows, snapshot, tables
from core.pbx.telephony.snapshot import Configuration
from core.pbx.telephony.tables import BlacklistRow, ItemRow, SectionRow
from core.store.unit import Unit

Section = TypeVar("Section")

LISTS: dict[str, tuple[type, type[ItemRow]]] = {
    "extensions": (snapshot.Extension, tables.ExtensionRow),
    "users": (snapshot.SipUser, tables.SipUserRow),
    "acl_users": (snapshot.AclUser, tables.AclUserRow),
    "gateways": (snapshot.Gateway, tables.GatewayRow),
    "inbound_routes": (snapshot.InboundRoute, tables.InboundRouteRow),
    "user_routes": (snapshot.UserRoute, tables.UserRouteRow),
    "pattern_routes": (snapshot.PatternRoute, tables.PatternRouteRow),
    "blacklist": (snapshot.ListedAddress, tables.BlacklistRow),
    "whitelist": (snapshot.ListedAddress, tables.WhitelistRow),
}
SECTIONS: dict[type, str] = {
    snapshot.RouteDefaults: "defaults",
    snapshot.SwitchSettings: "settings",
    snapshot.AutoBlacklist: "auto_blacklist",
    snapshot.Fail2ban: "fail2ban",
    snapshot.Company: "company",
    snapshot.Invoice: "invoice",
}
_WHITELIST_MODE = "whitelist_mode"


def lock(unit: Unit) -> None:
    """Changes take turns, since their rules span tables. Take it before any other lock."""
    unit.lock("configuration")


def read(unit: Unit) -> Configuration:
    """Everything, with passwords in clear. In a writing unit it stays true until the commit."""
    if unit.connection.engine is unit.service.store.writer:
        lock(unit)
    parts: dict[str, Any] = {name: listed(unit, name) for name in LISTS}
    parts |= {name: section(unit, kind) for kind, name in SECTIONS.items()}
    return Configuration(**parts, whitelist_enabled=whitelist_enabled(unit))


def replace(unit: Unit, configuration: Configuration) -> Configuration:
    """Store all of it or raise `Invalid`, and return it as stored: routes may have come in off.

    The audit entry and the apply are the caller's.
    """
    if flaws := consistency.problems(configuration):
        raise fields.refusal(flaws)
    present = read(unit)
    wanted = connections.within_limit(unit, fields.checked(configuration), present)
    for name, (_, table) in LISTS.items():
        if getattr(wanted, name) != getattr(present, name):
            _replace_list(unit, table, getattr(wanted, name))
    for name in SECTIONS.values():
        write_section(unit, getattr(wanted, name))
    write_whitelist_enabled(unit, wanted.whitelist_enabled)
    return wanted


def listed(unit: Unit, name: str) -> tuple[Any, ...]:
    """One list of the configuration: `listed(unit, "user_routes")`."""
    return rows.items(unit, *LISTS[name])


def section(unit: Unit, kind: type[Section]) -> Section:
    """One part that exists once: `section(unit, SwitchSettings)`."""
    return kind(**_content(unit, SECTIONS[kind]))


def write_section(unit: Unit, value: object) -> None:
    _write_content(unit, SECTIONS[type(value)], vars(value))


def whitelist_enabled(unit: Unit) -> bool:
    return bool(_content(unit, _WHITELIST_MODE).get("enabled"))


def write_whitelist_enabled(unit: Unit, enabled: bool) -> None:
    _write_content(unit, _WHITELIST_MODE, {"enabled": enabled})


def _content(unit: Unit, name: str) -> dict[str, Any]:
    return unit.connection.scalar(select(SectionRow.content).where(SectionRow.name == name)) or {}


def _write_content(unit: Unit, name: str, content: dict[str, Any]) -> None:
    adding = unit.upsert(SectionRow).values(name=name, content=content)
    unit.connection.execute(
        adding.on_conflict_do_update(index_elements=["name"], set_={"content": content})
    )


def _replace_list(unit: Unit, table: type[ItemRow], items: tuple[object, ...]) -> None:
    new = [rows.columns(unit, item) for item in items]
    if "folded" in table.__table__.c:
        for values in new:
            values["folded"] = (values.get("name") or values["username"]).lower()
    if table is BlacklistRow:
        new = _with_run_time_facts(unit, new)
    unit.session.execute(delete(table))
    if new:
        unit.connection.execute(insert(table), new)


def _with_run_time_facts(unit: Unit, entries: list[dict[str, Any]]) -> list[dict[str, Any]]:
    fresh = {
        "blocked_count": 0,
        "last_blocked": None,
        "expires_at": None,
        "fail2ban_banned": False,
        "fs_firewall_blocked": False,
    }
    facts = select(BlacklistRow.ip, *(getattr(BlacklistRow, name) for name in fresh))
    known = {row.ip: row._asdict() for row in unit.connection.execute(facts.with_for_update())}
    return [known.get(entry["ip"], fresh) | entry for entry in entries]
