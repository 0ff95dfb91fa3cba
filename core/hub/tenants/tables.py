"""Tenants, their users, and the users' logins and keys."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from core.caller import Role
from core.store.base import Table


class Tenant(Table):
    """Rows name it in their `operator`. The vendor's own tenant has no row, and is empty there."""

    __tablename__ = "tenants"

    id: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str]
    currency: Mapped[str]
    created_at: Mapped[datetime]


class User(Table):
    __tablename__ = "tenant_users"

    username: Mapped[str] = mapped_column(primary_key=True)
    password_hash: Mapped[str]
    created_at: Mapped[datetime]

    memberships: Mapped[list["Membership"]] = relationship(
        order_by="Membership.operator", viewonly=True, lazy="selectin"
    )


def _user() -> ForeignKey:
    return ForeignKey(User.username, ondelete="CASCADE")


class Membership(Table):
    __tablename__ = "tenant_memberships"

    username: Mapped[str] = mapped_column(_user(), primary_key=True)
    operator: Mapped[str] = mapped_column(primary_key=True)
    role: Mapped[Role]


class Login(Table):
    """Its tokens hold while it exists. Only the refresh token of this `generation` is good."""

    __tablename__ = "tenant_logins"

    id: Mapped[str] = mapped_column(primary_key=True)
    username: Mapped[str] = mapped_column(_user(), index=True)
    generation: Mapped[int]
    expires_at: Mapped[datetime]


class UserKey(Table):
    """An API key that acts as its user. Only a keyed digest of it is stored."""

    __tablename__ = "tenant_keys"

    id: Mapped[str] = mapped_column(primary_key=True)
    digest: Mapped[str] = mapped_column(unique=True)
    ending: Mapped[str]
    username: Mapped[str] = mapped_column(_user(), index=True)
    created_at: Mapped[datetime]


class Counter(Table):
    """The last number that a tenant gave out in a series."""

    __tablename__ = "tenant_counters"

    operator: Mapped[str] = mapped_column(primary_key=True)
    series: Mapped[str] = mapped_column(primary_key=True)
    last: Mapped[int]
