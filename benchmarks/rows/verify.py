"""The hub's verification: as its licenses grow, and against a bare route."""

import json
import random
import re
import socket
import statistics
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import psutil
from sqlalchemy import insert

from benchmarks.bench import Bench
from benchmarks.figures import Figure, medians_ms, seconds
from core import leases
from core.hub.customers import directory
from core.hub.licenses.tables import Check, License, Seat, SeatKind, Status, Verification
from core.service import Service
from tests.support.harness import CLIENT_KEY
from tests.support.ports import free_port
from tests.support.waiting import until

_CONNECTIONS, _ROUNDS = 4, 7
_LENGTH = re.compile(rb"Content-Length: (\d+)")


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


@dataclass
class Server:
    """Its client is a plain socket: a costly one would make any two servers look alike."""

    pid: int
    port: int
    licenses: int

    @classmethod
    def start(cls, bench: Bench, service: Service, licenses: int, *words: str) -> "Server":
        port, (module, *arguments) = free_port(), words
        variables = service.settings.environment
        process = bench.processes.start(variables, *arguments, "--port", port, module=module)
        server = cls(process.pid, port, licenses)
        until(server._listens, 120, 0.1)
        server.verify(100)
        return server

    def verify(self, times: int) -> None:
        """Verify random licenses over one connection."""
        with socket.create_connection(("127.0.0.1", self.port), 60) as connection:
            for _ in range(times):
                connection.sendall(self._request())
                answer = b""
                while not _is_whole(answer):
                    if not (more := connection.recv(65536)):
                        raise ConnectionError("The server hung up.")
                    answer += more
                assert b'"valid":true' in answer, answer

    def load(self, times: int) -> tuple[float, float]:
        """Requests a second, and the server's milliseconds of processor time for each."""
        each, before = max(times // _CONNECTIONS, 1), self._processor_seconds()
        with ThreadPoolExecutor(_CONNECTIONS) as pool:
            took = seconds(lambda: list(pool.map(self.verify, [each] * _CONNECTIONS)))
        total = each * _CONNECTIONS
        return total / took, (self._processor_seconds() - before) * 1000 / total

    def _request(self) -> bytes:
        key = key_of(random.randint(1, self.licenses))
        body = json.dumps({"license_key": key, "hardware_hash": "machine", "app_version": "1.0.0"})
        return (
            f"POST /api/license/verify HTTP/1.1\r\nHost: hub\r\nX-API-Key: {CLIENT_KEY}\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n{body}"
        ).encode()

    def _listens(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def _processor_seconds(self) -> float:
        return sum(sum(it.cpu_times()[:2]) for it in psutil.Process(self.pid).children())


def _is_whole(answer: bytes) -> bool:
    head, gap, body = answer.partition(b"\r\n\r\n")
    return bool(gap) and len(body) >= int(_LENGTH.findall(head)[0])


def measure(bench: Bench) -> Iterator[Figure]:
    many, few = bench.size(100_000), bench.size(1000)
    service = hub_with(bench, many)
    large = Server.start(bench, service, many, "cli", "web")
    small = Server.start(bench, hub_with(bench, few), few, "cli", "web")
    times = medians_ms(lambda: large.verify(50), lambda: small.verify(50), rounds=15)
    work, (ours, baseline) = f"Verify among {many:,} licenses", (it / 50 for it in times)
    yield Figure(work, ours, baseline, "ms", f"among {few:,}", at_most=1.5)

    bare = Server.start(bench, service, many, "benchmarks.bare_server")
    rounds = [(*large.load(400), *small.load(400), *bare.load(400)) for _ in range(_ROUNDS)]
    medians = map(statistics.median, zip(*rounds, strict=True))
    rate, cost, _, small_cost, bare_rate, bare_cost = medians
    work, against = f"Verify over {_CONNECTIONS} connections", "Flask with one query"
    yield Figure(work, rate, bare_rate, "/s", against, at_least=0.4)
    # Processor time suffers less than the clock's from whatever else the machine does.
    work = f"Processor time to verify among {many:,}"
    yield Figure(work, cost, small_cost, "ms", f"among {few:,}", at_most=1.5)
    yield Figure(work, cost, bare_cost, "ms", against)
