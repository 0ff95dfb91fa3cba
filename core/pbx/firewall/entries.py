"""Finds entries of the blacklist."""

from collections.abc import Iterable, Iterator
from ipaddress import ip_address, ip_network

from sqlalchemy import select

from core.errors import NotFound
from core.pbx.telephony.tables import BlacklistRow
from core.store.unit import Unit


class NotBlacklisted(NotFound):
    code = "not_blacklisted"


def named(unit: Unit, ip: str) -> BlacklistRow | None:
    return unit.session.scalar(select(BlacklistRow).where(BlacklistRow.ip == ip))


def required(unit: Unit, ip: str) -> BlacklistRow:
    if entry := named(unit, ip):
        return entry
    raise NotBlacklisted(f"{ip} is not on the blacklist. Add it there first.")


def covering(unit: Unit, ips: Iterable[str]) -> dict[str, BlacklistRow]:
    """The narrowest entry that holds each address. One that is not blacklisted is left out."""
    networks = unit.session.scalars(select(BlacklistRow.ip).where(BlacklistRow.ip.contains("/")))
    prefixes = sorted({int(each.rpartition("/")[2]) for each in networks}, reverse=True)
    names = {ip: [ip, *_networks_around(ip, prefixes)] for ip in ips}
    wanted = BlacklistRow.ip.in_({name for each in names.values() for name in each})
    rows = {row.ip: row for row in unit.session.scalars(select(BlacklistRow).where(wanted))}
    return {ip: rows[name] for ip, each in names.items() for name in reversed(each) if name in rows}


def _networks_around(ip: str, prefixes: list[int]) -> Iterator[str]:
    address = ip_address(ip)
    for prefix in prefixes:
        if prefix < address.max_prefixlen:
            yield str(ip_network((address, prefix), strict=False))
