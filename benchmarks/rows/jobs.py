"""How soon an idle worker starts a job, and how fast a backlog drains, beside two peers.

Each side has one worker process that runs four jobs at a time; Procrastinate is also shown at its
default of one. It needs PostgreSQL, so beside SQLite it gets a server of its own.
"""

import random
import socket
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass

from benchmarks import peers, postgres
from benchmarks.bench import Bench
from benchmarks.figures import Figure
from core.jobs.queueing import enqueue


@dataclass(frozen=True)
class Side:
    put: Callable[[int], object]
    variables: dict[str, str]
    arguments: tuple[str, ...]


def measure(bench: Bench) -> Iterator[Figure]:
    with ExitStack() as stack, socket.socket(type=socket.SOCK_DGRAM) as reports:
        reports.bind(("127.0.0.1", 0))
        reports.settimeout(600)
        sides = [_ours(bench), _dramatiq(bench)]
        sides += [_procrastinate(bench, stack, each) for each in (peers.CONCURRENCY, 1)]
        ours, dramatiq, procrastinate, single = (_race(bench, side, reports) for side in sides)
    work = "Idle worker: enqueue to start, median"
    yield Figure(work, ours[0], dramatiq[0], "ms", "stock Dramatiq", at_most=0.1)
    yield Figure(work, ours[0], procrastinate[0], "ms", "Procrastinate")
    work = f"Drain {bench.size(5000):,} empty durable jobs"
    yield Figure(work, ours[1], procrastinate[1], "jobs/s", "Procrastinate", at_least=3)
    yield Figure(work, ours[1], single[1], "jobs/s", "Procrastinate, one job at a time")
    yield Figure(work, ours[1], dramatiq[1], "jobs/s", "bare Dramatiq, not durable")


def _race(bench: Bench, side: Side, reports: socket.socket) -> tuple[float, float]:
    """The drain is timed from the start of the first job to the start of the last."""
    port, count = reports.getsockname()[1], max(bench.size(5000), 2)
    for number in range(count):
        side.put(port if number in (0, count - 1) else 0)
    worker = bench.processes.start(side.variables, *side.arguments, module="benchmarks.peers")
    first, last = sorted(float(reports.recv(64)) for _ in range(2))
    pauses, delays = random.Random(1), []
    for _ in range(15):
        time.sleep(pauses.uniform(0.5, 1.5))
        began = time.time()
        side.put(port)
        delays.append(float(reports.recv(64)) - began)
    worker.kill()
    return statistics.median(delays) * 1000, count / (last - first)


def _ours(bench: Bench) -> Side:
    service = bench.service()

    def put(report: int) -> None:
        with service.unit() as unit:
            enqueue(unit, peers.OURS, {"report": report})

    return Side(put, service.settings.environment, ("worker",))


def _dramatiq(bench: Bench) -> Side:
    return Side(peers.dramatiq_actor(bench.valkey.url).send, {}, ("dramatiq", bench.valkey.url))


def _procrastinate(bench: Bench, stack: ExitStack, concurrency: int) -> Side:
    is_shared = bench.store == "postgresql"
    url = bench.database() if is_shared else stack.enter_context(postgres.temporary_server())
    task = peers.procrastinate_task(url)
    stack.enter_context(task.blueprint.open()).schema_manager.apply_schema()
    arguments = ("procrastinate", url, str(concurrency))
    return Side(lambda report: task.defer(report=report), {}, arguments)
