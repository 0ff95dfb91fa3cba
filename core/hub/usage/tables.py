"""Usage records, their aggregates, and thresholds."""

from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import Any

from sqlalchemy import BigInteger, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from core.hub import money
from core.hub.tenants.owned import OfCustomer, Owned


class Billing(StrEnum):
    PENDING = "pending"
    BILLED = "billed"


class Record(OfCustomer):
    """`invoice_id` may be that of another system's invoice, so it binds nothing."""

    __tablename__ = "usage_records"
    __table_args__ = (
        UniqueConstraint("operator", "source_system", "source_record_id"),
        Index("ix_usage_records_subscription", "operator", "subscription_id", "period_start"),
    )
    noun, id_name = "Usage record", "record_id"

    subscription_id: Mapped[str]
    usage_type: Mapped[str]
    quantity: Mapped[Decimal]
    unit: Mapped[str]
    unit_price: Mapped[Decimal]
    currency: Mapped[str]
    period_start: Mapped[datetime]
    period_end: Mapped[datetime]
    source_system: Mapped[str]
    source_record_id: Mapped[str | None]
    description: Mapped[str]
    billed_status: Mapped[Billing]
    invoice_id: Mapped[str | None] = mapped_column(index=True)
    billed_at: Mapped[datetime | None]

    @property
    def total_amount(self) -> int:
        """For show: totals add the exact amounts."""
        return money.minor(money.EXACT.multiply(self.quantity, self.unit_price), self.currency)


class Aggregate(Owned):
    """`key` is equal for the same question, whose newest answer replaces the one before."""

    __tablename__ = "usage_aggregates"
    __table_args__ = (UniqueConstraint("operator", "key"),)
    noun, id_name = "Usage aggregate", "aggregate_id"

    key: Mapped[str]
    subscription_id: Mapped[str | None]
    customer_id: Mapped[str | None]
    usage_type: Mapped[str | None]
    unit: Mapped[str | None]
    period_type: Mapped[str]
    period_start: Mapped[datetime]
    period_end: Mapped[datetime]
    currency: Mapped[str]
    total_quantity: Mapped[Decimal | None]
    total_amount: Mapped[int] = mapped_column(BigInteger)
    record_count: Mapped[int]
    usage_by_type: Mapped[dict[str, Any]]


class Threshold(Owned):
    """`exceeded_months` have been announced."""

    __tablename__ = "usage_thresholds"
    noun, id_name = "Usage threshold", "threshold_id"

    subscription_id: Mapped[str]
    usage_type: Mapped[str]
    unit: Mapped[str]
    quantity: Mapped[Decimal]
    exceeded_months: Mapped[list[str]] = mapped_column(default=list)
