"""Address pools, subscribers, and how much of each RADIUS session has been counted."""

from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from ipaddress import IPv4Address

from sqlalchemy import BigInteger, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from core.hub.tenants.owned import OfCustomer, Owned
from core.store.base import Table


class Pool(Owned):
    """It has a `cidr` of its own, or else a prefix or a range in NetBox."""

    __tablename__ = "ip_pools"
    __table_args__ = (UniqueConstraint("operator", "name"),)
    noun, id_name = "IP pool", "pool_id"

    name: Mapped[str]
    cidr: Mapped[str | None]
    reserved: Mapped[int]
    netbox_prefix_id: Mapped[int | None]
    netbox_range_id: Mapped[int | None]


class Access(StrEnum):
    PENDING = "pending"
    ACTIVE = "active"
    SUSPENDED = "suspended"
    TERMINATED = "terminated"


class Subscriber(OfCustomer):
    """What NetBox and RADIUS should hold. They do once `synced_revision` has reached `revision`.

    `held_name` and `address` are given up only when a terminated subscriber is gone from both.
    `radius_claimed`: the rows of this name in RADIUS are ours to change.
    """

    __tablename__ = "subscribers"
    __table_args__ = (UniqueConstraint("pool_id", "address"),)
    noun, id_name = "Subscriber", "subscriber_id"

    service_id: Mapped[str]
    service_type: Mapped[str]
    subscription_id: Mapped[str]
    username: Mapped[str]
    held_name: Mapped[str | None] = mapped_column(unique=True)
    encrypted_password: Mapped[str]
    status: Mapped[Access]
    download_mbps: Mapped[int | None]
    upload_mbps: Mapped[int | None]
    price_per_gb: Mapped[Decimal]
    pool_id: Mapped[str | None] = mapped_column(ForeignKey(Pool.id))
    address: Mapped[int | None] = mapped_column(BigInteger)
    radius_claimed: Mapped[bool] = mapped_column(default=False)
    radius_created: Mapped[bool] = mapped_column(default=False)
    revision: Mapped[int] = mapped_column(default=1)
    synced_revision: Mapped[int] = mapped_column(default=0)
    job_id: Mapped[str | None]
    counted_at: Mapped[datetime]
    terminated_at: Mapped[datetime | None]

    pool: Mapped[Pool | None] = relationship(lazy="selectin")

    @property
    def static_ipv4(self) -> str | None:
        return None if self.address is None else str(IPv4Address(self.address))

    @property
    def synced(self) -> bool:
        return self.synced_revision == self.revision


class CountedSession(Table):
    """The running total of a RADIUS session that is already in usage records."""

    __tablename__ = "counted_sessions"

    id: Mapped[str] = mapped_column(primary_key=True)
    octets: Mapped[int] = mapped_column(BigInteger)
    until: Mapped[datetime]
