"""A PostgreSQL server for one run, with its stock settings."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

import psycopg

from tests.support.postgres_server import PostgresServer


@contextmanager
def temporary_server() -> Iterator[str]:
    with closing(PostgresServer()) as server:
        yield server.url


def describe(url: str) -> str:
    with psycopg.connect(url) as connection:
        version, fsync = connection.execute(
            "SELECT current_setting('server_version'), current_setting('fsync')"
        ).fetchall()[0]
    return f"PostgreSQL {version.split()[0]} (fsync {fsync})"
