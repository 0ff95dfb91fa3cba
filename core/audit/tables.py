"""Audit entries, their seals, and the host names that addresses resolved to."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import BigInteger, Index, text
from sqlalchemy.orm import Mapped, mapped_column

from core.store.base import BigId, Table

UNKNOWN = "unknown"
AWAITS_HOSTNAME = text("hostname IS NULL")
AWAITS_CHAIN = text("position IS NULL")


class Category(StrEnum):
    AUTH = "auth"
    USER = "user"
    GATEWAY = "gateway"
    ROUTE = "route"
    SECURITY = "security"
    CONFIG = "config"
    LICENSE = "license"
    SYSTEM = "system"
    CUSTOMER = "customer"
    SERVICE = "service"
    BILLING = "billing"


class Action(StrEnum):
    LOGIN = "login"
    LOGIN_FAILED = "login_failed"
    LOGIN_FORCE = "login_force"
    LOGOUT = "logout"
    LOGOUT_AUTO = "logout_auto"
    SESSION_EXPIRED = "session_expired"
    CREATE = "create"
    UPDATE = "update"
    DELETE = "delete"
    ENABLE = "enable"
    DISABLE = "disable"
    CONFIG_APPLY = "config_apply"
    CONFIG_IMPORT = "config_import"
    CONFIG_EXPORT = "config_export"
    LICENSE_ACTIVATE = "license_activate"
    LICENSE_DELETE = "license_delete"
    LICENSE_REFRESH = "license_refresh"
    SYSTEM_RESTART = "system_restart"
    DEMO_RESET = "demo_reset"
    EXPORT = "export"


class Entry(Table):
    """`hostname` is null until its look-up ends. `search_text` is what a search looks through.

    Triggers keep its tallies and its trigram index. A migration that rebuilds it must restore them.
    """

    __tablename__ = "audit_entries"
    __table_args__ = (
        Index("ix_audit_entries_timestamp", "timestamp", "id"),
        Index("ix_audit_entries_category", "category", "timestamp", "id"),
        Index("ix_audit_entries_action", "action", "timestamp", "id"),
        Index("ix_audit_entries_ip", "ip", "timestamp"),
        Index(
            "ix_audit_entries_awaiting",
            "ip",
            sqlite_where=AWAITS_HOSTNAME,
            postgresql_where=AWAITS_HOSTNAME,
        ),
        {"sqlite_autoincrement": True},
    )

    id: Mapped[int] = mapped_column(BigId, primary_key=True)
    timestamp: Mapped[datetime]
    category: Mapped[Category]
    action: Mapped[Action]
    user: Mapped[str]
    ip: Mapped[str]
    hostname: Mapped[str | None]
    user_agent: Mapped[str]
    details: Mapped[str]
    facts: Mapped[dict[str, Any] | None]
    success: Mapped[bool]
    request_id: Mapped[str]
    search_text: Mapped[str]

    def index(self) -> None:
        searched = (self.details, self.ip, self.hostname or "", self.user, self.action)
        self.search_text = "\n".join(searched).casefold()


class Seal(Table):
    """Written with its entry. `position` and `link` are null until a job puts it in the chain.

    `digest` signs what never changes; `state` signs the rest, or that retention took the entry.
    There is no foreign key, because a seal is what shows that its entry is missing.
    """

    __tablename__ = "audit_seals"
    __table_args__ = (
        Index(
            "ix_audit_seals_awaiting",
            "entry_id",
            sqlite_where=AWAITS_CHAIN,
            postgresql_where=AWAITS_CHAIN,
        ),
        Index(
            "uq_audit_seals_position",
            "position",
            unique=True,
            sqlite_where=text("position IS NOT NULL"),
            postgresql_where=text("position IS NOT NULL"),
        ),
    )

    entry_id: Mapped[int] = mapped_column(BigId, primary_key=True, autoincrement=False)
    digest: Mapped[str]
    state: Mapped[str]
    position: Mapped[int | None] = mapped_column(BigInteger)
    link: Mapped[str | None]


class Chain(Table):
    """The one row with both ends of the chain. `base` is the last position that retention took."""

    __tablename__ = "audit_chain"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    base: Mapped[int] = mapped_column(BigInteger)
    base_link: Mapped[str]
    head: Mapped[int] = mapped_column(BigInteger)
    head_link: Mapped[str]
    signature: Mapped[str]


class Hostname(Table):
    __tablename__ = "hostnames"

    ip: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str]
    expires_at: Mapped[datetime]
