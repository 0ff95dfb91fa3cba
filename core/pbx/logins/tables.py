"""The open login, and the browsers that lost theirs."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import Index, text
from sqlalchemy.orm import Mapped, mapped_column

from core.caller import Role
from core.store.base import Table

IS_OPEN = text("standing = 'open'")


class Standing(StrEnum):
    OPEN = "open"
    FORCED_OUT = "forced_out"
    IDLE = "idle"
    EXPIRED = "expired"


class Login(Table):
    """`browser` is a digest of key, address and User-Agent: all that tells browsers apart."""

    __tablename__ = "logins"
    __table_args__ = (
        Index(
            "uq_logins_one_open",
            "standing",
            unique=True,
            sqlite_where=IS_OPEN,
            postgresql_where=IS_OPEN,
        ),
    )

    browser: Mapped[str] = mapped_column(primary_key=True)
    standing: Mapped[Standing]
    user: Mapped[str]
    role: Mapped[Role]
    ip: Mapped[str]
    user_agent: Mapped[str]
    logged_in_at: Mapped[datetime]
    used_at: Mapped[datetime]
