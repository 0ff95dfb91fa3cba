"""A store that is full or down gives a clear 503, and keeps nothing of the refused change."""

from contextlib import contextmanager
from pathlib import Path

import psycopg
from sqlalchemy import event, text

from core.audit import verification
from tests.support.stores import POSTGRES_URL


@contextmanager
def full(service):
    """SQLite meets its page limit as it meets a full disk. PostgreSQL raises its own error code."""
    if service.store.is_sqlite:

        def limit(connection, *_):
            connection.execute("PRAGMA max_page_count = 1")

        event.listen(service.store.writer, "checkout", limit)
        yield
        event.remove(service.store.writer, "checkout", limit)
        service.store.close()
        return
    with service.unit() as unit:
        unit.connection.exec_driver_sql(
            "CREATE FUNCTION no_space() RETURNS trigger LANGUAGE plpgsql AS"
            " $$ BEGIN RAISE disk_full USING MESSAGE = 'disk is full'; END $$;"
            "CREATE TRIGGER no_space AFTER INSERT ON audit_seals EXECUTE FUNCTION no_space()"
        )
    try:
        yield
    finally:
        with service.unit() as unit:
            unit.connection.exec_driver_sql("DROP FUNCTION no_space CASCADE")


@contextmanager
def down(service):
    name = service.store.url.database
    if service.store.is_sqlite:
        service.store.close()
        moved = Path(name).rename(f"{name}.away")
        Path(name).mkdir()
        yield
        Path(name).rmdir()
        moved.rename(name)
        return
    with psycopg.connect(POSTGRES_URL, autocommit=True) as admin:
        admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        try:
            own = "FROM pg_stat_activity WHERE datname = %s"
            admin.execute(f"SELECT pg_terminate_backend(pid, 60000) {own}", [name])
            yield
        finally:
            admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")


def add(pbx, number):
    return pbx.client.post("/api/v1/extensions", json={"extension": str(1000 + number)})


def assert_unavailable(response):
    assert (response.status_code, response.json["code"]) == (503, "store_unavailable")
    assert response.headers["Retry-After"]


def assert_whole_with(pbx, extensions):
    listed = pbx.client.get("/api/v1/extensions").text
    assert [number for number in range(500) if f'"{1000 + number}"' in listed] == extensions
    assert pbx.client.get("/api/v1/audit?search=extension").json["total"] == len(extensions)
    assert pbx.run(verification.VERIFY).result["intact"]
    if pbx.service.store.is_sqlite:
        with pbx.service.reading() as unit:
            assert unit.connection.scalar(text("PRAGMA integrity_check")) == "ok"


def test_a_full_disk_refuses_a_change_whole_and_still_serves_reads(pbx):
    with full(pbx.service):
        answers = ((number, add(pbx, number)) for number in range(500))
        refused, response = next(each for each in answers if each[1].status_code >= 300)
        assert_unavailable(response)
        assert "disk is full" in response.json["detail"]
        assert pbx.client.get("/api/v1/audit").status_code == 200
    assert_whole_with(pbx, list(range(refused)))
    assert add(pbx, refused).status_code < 300


def test_a_store_that_is_down_gives_503_until_it_is_back(pbx):
    add(pbx, 0)
    with down(pbx.service):
        assert_unavailable(add(pbx, 1))
        for path in ("/api/v1/audit", "/api/v1/health", "/api/v1/ready", "/metrics"):
            assert_unavailable(pbx.client.get(path))
    add(pbx, 2)
    assert_whole_with(pbx, [0, 2])
