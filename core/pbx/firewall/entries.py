"""Finds entries of the blacklist."""

from ipaddress import ip_address, ip_network

from sqlalchemy import or_, select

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


def covering(unit: Unit, ip: str) -> BlacklistRow | None:
    """The narrowest entry that holds an address."""
    address = ip_address(ip)
    prefixes = range(address.max_prefixlen)
    names = [str(ip_network((address, prefix), strict=False)) for prefix in prefixes]
    holding = select(BlacklistRow).where(or_(BlacklistRow.ip == ip, BlacklistRow.ip.in_(names)))
    found = unit.session.scalars(holding)
    return max(found, key=lambda entry: ip_network(entry.ip).prefixlen, default=None)
