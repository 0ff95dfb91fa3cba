"""Campaigns, their executions, and a tenant's own templates."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import BigInteger, ForeignKey, Index, UniqueConstraint, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from core.hub.invoices.tables import Invoice
from core.hub.tenants.owned import OfCustomer, Owned
from core.store.base import BigId, Table

_IS_OPEN = text("ended_at IS NULL")


class Deed(StrEnum):
    EMAIL = "email"
    SMS = "sms"
    SUSPEND_SERVICE = "suspend_service"


class Progress(StrEnum):
    """An `EXHAUSTED` execution has taken every step, and still waits for the money."""

    PENDING = "pending"
    IN_PROGRESS = "in_progress"
    EXHAUSTED = "exhausted"
    COMPLETED = "completed"
    CANCELED = "canceled"


class Outcome(StrEnum):
    SENT = "sent"
    SUSPENDED = "suspended"
    FAILED = "failed"
    NOT_CONFIGURED = "not_configured"
    SKIPPED = "skipped"


class Campaign(Owned):
    """Each of the `actions` has a `type`, its `delay_days`, and a `template` if it is a notice."""

    __tablename__ = "dunning_campaigns"
    noun, id_name = "Dunning campaign", "campaign_id"

    name: Mapped[str]
    description: Mapped[str] = mapped_column(default="")
    trigger_after_days: Mapped[int]
    max_retries: Mapped[int] = mapped_column(default=3)
    retry_interval_days: Mapped[int] = mapped_column(default=3)
    actions: Mapped[list[Any]]
    exclusion_rules: Mapped[dict[str, Any]] = mapped_column(default=dict)
    priority: Mapped[int] = mapped_column(default=0)
    is_active: Mapped[bool] = mapped_column(default=True)


class Execution(OfCustomer):
    """It keeps the `actions` that its campaign had when it began."""

    __tablename__ = "dunning_executions"
    __table_args__ = (
        Index(
            "uq_dunning_executions_one_open",
            "invoice_id",
            unique=True,
            sqlite_where=_IS_OPEN,
            postgresql_where=_IS_OPEN,
        ),
    )
    noun, id_name = "Dunning execution", "execution_id"

    campaign_id: Mapped[str] = mapped_column(ForeignKey(Campaign.id), index=True)
    invoice_id: Mapped[str] = mapped_column(ForeignKey(Invoice.id), index=True)
    subscription_id: Mapped[str | None]
    status: Mapped[Progress]
    actions: Mapped[list[Any]]
    current_step: Mapped[int] = mapped_column(default=0)
    retry_count: Mapped[int] = mapped_column(default=0)
    currency: Mapped[str]
    outstanding_amount: Mapped[int] = mapped_column(BigInteger)
    recovered_amount: Mapped[int] = mapped_column(BigInteger, default=0)
    next_action_at: Mapped[datetime | None] = mapped_column(index=True)
    ended_at: Mapped[datetime | None]
    cancel_reason: Mapped[str | None]

    steps: Mapped[list["StepResult"]] = relationship(
        order_by="StepResult.id", viewonly=True, lazy="selectin"
    )

    @property
    def total_steps(self) -> int:
        return len(self.actions)


class StepResult(Table):
    __tablename__ = "dunning_steps"

    id: Mapped[int] = mapped_column(BigId, primary_key=True)
    execution_id: Mapped[str] = mapped_column(ForeignKey(Execution.id), index=True)
    step: Mapped[int]
    type: Mapped[Deed]
    outcome: Mapped[Outcome]
    detail: Mapped[str]
    at: Mapped[datetime]


class OwnTemplate(Owned):
    __tablename__ = "dunning_templates"
    __table_args__ = (UniqueConstraint("operator", "name"),)
    noun, id_name = "Template", "template_id"

    name: Mapped[str]
    subject: Mapped[str]
    body: Mapped[str]
