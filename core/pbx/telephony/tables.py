"""The stored configuration. Columns are named like the fields in `snapshot.py`.

Rows keep the order of their ids. A `password` column holds the vault's token, or `""` for none.
"""

from datetime import datetime
from typing import Any

from sqlalchemy import Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, validates

from core.store.base import Table


class ItemRow(Table):
    __abstract__ = True

    id: Mapped[int] = mapped_column(primary_key=True, sort_order=-1)


class ExtensionRow(ItemRow):
    __tablename__ = "extensions"

    extension: Mapped[str] = mapped_column(unique=True)
    description: Mapped[str]
    enabled: Mapped[bool]


class UserRow(ItemRow):
    """`folded` is the name in lower case: the switch does not tell `Ann` from `ann`."""

    __abstract__ = True

    username: Mapped[str]
    folded: Mapped[str] = mapped_column(unique=True)
    extension: Mapped[str] = mapped_column(index=True)
    caller_id: Mapped[str]
    enabled: Mapped[bool]

    @validates("username")
    def _fold(self, _column: str, username: str) -> str:
        self.folded = username.lower()
        return username


class SipUserRow(UserRow):
    __tablename__ = "sip_users"

    password: Mapped[str]


class AclUserRow(UserRow):
    __tablename__ = "acl_users"

    ips: Mapped[list[str]]
    port: Mapped[int]


class GatewayRow(ItemRow):
    __tablename__ = "gateways"

    name: Mapped[str]
    folded: Mapped[str] = mapped_column(unique=True)
    host: Mapped[str]
    port: Mapped[int]
    username: Mapped[str]
    password: Mapped[str]
    register: Mapped[bool]
    transport: Mapped[str]
    auth_username: Mapped[str]
    from_user: Mapped[str]
    from_domain: Mapped[str]
    inbound_ips: Mapped[list[str]]
    type: Mapped[str]
    description: Mapped[str]
    enabled: Mapped[bool]

    @validates("name")
    def _fold(self, _column: str, name: str) -> str:
        self.folded = name.lower()
        return name


class InboundRouteRow(ItemRow):
    __tablename__ = "inbound_routes"
    __table_args__ = (UniqueConstraint("extension", "gateway", "to_gateway", "did"),)

    gateway: Mapped[str] = mapped_column(index=True)
    extension: Mapped[str]
    did: Mapped[str]
    to_gateway: Mapped[str]
    description: Mapped[str]
    enabled: Mapped[bool]


class UserRouteRow(ItemRow):
    __tablename__ = "user_routes"

    username: Mapped[str] = mapped_column(unique=True)
    gateway: Mapped[str]
    description: Mapped[str]
    enabled: Mapped[bool]


class PatternRouteRow(ItemRow):
    """The first route that fits wins, so these are ordered by `position`, and then by id."""

    __tablename__ = "pattern_routes"

    position: Mapped[int] = mapped_column(default=0)
    pattern: Mapped[str]
    gateway: Mapped[str]
    strip: Mapped[str]
    prepend: Mapped[str]
    description: Mapped[str]
    enabled: Mapped[bool]


class AddressRow(ItemRow):
    __abstract__ = True

    ip: Mapped[str] = mapped_column(unique=True)
    comment: Mapped[str] = mapped_column(default="")


class BlacklistRow(AddressRow):
    """Beside the address, what happened to it at run time. Only automatic entries expire."""

    __tablename__ = "blacklist"
    __table_args__ = (Index("ix_blacklist_expires_at", "expires_at"),)

    blocked_count: Mapped[int] = mapped_column(default=0)
    last_blocked: Mapped[datetime | None]
    expires_at: Mapped[datetime | None]
    fail2ban_banned: Mapped[bool] = mapped_column(default=False)
    fs_firewall_blocked: Mapped[bool] = mapped_column(default=False)


class WhitelistRow(AddressRow):
    __tablename__ = "whitelist"


class SectionRow(Table):
    """A part that exists once, such as `settings`. Without its row it has its defaults."""

    __tablename__ = "configuration_sections"

    name: Mapped[str] = mapped_column(primary_key=True)
    content: Mapped[dict[str, Any]]
