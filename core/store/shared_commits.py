"""Lets statements that wait for SQLite's one writer share a commit, and its wait for the disk."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError, IntegrityError


@dataclass
class _Wish:
    statement: Callable[[Connection], Any]
    durable: bool
    result: Any = None
    error: BaseException | None = None
    done: bool = False


class SharedCommits:
    """One thread at a time runs all that has piled up. Nobody is answered before the commit."""

    def __init__(self, transaction: Callable[[bool], AbstractContextManager[Connection]]) -> None:
        self._transaction = transaction
        self._changed = threading.Condition()
        self._waiting: list[_Wish] = []
        self._busy = False

    def run(self, statement: Callable[[Connection], Any], *, durable: bool) -> Any:
        wish, batch = _Wish(statement, durable), []
        with self._changed:
            self._waiting.append(wish)
            self._changed.wait_for(lambda: wish.done or not self._busy)
            if not wish.done:
                batch, self._waiting, self._busy = self._waiting, [], True
        if batch:
            self._commit(batch)
        if wish.error:
            raise wish.error
        return wish.result

    def _commit(self, batch: list[_Wish]) -> None:
        try:
            with self._transaction(any(wish.durable for wish in batch)) as connection:
                for wish in batch:
                    _attempt(wish, connection)
        except BaseException as error:
            for wish in batch:
                wish.error = error
        with self._changed:
            for wish in batch:
                wish.done = True
            self._busy = False
            self._changed.notify_all()


def _attempt(wish: _Wish, connection: Connection) -> None:
    """SQLite undoes a refused statement alone. Its other errors may undo the whole transaction."""
    try:
        wish.result = wish.statement(connection)
    except Exception as error:
        if isinstance(error, DBAPIError | MemoryError) and not isinstance(error, IntegrityError):
            raise
        wish.error = error
