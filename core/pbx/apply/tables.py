"""The generations of the configuration, and what is known of the running switch."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import Index, text
from sqlalchemy.orm import Mapped, mapped_column

from core.store.base import BigId, Table

_IS_ACTIVE = text("state = 'active'")


class State(StrEnum):
    """`written` is in the folder but not confirmed by a switch; `waiting` lacks only a restart."""

    WRITTEN = "written"
    WAITING = "waiting"
    ACTIVE = "active"
    SUPERSEDED = "superseded"
    FAILED = "failed"
    SAVED = "saved"


class Generation(Table):
    """`configuration` and `document` are encrypted. A saved generation was never rendered."""

    __tablename__ = "generations"
    __table_args__ = (
        Index(
            "uq_generations_one_active",
            "state",
            unique=True,
            sqlite_where=_IS_ACTIVE,
            postgresql_where=_IS_ACTIVE,
        ),
        {"sqlite_autoincrement": True},
    )

    id: Mapped[int] = mapped_column(BigId, primary_key=True)
    state: Mapped[State]
    reason: Mapped[str]
    user: Mapped[str]
    created_at: Mapped[datetime]
    applied_at: Mapped[datetime | None]
    digest: Mapped[str]
    configuration: Mapped[str] = mapped_column(deferred=True)
    document: Mapped[str | None] = mapped_column(deferred=True)
    error: Mapped[dict[str, Any] | None]


class SwitchRecord(Table):
    """One row. `parts` is the encrypted ledger of the run of the switch called `core_uuid`.

    `refused` holds the listening settings with which a profile last failed to start.
    """

    __tablename__ = "switch_record"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    core_uuid: Mapped[str] = mapped_column(default="")
    parts: Mapped[str | None]
    refused: Mapped[dict[str, Any] | None]
