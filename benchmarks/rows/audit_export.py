"""A CSV export of the whole audit log: the job's time, and the peak memory of its process."""

import csv
import multiprocessing
import re
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks import audit_log
from benchmarks.bench import Bench
from benchmarks.figures import Figure, seconds
from core.audit import export
from core.audit.search import Filter
from core.discovery import ServiceName
from core.exports.formats import Layout
from core.jobs import running
from core.service import Service

_SMALL = 10_000
_PLAIN = (
    'SELECT id, timestamp, category, action, "user", ip, hostname, user_agent, details, success,'
    " CAST(facts AS TEXT), request_id FROM audit_entries ORDER BY timestamp DESC, id DESC"
)


def measure(bench: Bench) -> Iterator[Figure]:
    service, size = bench.shared(audit_log.large), bench.size(audit_log.ENTRIES)
    file = bench.folder / "baseline.csv"
    before = seconds(lambda: _baseline(service, file))
    took, peak = _in_a_new_process(service, size)
    after = seconds(lambda: _baseline(service, file))
    file.unlink()
    work, plain = f"CSV export of {size:,} entries", "the driver's cursor into csv.writer"
    yield Figure(work, took, (before + after) / 2, "s", plain, at_most=2.5)
    _, small_peak = _in_a_new_process(audit_log.filled(bench, _SMALL), _SMALL)
    yield Figure(f"{work}, peak memory", peak, small_peak, "MB", f"{_SMALL:,} entries", within=30)


def _baseline(service: Service, file: Path) -> None:
    with audit_log.driver_of(service) as driver, file.open("w", newline="") as output:
        cursor = driver.cursor() if service.store.is_sqlite else driver.cursor("baseline")
        cursor.execute(_PLAIN)
        writer = csv.writer(output)
        while rows := cursor.fetchmany(5000):
            writer.writerows(rows)
        cursor.close()


def _in_a_new_process(service: Service, entries: int) -> tuple[float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_export, service.settings.environment, entries).result()


def _export(environment: dict[str, str], entries: int) -> tuple[float, float]:
    service = Service(ServiceName.PBX, environment)
    with service.unit() as unit:
        job = export.request(unit, Layout(), Filter())
    run = running.claim(service, export.EXPORT, job.id)
    assert run
    took = seconds(lambda: running.perform(run, export.write))
    assert run.result["rows"] >= entries
    service.close()
    # getrusage would report the parent's peak, which a child inherits.
    [kilobytes] = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return took, int(kilobytes) * 1024 / 1e6
