"""The event log, the events already taken in, and the listeners that are connected."""

from datetime import UTC, datetime, timedelta
from enum import StrEnum

from sqlalchemy import BigInteger
from sqlalchemy.orm import Mapped, mapped_column

from core.store.base import Table

EPOCH = datetime.fromtimestamp(0, UTC)


class Level(StrEnum):
    DEBUG = "debug"
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


class EventLine(Table):
    """`position` is the time in microseconds, raised where needed so that it only ever grows."""

    __tablename__ = "event_lines"

    position: Mapped[int] = mapped_column(BigInteger, primary_key=True, autoincrement=False)
    type: Mapped[str]
    level: Mapped[Level]
    text: Mapped[str]

    @property
    def timestamp(self) -> float:
        return self.position / 1_000_000

    @property
    def moment(self) -> datetime:
        return EPOCH + timedelta(microseconds=self.position)


class EventLogState(Table):
    """One row. Without it, the log runs and is empty."""

    __tablename__ = "event_log_state"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    running: Mapped[bool]
    last_position: Mapped[int] = mapped_column(BigInteger)


class SeenEvent(Table):
    """Every listener gets every event. The one that adds its key here records it."""

    __tablename__ = "seen_events"

    key: Mapped[str] = mapped_column(primary_key=True)
    seen_at: Mapped[datetime] = mapped_column(index=True)


class Link(Table):
    """A listener's connection to the switch, confirmed every few seconds."""

    __tablename__ = "listener_links"

    listener: Mapped[str] = mapped_column(primary_key=True)
    seen_at: Mapped[datetime]
