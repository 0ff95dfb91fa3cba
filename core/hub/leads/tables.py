"""Institutions, their contacts and activities, and the file of an import that has not run yet."""

import unicodedata
from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from core.store.base import Table

USUAL_TYPES = ("university", "company", "government")


class Stage(StrEnum):
    NEW = "new"
    CONTACTED = "contacted"
    QUALIFIED = "qualified"
    CONVERTED = "converted"
    LOST = "lost"


class ActivityKind(StrEnum):
    NOTE = "note"
    CALL = "call"
    EMAIL = "email"
    MEETING = "meeting"


def folded(text: str) -> str:
    """One spelling for names that differ only in letter case, blanks or composition."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


class Institution(Table):
    """A lead. `key` is its folded name."""

    __tablename__ = "lead_institutions"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    key: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    type: Mapped[str] = mapped_column(default="other")
    status: Mapped[Stage] = mapped_column(default=Stage.NEW)
    website: Mapped[str] = mapped_column(default="")
    city: Mapped[str] = mapped_column(default="")
    country: Mapped[str] = mapped_column(default="")
    notes: Mapped[str] = mapped_column(default="")
    created_at: Mapped[datetime]
    updated_at: Mapped[datetime]

    contacts: Mapped[list["Contact"]] = relationship(
        order_by="Contact.id", cascade="all, delete-orphan", passive_deletes=True
    )


class Contact(Table):
    """`key` is its folded email address, or its folded name if it has none."""

    __tablename__ = "lead_contacts"
    __table_args__ = (UniqueConstraint("institution_id", "key"), {"sqlite_autoincrement": True})

    id: Mapped[int] = mapped_column(primary_key=True)
    institution_id: Mapped[int] = mapped_column(ForeignKey(Institution.id, ondelete="CASCADE"))
    key: Mapped[str]
    name: Mapped[str] = mapped_column(default="")
    position: Mapped[str] = mapped_column(default="")
    email: Mapped[str] = mapped_column(default="")
    phone: Mapped[str] = mapped_column(default="")


class Activity(Table):
    __tablename__ = "lead_activities"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    institution_id: Mapped[int] = mapped_column(
        ForeignKey(Institution.id, ondelete="CASCADE"), index=True
    )
    kind: Mapped[ActivityKind]
    summary: Mapped[str]
    user: Mapped[str]
    at: Mapped[datetime] = mapped_column(index=True)


class LeadUpload(Table):
    __tablename__ = "lead_uploads"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    data: Mapped[bytes]
