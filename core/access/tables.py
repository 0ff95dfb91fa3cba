"""API keys and sign-ins. Only a keyed digest of each secret is stored."""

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


class SignIn(Table):
    """A browser on the pages. `digest` is of its cookie, and `credential` of its key."""

    __tablename__ = "sign_ins"

    digest: Mapped[str] = mapped_column(primary_key=True)
    credential: Mapped[str]
    expires_at: Mapped[datetime]
