"""Releases."""

from datetime import date

from sqlalchemy.orm import Mapped, mapped_column

from core.store.base import Table


class Release(Table):
    """The store cannot order versions, so `is_latest` marks the highest that is no pre-release."""

    __tablename__ = "releases"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    version: Mapped[str] = mapped_column(unique=True)
    release_date: Mapped[date]
    download_url: Mapped[str]
    release_notes: Mapped[str]
    is_mandatory: Mapped[bool]
    is_latest: Mapped[bool] = mapped_column(default=False, index=True)
