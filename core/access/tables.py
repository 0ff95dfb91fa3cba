"""API keys. Only a keyed digest of each is stored."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from core.caller import Role
from core.store.base import Table


class ApiKey(Table):
    __tablename__ = "api_keys"

    id: Mapped[int] = mapped_column(primary_key=True)
    digest: Mapped[str] = mapped_column(unique=True)
    ending: Mapped[str]
    user: Mapped[str]
    role: Mapped[Role]
    created_at: Mapped[datetime]
    revoked_at: Mapped[datetime | None]
