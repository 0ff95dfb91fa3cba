"""Anomalies."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from core.hub.licenses.tables import License
from core.store.base import Table


class AnomalyKind(StrEnum):
    ACTIVATIONS = "unusual_activation_pattern"
    HEARTBEATS = "excessive_heartbeats"
    HOPPING = "license_hopping"


class Anomaly(Table):
    """`holder` is empty if it is about the whole license."""

    __tablename__ = "anomalies"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    license_id: Mapped[int] = mapped_column(ForeignKey(License.id, ondelete="CASCADE"), index=True)
    kind: Mapped[AnomalyKind]
    holder: Mapped[str]
    message: Mapped[str]
    detected_at: Mapped[datetime]
    resolved_at: Mapped[datetime | None]
    resolved_by: Mapped[str | None]
    note: Mapped[str] = mapped_column(default="")
