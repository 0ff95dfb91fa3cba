"""A license activation, from request to answer, while two big exports are written."""

import io
import statistics
import time
from collections.abc import Iterator
from contextlib import redirect_stdout

from benchmarks import audit_log
from benchmarks.bench import Bench
from benchmarks.figures import Figure, seconds
from benchmarks.licensed import Vendor
from core.jobs.kinds import Queue
from tests.support.waiting import until


def measure(bench: Bench) -> Iterator[Figure]:
    work = "A license activation while two big exports run"
    yield Figure(work, *_times(bench, ("",)), "ms", "idle", at_most=3)
    with redirect_stdout(io.StringIO()):
        bench.processes.close()
    apart = ("exports", ",".join(queue for queue in Queue if queue is not Queue.EXPORTS))
    yield Figure(f"{work} in a worker of their own", *_times(bench, apart), "ms", "idle")


def _times(bench: Bench, workers: tuple[str, ...]) -> tuple[float, float]:
    vendor = Vendor(bench)
    _, api = vendor.serve(bench.shared(audit_log.large), workers)

    def activate() -> float:
        wish = vendor.issue()
        time.sleep(0.1)
        return seconds(lambda: api.put("/api/v1/license", json=wish).raise_for_status()) * 1000

    def are_writing(jobs: list[str]) -> bool:
        seen = [api.get(job).json() for job in jobs]
        return all(job["state"] == "running" and job["progress"]["done"] for job in seen)

    idle = [activate() for _ in range(18)][3:]
    exports = [api.post("/api/v1/audit/export").headers["Location"] for _ in range(2)]
    until(lambda: are_writing(exports), 120, 0.1)
    busy = []
    while len(busy) < 15 and (took := activate()) and are_writing(exports):
        busy.append(took)
    for job in exports:
        api.post(f"{job}/cancel")
    return statistics.median(busy), statistics.median(idle)
