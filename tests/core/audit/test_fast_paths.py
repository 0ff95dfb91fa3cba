"""The tallies and the trigram index must give what a scan gives."""

import random
import uuid
from collections import Counter
from datetime import UTC, datetime, timedelta
from itertools import combinations_with_replacement

import psycopg
import pytest
from sqlalchemy import delete, make_url, text, update

from core import startup
from core.audit import chain, retention, search, statistics
from core.audit import log as audit
from core.audit.log import Action, Category
from core.audit.tables import Entry
from core.caller import Caller
from core.discovery import ServiceName
from core.service import Service
from tests.support.stores import POSTGRES_URL

MIDNIGHT = datetime(2026, 3, 29, tzinfo=UTC)
TICK = timedelta(microseconds=1)
EDGES = [
    MIDNIGHT + offset
    for offset in (
        -TICK,
        timedelta(),
        TICK,
        timedelta(hours=7),
        timedelta(days=1) - TICK,
        timedelta(days=2),
        timedelta(days=2, hours=5),
    )
]
TEXTS = ["Straße 100%", 'say "hi" OR bye', "a_b*c", "abc bcd", "abcd", "日本語のゲート", "x\\y/z"]


@pytest.fixture
def entries(hub):
    chance = random.Random(4)
    with hub.service.unit() as unit:
        for _ in range(120):
            unit.now = chance.choice(EDGES) + timedelta(days=chance.choice((-1, 0, 0, 1)))
            unit.caller = Caller("ada", chance.choice(["", *(f"192.0.2.{n}" for n in range(12))]))
            category = chance.choice((Category.AUTH, Category.LICENSE))
            action = chance.choice(list(Action)[:4])
            audit.record(
                unit, category, action, chance.choice(TEXTS), success=chance.random() < 0.7
            )
    hub.run(chain.SEAL)
    with hub.service.unit() as unit:
        unit.connection.execute(
            delete(Entry).where((Entry.id % 7 == 0) | (Entry.ip == "192.0.2.3"))
        )
        moved = {"category": Category.BILLING, "timestamp": MIDNIGHT, "ip": "192.0.2.99"}
        unit.connection.execute(update(Entry).where(Entry.id % 11 == 0).values(moved))
    return sorted(hub.audit(), key=lambda it: (it.timestamp, it.id), reverse=True)


def test_totals_and_statistics_are_those_of_the_entries_for_any_span(hub, entries):
    spans = [*combinations_with_replacement(EDGES, 2), (None, None)]
    spans += [span for edge in EDGES for span in ((edge, None), (None, edge))]
    for since, until in spans:
        within = [
            it
            for it in entries
            if (since or it.timestamp) <= it.timestamp <= (until or it.timestamp)
        ]
        failed = [it.id for it in within if it.category == "auth" and not it.success]
        wanted = search.Filter(Category.AUTH, since=since, until=until, success=False)
        with hub.service.reading() as unit:
            page = search.find(unit, wanted, 3, 1)
            counted = statistics.between(unit, since, until)
        assert ([it.id for it in page.items], page.total) == (failed[1:4], len(failed))
        assert +Counter(counted.actions_by_category) == Counter(it.category for it in within)
        assert counted.failed_logins == sum(it.action == "login_failed" for it in within)
        logins = [it for it in within if it.action.startswith("login")]
        assert [it.id for it in counted.recent_logins] == [it.id for it in logins[:10]]
        addresses = Counter(it.ip for it in within if it.ip)
        assert counted.unique_ips == len(addresses)
        assert [it.count for it in counted.top_ips] == [n for _, n in addresses.most_common(10)]
        for address in counted.top_ips:
            own = [it.timestamp for it in within if it.ip == address.ip]
            assert (address.count, address.last_seen) == (len(own), max(own))


def test_a_search_finds_exactly_the_entries_with_the_substring(hub, entries):
    needles = [*TEXTS, "STRASSE", "0%", '"hi"', '" OR ', "_b*", "a%c", "bc b", "本語の", "unknown"]
    for needle in needles:
        expected = [it.id for it in entries if needle.strip().casefold() in it.search_text]
        with hub.service.reading() as unit:
            page = search.find(unit, search.Filter(search=needle), 200, 0)
        assert ([it.id for it in page.items], page.total) == (expected, len(expected)), needle
        assert expected or needle == "a%c"


def test_retention_leaves_no_address_in_the_tallies(hub, entries):
    hub.offset = MIDNIGHT + timedelta(days=100) - datetime.now(UTC)
    hub.run(retention.PURGE)
    with hub.service.reading() as unit:
        assert unit.connection.scalar(text("SELECT max(ip) FROM raw_audit_addresses")) in (None, "")


if POSTGRES_URL:

    def test_search_works_for_a_role_that_may_not_create_the_extension(stores, tmp_path):
        url, role = stores.blank(), f"plain_{uuid.uuid4().hex}"
        as_role = make_url(url).update_query_dict({"options": f"-c role={role}"})
        variables = {
            "DATABASE_URL": as_role.render_as_string(hide_password=False),
            "SIPWRAPPER_DATA_DIR": str(tmp_path),
        }
        service = Service(ServiceName.HUB, variables)
        with psycopg.connect(url, autocommit=True) as admin:
            admin.execute(f"CREATE ROLE {role}; GRANT ALL ON SCHEMA public TO {role}")
            try:
                startup.migrate(service)
                with service.reading() as unit:
                    assert search.find(unit, search.Filter(search="key: admin"), 5, 0).total == 1
                assert admin.execute("SELECT to_regclass('raw_audit_search')").fetchone() == (None,)
            finally:
                service.close()
                admin.execute(f"DROP OWNED BY {role}; DROP ROLE {role}")
