"""The security log, the addresses known to be friendly, and the bans given to fail2ban."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from core.pbx.events.tables import Level
from core.store.base import BigId, Table


class Incident(StrEnum):
    AUTH_FAILURE = "auth_failure"
    BRUTE_FORCE = "brute_force"
    BLOCKED = "blocked"
    SPARED = "spared"
    REFUSED = "refused"
    UNBLOCKED = "unblocked"
    BANNED = "banned"
    UNBANNED = "unbanned"


class SecurityEntry(Table):
    """`counts` marks a failure that has not yet been weighed for a ban."""

    __tablename__ = "security_entries"
    __table_args__ = (
        Index("ix_security_entries_timestamp", "timestamp", "id"),
        Index("ix_security_entries_ip", "ip", "counts", "timestamp"),
        {"sqlite_autoincrement": True},
    )

    id: Mapped[int] = mapped_column(BigId, primary_key=True)
    timestamp: Mapped[datetime]
    level: Mapped[Level]
    event: Mapped[Incident]
    ip: Mapped[str]
    details: Mapped[str]
    counts: Mapped[bool]


class KnownAddress(Table):
    """Where a gateway was found, or, with an empty `gateway`, where a phone logged in."""

    __tablename__ = "known_addresses"
    __table_args__ = (UniqueConstraint("ip", "gateway"),)

    id: Mapped[int] = mapped_column(BigId, primary_key=True)
    ip: Mapped[str]
    gateway: Mapped[str]
    seen_at: Mapped[datetime]


class JailBan(Table):
    """Outlives its blacklist entry, so that the ban is lifted however that entry went away."""

    __tablename__ = "fail2ban_bans"

    ip: Mapped[str] = mapped_column(primary_key=True)
    jail: Mapped[str] = mapped_column(primary_key=True)
