"""Resources."""

from datetime import datetime

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from core.hub.licenses.tables import License
from core.store.base import Table


class Resource(Table):
    """It is available while it has no license. Those of one `type` are a pool."""

    __tablename__ = "resources"
    __table_args__ = (UniqueConstraint("type", "identifier"), {"sqlite_autoincrement": True})

    id: Mapped[int] = mapped_column(primary_key=True)
    type: Mapped[str]
    identifier: Mapped[str]
    license_id: Mapped[int | None] = mapped_column(
        ForeignKey(License.id, ondelete="SET NULL"), index=True
    )
    last_allocated_at: Mapped[datetime | None]

    @property
    def status(self) -> str:
        return "available" if self.license_id is None else "allocated"

    @property
    def allocated_at(self) -> datetime | None:
        return None if self.license_id is None else self.last_allocated_at
