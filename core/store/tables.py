"""Facts about the installation that belong to no capability."""

from sqlalchemy.orm import Mapped, mapped_column

from core.store.base import Table


class Fact(Table):
    __tablename__ = "facts"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[str]
