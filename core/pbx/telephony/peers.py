"""Keeps two ACL users who are both on from having the same address."""

from sqlalchemy import not_, select

from core.pbx.telephony.editing import Duplicate
from core.pbx.telephony.tables import AclUserRow, ExtensionRow
from core.store.unit import Unit


def refuse_shared_addresses(unit: Unit) -> None:
    """Call it after the change. A user whose extension is off counts as off."""
    off = select(ExtensionRow.extension).where(not_(ExtensionRow.enabled))
    active = select(AclUserRow.username, AclUserRow.ips).where(
        AclUserRow.enabled, AclUserRow.extension.not_in(off)
    )
    holders: dict[str, str] = {}
    for username, ips in unit.session.execute(active.order_by(AclUserRow.id)).all():
        for ip in ips:
            if (holder := holders.setdefault(ip, username)) != username:
                raise Duplicate(f"The ACL users {holder} and {username} cannot both have {ip}.")
