"""Looks up what a route may name, and refuses a name that leads nowhere."""

from core.errors import Invalid
from core.pbx.telephony import rows
from core.pbx.telephony.tables import AclUserRow, ExtensionRow, GatewayRow, SipUserRow, UserRow
from core.store.unit import Unit

USER_TABLES: tuple[type[UserRow], ...] = (SipUserRow, AclUserRow)


def user(unit: Unit, username: str) -> UserRow | None:
    """The SIP or ACL user of this name, case aside."""
    found = (rows.first(unit, table, table.folded == username.lower()) for table in USER_TABLES)
    return next(filter(None, found), None)


def users_on(unit: Unit, number: str) -> list[UserRow]:
    return [row for it in USER_TABLES for row in rows.find(unit, it, it.extension == number)]


def extension(unit: Unit, number: str) -> ExtensionRow | None:
    return rows.first(unit, ExtensionRow, ExtensionRow.extension == number)


def is_extension(unit: Unit, number: str) -> bool:
    """A user's number is an extension even if nobody has added it as one."""
    return bool(number and (extension(unit, number) or users_on(unit, number)))


def gateway(unit: Unit, name: str) -> GatewayRow | None:
    """The gateway of this name, case aside."""
    return rows.first(unit, GatewayRow, GatewayRow.folded == name.lower())


def require(unit: Unit, route: object) -> None:
    """Check each gateway, extension and user that a route or the defaults name."""
    named = vars(route)
    for field in ("gateway", "to_gateway"):
        if (name := named.get(field)) and getattr(gateway(unit, name), "name", None) != name:
            raise Invalid.field(field, f"there is no gateway {name}")
    if (number := named.get("extension")) and not is_extension(unit, number):
        raise Invalid.field("extension", f"there is no extension {number}")
    if (name := named.get("username")) and getattr(user(unit, name), "username", None) != name:
        raise Invalid.field("username", f"there is no user {name}")
