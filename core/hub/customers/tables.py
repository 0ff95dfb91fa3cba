"""Customers."""

import uuid
from datetime import datetime

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from core.store.base import Table


class Customer(Table):
    """`reference` is the caller's own name for it, which the licence API calls `tenantId`.

    `operator` is the back-office tenant that it belongs to; empty for the vendor's own.
    """

    __tablename__ = "customers"
    __table_args__ = (UniqueConstraint("reference", "operator"), {"sqlite_autoincrement": True})

    id: Mapped[int] = mapped_column(primary_key=True)
    uuid: Mapped[str] = mapped_column(unique=True, default=lambda: str(uuid.uuid4()))
    operator: Mapped[str] = mapped_column(default="", index=True)
    reference: Mapped[str]
    name: Mapped[str]
    email: Mapped[str] = mapped_column(default="")
    phone: Mapped[str] = mapped_column(default="")
    tier: Mapped[str] = mapped_column(default="")
    created_at: Mapped[datetime]
