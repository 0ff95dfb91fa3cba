"""Licenses, their seats, the log of their checks, and the keys that leases are signed with."""

from datetime import date, datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import BigInteger, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from core.hub.customers.tables import Customer
from core.leases import Tier
from core.store.base import BigId, Table


class Status(StrEnum):
    """`EXPIRED` is stored only when set by hand; see `License.standing`."""

    ACTIVE = "active"
    SUSPENDED = "suspended"
    PENDING_RENEWAL = "pending_renewal"
    EXPIRED = "expired"


class SeatKind(StrEnum):
    DEVICE = "device"
    GUILD = "guild"
    PBX = "pbx"


class Check(StrEnum):
    ACTIVATE = "activate"
    VERIFY = "verify"
    HEARTBEAT = "heartbeat"


def standing(status: Status, expires_at: datetime | None, now: datetime) -> Status:
    is_past = expires_at is not None and expires_at.date() < now.date()
    return Status.EXPIRED if is_past and status is not Status.SUSPENDED else status


class License(Table):
    """It is valid through the whole day of `expires_at`, UTC, or for ever without one.

    `version` binds it to that major version. `details` holds what only one API knows of.
    """

    __tablename__ = "licenses"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    key: Mapped[str]
    plain_key: Mapped[str] = mapped_column(unique=True)
    customer_id: Mapped[int] = mapped_column(ForeignKey(Customer.id), index=True)
    client_name: Mapped[str]
    tier: Mapped[Tier]
    status: Mapped[Status]
    max_connections: Mapped[int]
    max_seats: Mapped[int]
    version: Mapped[str]
    plan: Mapped[str | None]
    subscriber_id: Mapped[str | None]
    renewal_code: Mapped[str | None]
    details: Mapped[dict[str, Any]] = mapped_column(default=dict)
    expires_at: Mapped[datetime | None] = mapped_column(index=True)
    created_at: Mapped[datetime]
    updated_at: Mapped[datetime]

    customer: Mapped[Customer] = relationship()
    seats: Mapped[list["Seat"]] = relationship(order_by="Seat.id", viewonly=True)

    @property
    def last_day(self) -> date | None:
        return self.expires_at.date() if self.expires_at else None

    def standing(self, now: datetime) -> Status:
        return standing(self.status, self.expires_at, now)

    def holds(self, now: datetime) -> bool:
        return self.standing(now) not in (Status.SUSPENDED, Status.EXPIRED)

    @property
    def type(self) -> str:
        if self.tier is Tier.TRIAL:
            return "trial"
        return "subscription" if self.expires_at else "perpetual"

    @property
    def issued_at(self) -> datetime:
        """A license that came from another system may be older than its row."""
        stated = self.details.get("issued_at")
        return datetime.fromisoformat(stated) if stated else self.created_at

    @property
    def taken_seats(self) -> list["Seat"]:
        return [seat for seat in self.seats if seat.active]

    def days_remaining(self, now: datetime) -> int:
        return max((self.last_day - now.date()).days, 0) if self.last_day else 0


class Seat(Table):
    """A device, a guild or a pbx on a license. A freed seat stays, with `active` off.

    `serial`, `confirmed_serial`, `spent_serial` and `sequence` serve `seats._follow_serials`,
    which sets `shared_at` when two installations use the seat.
    """

    __tablename__ = "seats"
    __table_args__ = (UniqueConstraint("license_id", "holder"), {"sqlite_autoincrement": True})

    id: Mapped[int] = mapped_column(primary_key=True)
    license_id: Mapped[int] = mapped_column(ForeignKey(License.id, ondelete="CASCADE"))
    kind: Mapped[SeatKind]
    holder: Mapped[str]
    name: Mapped[str] = mapped_column(default="")
    app_version: Mapped[str] = mapped_column(default="")
    ip: Mapped[str] = mapped_column(default="")
    active: Mapped[bool]
    activated_at: Mapped[datetime]
    last_seen_at: Mapped[datetime]
    serial: Mapped[int] = mapped_column(BigInteger, default=0)
    confirmed_serial: Mapped[int] = mapped_column(BigInteger, default=0)
    spent_serial: Mapped[int] = mapped_column(BigInteger, default=0)
    sequence: Mapped[int] = mapped_column(BigInteger, default=0)
    shared_at: Mapped[datetime | None]


class SeatOrder(Table):
    """The newest activation or release that a holder has sent, so that a late one is ignored."""

    __tablename__ = "seat_orders"

    license_id: Mapped[int] = mapped_column(
        ForeignKey(License.id, ondelete="CASCADE"), primary_key=True
    )
    holder: Mapped[str] = mapped_column(primary_key=True)
    sequence: Mapped[int] = mapped_column(BigInteger)


class Verification(Table):
    """One check of a key, good or not. It outlives its license, so `license_id` binds nothing."""

    __tablename__ = "verifications"
    __table_args__ = (Index("ix_verifications_plain_key", "plain_key", "at"),)

    id: Mapped[int] = mapped_column(BigId, primary_key=True)
    at: Mapped[datetime] = mapped_column(index=True)
    action: Mapped[Check]
    license_id: Mapped[int | None]
    license_key: Mapped[str]
    plain_key: Mapped[str]
    kind: Mapped[SeatKind]
    holder: Mapped[str]
    device_id: Mapped[str]
    ip: Mapped[str]
    refusal: Mapped[str | None]
    took_seat: Mapped[bool]


class AnnouncedExpiry(Table):
    """The license's expiry has been announced. The row goes when it is extended."""

    __tablename__ = "announced_expiries"

    license_id: Mapped[int] = mapped_column(
        ForeignKey(License.id, ondelete="CASCADE"), primary_key=True
    )


class SigningKey(Table):
    """The newest one signs. `endorsement` is its predecessor's word for it."""

    __tablename__ = "signing_keys"

    id: Mapped[int] = mapped_column(primary_key=True)
    public_key: Mapped[str]
    encrypted_private_key: Mapped[str]
    endorsement: Mapped[dict[str, Any] | None]
    created_at: Mapped[datetime]
