"""The hub's verification: as its licenses grow, and against a bare route."""

import random
from collections.abc import Iterator

from sqlalchemy import insert

from benchmarks.bench import Bench
from benchmarks.figures import Figure, medians_ms
from benchmarks.servers import Call, Server, against_bare, request
from core import leases
from core.hub.customers import directory
from core.hub.licenses.tables import Check, License, Seat, SeatKind, Status, Verification
from core.service import Service
from tests.support.harness import CLIENT_KEY


def key_of(number: int) -> str:
    return leases.tidy_key(f"{number * 0x9E3779B97F4A7C15 % 2**64:016X}")


def hub_with(bench: Bench, size: int) -> Service:
    """Each license has a seat and an entry in the log. The rate limit counts, but never refuses."""
    service = bench.service("hub", SIPWRAPPER_CLIENT_REQUESTS_PER_MINUTE=10**9)
    with service.unit() as unit:
        now, customer = unit.now, directory.ensure(unit, "acme")
        terms = {"customer_id": customer.id, "client_name": "Acme", "tier": leases.Tier.PAID}
        terms |= {"status": Status.ACTIVE, "max_connections": 10, "max_seats": 1, "version": ""}
        terms |= {"expires_at": now.replace(2999, 1, 1), "created_at": now, "updated_at": now}
        holder = {"kind": SeatKind.DEVICE, "holder": "machine"}
        seat = {**holder, "active": True, "activated_at": now, "last_seen_at": now}
        entry = {**holder, "at": now, "action": Check.ACTIVATE, "took_seat": True}
        entry |= {"device_id": "", "ip": ""}
        keys = [(n, key_of(n), leases.plain_key(key_of(n))) for n in range(1, size + 1)]
        for table, rows in (
            (License, [{**terms, "id": n, "key": key, "plain_key": it} for n, key, it in keys]),
            (Seat, [{**seat, "license_id": n} for n, _, _ in keys]),
            (Verification, [{**entry, "license_key": key, "plain_key": it} for _, key, it in keys]),
        ):
            unit.connection.execute(insert(table), rows)
    return service


def verifying(licenses: int) -> Call:
    def random_one() -> bytes:
        key = key_of(random.randint(1, licenses))
        claim = {"license_key": key, "hardware_hash": "machine", "app_version": "1.0.0"}
        return request("POST", "/api/license/verify", CLIENT_KEY, claim)

    return Call(random_one, b'"valid":true')


def measure(bench: Bench) -> Iterator[Figure]:
    many, few = bench.size(100_000), bench.size(1000)
    service = hub_with(bench, many)
    large, small = Server(bench, service), Server(bench, hub_with(bench, few))
    works = (lambda: large.ask(verifying(many), 50)), (lambda: small.ask(verifying(few), 50))
    ours, baseline = (it / 50 for it in medians_ms(*works, rounds=15))
    yield Figure(f"Verify among {many:,} licenses", ours, baseline, "ms", f"among {few:,}", 1.5)
    bare = Server(bench, service, bare=True)
    yield against_bare("The hub's verify", large, bare, verifying(many))
