"""This installation, and the leases that it holds."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import BigInteger
from sqlalchemy.orm import Mapped, mapped_column

from core.store.base import Table


class Installation(Table):
    """One row. `seal` signs all of it but `sequence`, which numbers the requests to the hub.

    `time_reached` is the latest time known to have come, noted when the clock read `clock_read`.
    """

    __tablename__ = "installation"

    id: Mapped[int] = mapped_column(primary_key=True)
    server_id: Mapped[str]
    has_held_license: Mapped[bool]
    trial_key: Mapped[str | None]
    trial_last_day: Mapped[date | None]
    time_reached: Mapped[datetime]
    clock_read: Mapped[datetime]
    seal: Mapped[str]
    sequence: Mapped[int] = mapped_column(BigInteger, default=0)


class HeldLicense(Table):
    """Rights come from the signed tokens alone: the last `grant`, and a `refusal` since then.

    `sequence` is that of the request last answered, `trouble` why a later one was not.
    `was_licensed` is what the audit log last said.
    """

    __tablename__ = "held_licenses"

    plain_key: Mapped[str] = mapped_column(primary_key=True)
    key: Mapped[str]
    grant: Mapped[dict[str, Any]]
    refusal: Mapped[dict[str, Any] | None]
    sequence: Mapped[int] = mapped_column(BigInteger)
    trouble: Mapped[str | None]
    was_licensed: Mapped[bool]
    added_at: Mapped[datetime]
