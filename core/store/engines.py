"""Connections to SQLite or PostgreSQL, set up so that both give the same guarantees."""

import logging
import select
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from sqlalchemy import URL, Connection, Engine, Select, Text, Update, create_engine, event, exc, sql
from tenacity import retry, retry_if_exception_type, stop_after_delay, wait_random

from core.errors import Unavailable
from core.store.prepared import Prepared
from core.store.shared_commits import SharedCommits

log = logging.getLogger(__name__)

_WAIT_SECONDS = 20
_NOT_WAITING_FOR_THE_DISK = sql.literal_column(
    "set_config('synchronous_commit', 'off', true)", Text
)
_HURRY = Prepared(sql.select(_NOT_WAITING_FOR_THE_DISK))


class StoreUnavailable(Unavailable):
    code = "store_unavailable"


class Store:
    """A reading transaction sees one snapshot. A writing one is on disk when it ends."""

    def __init__(self, url: URL, connections: int = 8) -> None:
        self.url = url
        self.is_sqlite = url.drivername == "sqlite"
        make = _sqlite if self.is_sqlite else _postgres
        pool = {
            "pool_size": connections,
            "max_overflow": 0,
            "pool_timeout": _WAIT_SECONDS,
            "pool_use_lifo": True,
            "hide_parameters": True,
        }
        self.reader, self.writer = make(url, pool, write=False), make(url, pool, write=True)
        # SQLite waits for its lock by sleeping. Threads that queue here are woken at once.
        self._turn = threading.Lock()
        self._shared = SharedCommits(lambda durable: self.transaction(write=True, durable=durable))

    @contextmanager
    def transaction(self, *, write: bool, durable: bool = True) -> Iterator[Connection]:
        """A power cut may undo a transaction that is not `durable`, until a durable one follows."""
        with self._connection(write=write, durable=durable) as connection, connection.begin():
            if self.is_sqlite:
                _driver(connection).execute("BEGIN IMMEDIATE" if write else "BEGIN")
            elif not durable:
                _HURRY.run(connection)
            yield connection

    def alone(self, prepared: Prepared, /, *, durable: bool = True, **values: Any) -> Any:
        """The first row of a statement that needs no other, committed in one round trip."""
        write = not isinstance(prepared.statement, Select)
        if write and self.is_sqlite:
            return self._shared.run(lambda it: prepared.first(it, **values), durable=durable)
        with self._connection(write=write, durable=durable) as connection:
            if self.is_sqlite:
                return prepared.first(connection, **values)
            driver = _driver(connection)
            driver.autocommit = True
            try:
                return (prepared if durable else _hurried(prepared)).first(connection, **values)
            finally:
                if not driver.closed:
                    driver.autocommit = False

    @contextmanager
    def _connection(self, *, write: bool, durable: bool) -> Iterator[Connection]:
        takes_turn = write and self.is_sqlite
        if takes_turn and not self._turn.acquire(timeout=_WAIT_SECONDS):
            raise StoreUnavailable("The store is busy.", retry_after=5)
        try:
            with (self.writer if write else self.reader).connect() as connection:
                if takes_turn and connection.info.get("durable") != durable:
                    level = "FULL" if durable else "NORMAL"
                    _driver(connection).execute(f"PRAGMA synchronous = {level}")
                    connection.info["durable"] = durable
                yield connection
        except (exc.SQLAlchemyError, sqlite3.OperationalError) as error:
            if not _is_outage(error):
                raise
            cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
            log.error("The store failed: %s", cause)
            raise StoreUnavailable(f"The store is not available: {cause}", retry_after=5) from error
        finally:
            if takes_turn:
                self._turn.release()

    def close(self) -> None:
        self.reader.dispose()
        self.writer.dispose()


def _driver(connection: Connection) -> Any:
    return connection.connection.driver_connection


@cache
def _hurried(prepared: Prepared) -> Prepared:
    assert isinstance(prepared.statement, Update)
    return Prepared(prepared.statement.where(_NOT_WAITING_FOR_THE_DISK.is_not(None)))


def _is_outage(error: Exception) -> bool:
    outages = (exc.OperationalError, exc.InterfaceError, exc.TimeoutError, sqlite3.OperationalError)
    return isinstance(error, outages) or getattr(error, "connection_invalidated", False)


def _postgres(url: URL, pool: dict[str, Any], *, write: bool) -> Engine:
    options = [str(url.query.get("options", "")), "-c timezone=UTC"]
    if write:
        # A paused process must not keep its locks for ever.
        options += [
            f"-c idle_in_transaction_session_timeout={_WAIT_SECONDS}s",
            f"-c lock_timeout={_WAIT_SECONDS + 5}s",
        ]
    engine = create_engine(
        url,
        **pool,
        isolation_level="READ COMMITTED" if write else "REPEATABLE READ",
        connect_args={
            "options": " ".join(options).strip(),
            "connect_timeout": 5,
            "client_encoding": "utf8",
            "tcp_user_timeout": _WAIT_SECONDS * 1000,
            "keepalives_idle": 10,
            "keepalives_interval": 3,
            "keepalives_count": 3,
        },
    )

    @event.listens_for(engine, "checkout")
    def drop_if_closed(connection: Any, _record: object, _proxy: object) -> None:
        # A server speaks to an idle connection only to close it. Looking costs no round trip.
        news = select.poll()
        news.register(connection.fileno(), select.POLLIN)
        if news.poll(0):
            raise exc.InvalidatePoolError("the server closed the connection")

    return engine


# Switching a new file to WAL ignores the busy time-out when two processes do it at once.
@retry(
    retry=retry_if_exception_type(sqlite3.OperationalError),
    stop=stop_after_delay(3),
    wait=wait_random(0.01, 0.1),
    reraise=True,
)
def _use_wal(connection: sqlite3.Connection) -> None:
    connection.execute("PRAGMA journal_mode = WAL")


def _sqlite(url: URL, pool: dict[str, Any], *, write: bool) -> Engine:
    engine = create_engine(url, **pool, connect_args={"timeout": _WAIT_SECONDS})

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.isolation_level = None
        _use_wal(connection)
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA journal_size_limit = 67108864")
        connection.execute(f"PRAGMA query_only = {not write}")
        # The built-in function knows only ASCII; PostgreSQL's knows every letter.
        connection.create_function("lower", 1, _lower, deterministic=True)

    return engine


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value
