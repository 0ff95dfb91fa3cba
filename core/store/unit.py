"""The unit of work: one transaction, who acts in it, and what follows its commit."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from sqlalchemy import Connection, Select, func, select
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from core.caller import Caller
from core.errors import Problem
from core.store.base import Table

if TYPE_CHECKING:
    from core.service import Service

Row = TypeVar("Row", bound=Table)
Item = TypeVar("Item")


@dataclass(frozen=True)
class Page(Generic[Item]):
    items: list[Item]
    total: int


class Unit:
    """Made by `Service.unit` or `Service.reading`, which also commit it."""

    def __init__(self, service: "Service", connection: Connection, caller: Caller) -> None:
        self.service = service
        self.settings = service.settings
        self.connection = connection
        self.caller = caller
        self.now: datetime = service.now()
        self.follow_ups: list[Callable[[], object]] = []

    @cached_property
    def session(self) -> Session:
        """The ORM's view of this transaction. Its objects stay readable after the unit ends."""
        return Session(self.connection, expire_on_commit=False)

    def flush(self) -> None:
        if "session" in vars(self):
            self.session.flush()

    def close(self) -> None:
        if "session" in vars(self):
            self.session.close()

    def after_commit(self, follow_up: Callable[[], object]) -> None:
        self.follow_ups.append(follow_up)

    @contextmanager
    def acting_as(self, caller: Caller) -> Iterator[None]:
        present, self.caller = self.caller, caller
        try:
            yield
        finally:
            self.caller = present

    def insert(self, row: Row, *, on_duplicate: Problem | None = None) -> Row:
        """Store a row now. If a constraint refuses it, raise `on_duplicate`: the unit must end."""
        self.session.add(row)
        try:
            self.session.flush()
        except IntegrityError:
            if on_duplicate is None:
                raise
            raise on_duplicate from None
        return row

    def upsert(self, table: type[Table]) -> sqlite.Insert | postgresql.Insert:
        """An INSERT that has `on_conflict_do_nothing` and `on_conflict_do_update`."""
        return (sqlite if self.service.store.is_sqlite else postgresql).insert(table)

    def lock(self, name: str) -> None:
        """Wait until no other writing unit holds `name`. SQLite has only one writer anyway."""
        if not self.service.store.is_sqlite:
            number = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True)
            self.connection.execute(select(func.pg_advisory_xact_lock(number)))

    def count(self, query: Select[*tuple[Any, ...]]) -> int:
        counting = select(func.count()).select_from(query.order_by(None).subquery())
        return self.session.scalar(counting) or 0

    def page(self, query: Select[Item], limit: int, offset: int) -> Page[Item]:
        items = self.session.scalars(query.limit(limit).offset(offset))
        return Page(list(items), self.count(query))
