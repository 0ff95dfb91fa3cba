"""A large audit log: 90 days, 2,000 addresses of which a few are busy, and one rare word."""

import json
import random
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from itertools import accumulate
from typing import Any

from benchmarks.bench import Bench
from core.audit.tables import Entry
from core.service import Service

ENTRIES = 1_000_000
RARE = "quokka-trunk"

_COLUMNS = [column.name for column in Entry.__table__.columns if column.name != "id"]
_BROWSER = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"
_EVENTS = (
    (25, "auth", "login", "Admin login from {host}"),
    (5, "auth", "login_failed", "Wrong API key from {ip}"),
    (15, "auth", "logout", "Admin logout"),
    (15, "user", "update", "Updated user: {name}"),
    (8, "gateway", "create", "Created gateway: {name}"),
    (12, "route", "update", "Updated route: {name}"),
    (5, "security", "create", "Added to the allow list: {name}"),
    (10, "config", "config_apply", "Applied configuration: {name}"),
    (5, "license", "license_refresh", "Refreshed license: {name}"),
)


def _entries(count: int) -> Iterator[tuple[Any, ...]]:
    chance, span = random.Random(1), timedelta(days=89)
    first = datetime.now(UTC) - span
    events = chance.choices(_EVENTS, [event[0] for event in _EVENTS], k=count)
    shares = list(accumulate(1 / rank for rank in range(1, 2001)))
    hosts = chance.choices(range(2000), cum_weights=shares, k=count)
    for number, ((_, category, action, wording), at) in enumerate(zip(events, hosts, strict=True)):
        ip, host, user = f"10.20.{at // 250}.{at % 250 + 1}", f"pc-{at}.example", f"staff{at % 20}"
        name = f"office-{chance.randrange(10_000)}"
        details = wording.format(ip=ip, host=host, name=name)
        if number % 50_000 == 7:
            details += f" ({RARE})"
        yield (
            (first + span * number / count).isoformat(" ", "microseconds")[:-6],
            *(category, action, user, ip, host, _BROWSER, details),
            None if category == "auth" else json.dumps({"name": name}),
            action != "login_failed",
            f"{chance.getrandbits(128):032x}",
            "\n".join((details, ip, host, user, action)).casefold(),
        )


def filled(bench: Bench, count: int) -> Service:
    """The rows pass through the table's own triggers and indexes, in one statement."""
    service = bench.service("pbx")
    names = ", ".join(f'"{name}"' for name in _COLUMNS)
    with service.unit() as unit:
        driver: Any = unit.connection.connection.driver_connection
        if service.store.is_sqlite:
            driver.execute(f"CREATE TEMP TABLE staged ({names})")
            marks = ", ".join("?" * len(_COLUMNS))
            driver.executemany(f"INSERT INTO staged VALUES ({marks})", _entries(count))
            driver.execute("PRAGMA cache_size = -500000")
            driver.execute(f"INSERT INTO audit_entries ({names}) SELECT * FROM staged")
        else:
            pending = "ALTER INDEX IF EXISTS raw_audit_search SET (gin_pending_list_limit = {})"
            driver.execute(pending.format(65536))
            with driver.cursor().copy(f"COPY audit_entries ({names}) FROM STDIN") as copy:
                for entry in _entries(count):
                    copy.write_row(entry)
            driver.execute(pending.format(512))
    service.close()
    if not service.store.is_sqlite:
        # What autovacuum would have done while a real log grew.
        with service.store.writer.connect().execution_options(isolation_level="AUTOCOMMIT") as own:
            own.exec_driver_sql("VACUUM ANALYZE")
    return service


def large(bench: Bench) -> Service:
    return filled(bench, bench.size(ENTRIES))


@contextmanager
def driver_of(service: Service, *, scanning: bool = False) -> Iterator[Any]:
    """The driver's own connection. With `scanning`, PostgreSQL uses no index."""
    with service.reading() as unit:
        driver: Any = unit.connection.connection.driver_connection
        if scanning and not service.store.is_sqlite:
            for kind in ("indexscan", "indexonlyscan", "bitmapscan"):
                driver.execute(f"SET LOCAL enable_{kind} = off")
        yield driver


def scan(service: Service, *queries: str) -> list[list[tuple[Any, ...]]]:
    """The rows of queries on `{entries}`, which stands for the table without its indexes."""
    entries = "audit_entries NOT INDEXED" if service.store.is_sqlite else "audit_entries"
    with driver_of(service, scanning=True) as driver:
        return [driver.execute(query.format(entries=entries)).fetchall() for query in queries]
