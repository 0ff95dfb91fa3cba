"""Deleting many rows without holding the store's write lock for long."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from sqlalchemy import ColumnElement, delete, select
from sqlalchemy.orm import InstrumentedAttribute

from core.store.unit import Unit


def purge(
    begin: Callable[[], AbstractContextManager[Unit]],
    key: InstrumentedAttribute[Any],
    *conditions: ColumnElement[bool],
    size: int = 2000,
) -> int:
    """Delete the rows of `key`'s table that meet the conditions, a transaction a batch."""
    batch = select(key).where(*conditions).limit(size)
    total = 0
    while True:
        with begin() as unit:
            statement = delete(key.class_).where(key.in_(batch), *conditions)
            deleted = unit.connection.execute(statement).rowcount
        total += deleted
        if deleted < size:
            return total
