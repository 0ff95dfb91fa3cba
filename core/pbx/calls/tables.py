"""Calls that have ended, and who picked up those that have not."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column

from core.store.base import BigId, Table


class Way(StrEnum):
    """A call between extensions is outbound for its caller, and is marked `internal`."""

    INBOUND = "inbound"
    OUTBOUND = "outbound"


class Outcome(StrEnum):
    ANSWERED = "answered"
    MISSED = "missed"
    BUSY = "busy"
    FAILED = "failed"


class Call(Table):
    """`uuid` is the calling leg's. `duration` counts the seconds from the answer."""

    __tablename__ = "calls"
    # With all three columns, the statistics never read the table itself.
    __table_args__ = (Index("ix_calls_start_time", "start_time", "gateway", "direction"),)

    id: Mapped[int] = mapped_column(BigId, primary_key=True)
    uuid: Mapped[str] = mapped_column(unique=True)
    direction: Mapped[Way]
    internal: Mapped[bool]
    caller_id: Mapped[str]
    destination: Mapped[str]
    number: Mapped[str]
    gateway: Mapped[str]
    user: Mapped[str]
    start_time: Mapped[datetime]
    duration: Mapped[int]
    result: Mapped[Outcome]
    hangup_cause: Mapped[str]


class Pickup(Table):
    """The calling leg knows which extensions rang, but not which of them answered."""

    __tablename__ = "call_pickups"

    call_uuid: Mapped[str] = mapped_column(primary_key=True)
    extension: Mapped[str]
    answered_at: Mapped[datetime]
