"""Reads and writes FreeRADIUS's own tables in PostgreSQL."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import psycopg
from psycopg import sql

# Other attributes of a user are the RADIUS operator's, and stay until the user is removed.
_OURS = {
    "radcheck": ("Cleartext-Password", "Auth-Type"),
    "radreply": ("Framed-IP-Address", "WISPr-Bandwidth-Max-Down", "WISPr-Bandwidth-Max-Up"),
}
_OF_A_USER = (*_OURS, "radusergroup")

Row = tuple[str, str, str]


class RadiusError(Exception):
    """The message never holds the database's address."""


@dataclass(frozen=True)
class Account:
    password: str = field(repr=False)
    accepted: bool
    address: str | None
    bits_down: int | None
    bits_up: int | None

    def rows(self) -> list[Row]:
        """As `(table, attribute, value)`, sorted."""
        values = {
            "radcheck": (self.password, None if self.accepted else "Reject"),
            "radreply": (self.address, self.bits_down, self.bits_up),
        }
        return sorted(
            (table, attribute, str(value))
            for table, attributes in _OURS.items()
            for attribute, value in zip(attributes, values[table], strict=True)
            if value is not None
        )


@dataclass(frozen=True)
class Session:
    """`octets` is the running total of both directions, as of `reported_at`."""

    id: str
    username: str
    started_at: datetime
    reported_at: datetime
    octets: int


@dataclass(frozen=True)
class Radius:
    url: str = field(repr=False)
    seconds: int

    def knows(self, username: str) -> bool:
        query = sql.SQL("SELECT 1 FROM {} WHERE username = %s LIMIT 1")
        with self._transaction() as database:
            asked = (query.format(sql.Identifier(table)) for table in _OF_A_USER)
            return any(database.execute(each, [username]).fetchone() for each in asked)

    def write(self, username: str, account: Account) -> None:
        delete = sql.SQL("DELETE FROM {} WHERE username = %s AND attribute = ANY(%s)")
        insert = sql.SQL(
            "INSERT INTO {} (username, attribute, op, value) VALUES (%s, %s, ':=', %s)"
        )
        with self._transaction(username) as database:
            for table, ours in _OURS.items():
                database.execute(delete.format(sql.Identifier(table)), [username, list(ours)])
            for table, attribute, value in account.rows():
                database.execute(insert.format(sql.Identifier(table)), [username, attribute, value])

    def remove(self, username: str) -> None:
        delete = sql.SQL("DELETE FROM {} WHERE username = %s")
        with self._transaction(username) as database:
            for table in _OF_A_USER:
                database.execute(delete.format(sql.Identifier(table)), [username])

    def differing(self, accounts: Mapping[str, Account]) -> list[str]:
        """The users whose rows are not those of their account."""
        query = sql.SQL(
            "SELECT username, attribute, value FROM {}"
            " WHERE username = ANY(%s) AND attribute = ANY(%s)"
        )
        found: dict[str, list[Row]] = {username: [] for username in accounts}
        with self._transaction() as database:
            for table, ours in _OURS.items():
                rows = database.execute(query.format(sql.Identifier(table)), [[*found], [*ours]])
                for username, attribute, value in rows:
                    found[username].append((table, attribute, value))
        return [name for name, rows in found.items() if sorted(rows) != accounts[name].rows()]

    def sessions(self, usernames: Sequence[str], ended_since: datetime) -> list[Session]:
        """Those that are open, or that ended since then."""
        query = """
            SELECT acctuniqueid, username, acctstarttime,
                   greatest(acctstarttime, acctupdatetime, acctstoptime),
                   coalesce(acctinputoctets, 0)::numeric + coalesce(acctoutputoctets, 0)
            FROM radacct
            WHERE username = ANY(%s) AND acctstarttime IS NOT NULL
              AND (acctstoptime IS NULL OR acctstoptime >= %s)
        """
        with self._transaction() as database:
            rows = database.execute(query, [list(usernames), ended_since]).fetchall()
        return [Session(id, user, start, last, int(total)) for id, user, start, last, total in rows]

    @contextmanager
    def _transaction(self, locked_user: str = "") -> Iterator[psycopg.Connection[Any]]:
        limits: dict[str, Any] = {
            "connect_timeout": self.seconds,
            "tcp_user_timeout": self.seconds * 1000,
            "keepalives_idle": self.seconds,
        }
        try:
            with psycopg.connect(self.url, **limits) as database:
                limit = "SELECT set_config('statement_timeout', %s, true)"
                database.execute(limit, [f"{self.seconds}s"])
                if locked_user:
                    # No constraint of that schema keeps two writers from doubling the rows.
                    database.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [locked_user])
                yield database
        except psycopg.Error as error:
            raise RadiusError(error.diag.message_primary or "the connection failed") from None
