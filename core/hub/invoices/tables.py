"""Invoices and payments. Every amount is in the currency's minor unit."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import BigInteger, CheckConstraint, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from core.hub.tenants.owned import OfCustomer


class Standing(StrEnum):
    OPEN = "open"
    PAID = "paid"
    VOID = "void"


class Invoice(OfCustomer):
    """`reference` is its id in another system, and finds it wherever `id` does."""

    __tablename__ = "invoices"
    __table_args__ = (
        UniqueConstraint("operator", "number"),
        UniqueConstraint("operator", "reference"),
        CheckConstraint("amount_paid BETWEEN 0 AND total_amount", name="paid_within_total"),
        Index("ix_invoices_due", "operator", "status", "due_at"),
    )
    noun, id_name = "Invoice", "invoice_id"

    number: Mapped[str]
    reference: Mapped[str | None]
    subscription_id: Mapped[str | None]
    currency: Mapped[str]
    lines: Mapped[list[Any]]
    total_amount: Mapped[int] = mapped_column(BigInteger)
    amount_paid: Mapped[int] = mapped_column(BigInteger, default=0)
    status: Mapped[Standing]
    due_at: Mapped[datetime]
    paid_at: Mapped[datetime | None]

    @property
    def outstanding_amount(self) -> int:
        return self.total_amount - self.amount_paid if self.status is Standing.OPEN else 0


class Payment(OfCustomer):
    __tablename__ = "payments"
    __table_args__ = (UniqueConstraint("invoice_id", "reference"),)
    noun, id_name = "Payment", "payment_id"

    invoice_id: Mapped[str] = mapped_column(ForeignKey(Invoice.id))
    amount: Mapped[int] = mapped_column(BigInteger)
    currency: Mapped[str]
    method: Mapped[str]
    reference: Mapped[str | None]
