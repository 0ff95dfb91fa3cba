"""Service instances and their events."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from core.hub.licenses.tables import License
from core.hub.subscribers.tables import Subscriber
from core.hub.tenants.owned import OfCustomer, new_id
from core.store.base import BigId, Table

LICENSED_TYPE = "sip_wrapper"


class Stage(StrEnum):
    """`PENDING` is provisioned and waits to be activated."""

    PROVISIONING = "provisioning"
    PENDING = "pending"
    ACTIVE = "active"
    SUSPENDED = "suspended"
    TERMINATED = "terminated"
    FAILED = "failed"


class Ground(StrEnum):
    MANUAL = "manual"
    FRAUD = "fraud"
    DUNNING = "dunning"


class Instance(OfCustomer):
    """`unpaid_invoices` are those for which dunning holds it suspended.

    `license_withheld`: the service suspended its license, and so may resume it.
    """

    __tablename__ = "services"
    __table_args__ = (UniqueConstraint("operator", "service_identifier"),)
    noun, id_name = "Service instance", "service_id"

    service_identifier: Mapped[str]
    service_type: Mapped[str]
    service_name: Mapped[str]
    plan_id: Mapped[str | None]
    subscription_id: Mapped[str]
    service_config: Mapped[dict[str, Any]]
    installation_address: Mapped[str | None]
    installation_scheduled_date: Mapped[datetime | None]
    status: Mapped[Stage]
    failure_reason: Mapped[str | None]
    suspension_kind: Mapped[Ground | None]
    suspension_reason: Mapped[str | None]
    termination_reason: Mapped[str | None]
    unpaid_invoices: Mapped[list[str]] = mapped_column(default=list)
    license_id: Mapped[int | None] = mapped_column(ForeignKey(License.id), index=True)
    license_withheld: Mapped[bool] = mapped_column(default=False)
    subscriber_id: Mapped[str | None] = mapped_column(ForeignKey(Subscriber.id))
    provisioned_at: Mapped[datetime | None]
    activated_at: Mapped[datetime | None]
    suspended_at: Mapped[datetime | None]
    resumed_at: Mapped[datetime | None]
    terminated_at: Mapped[datetime | None]

    license: Mapped[License | None] = relationship(lazy="selectin")
    subscriber: Mapped[Subscriber | None] = relationship(lazy="selectin")

    @property
    def synced(self) -> bool:
        return self.subscriber is None or self.subscriber.synced

    @property
    def provisioning_status(self) -> str:
        if self.status is Stage.FAILED:
            return "rolled_back" if self.synced else "rolling_back"
        return "completed" if self.provisioned_at else "in_progress"

    @property
    def license_key(self) -> str | None:
        return self.license.key if self.license and self.provisioned_at else None


class ServiceEvent(Table):
    __tablename__ = "service_events"

    position: Mapped[int] = mapped_column(BigId, primary_key=True)
    id: Mapped[str] = mapped_column(default=new_id)
    service_id: Mapped[str] = mapped_column(ForeignKey(Instance.id), index=True)
    event_type: Mapped[str]
    occurred_at: Mapped[datetime]
    actor: Mapped[str]
    facts: Mapped[dict[str, Any]]
