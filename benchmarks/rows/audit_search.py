"""A page of the audit log with its total, for a substring."""

from collections.abc import Iterator

from benchmarks import audit_log
from benchmarks.bench import Bench
from benchmarks.figures import Figure, medians_ms
from core.audit import search
from core.service import Service


def measure(bench: Bench) -> Iterator[Figure]:
    service, size = bench.shared(audit_log.large), bench.size(audit_log.ENTRIES)
    for kind, needle, target in (
        ("a rare substring", audit_log.RARE[1:-1], 0.15),
        ("a rare substring of common trigrams", "office-4711", None),
        ("a substring of every fourth entry", "admin login", None),
    ):
        work = f"Audit search for {kind}, at {size:,}"
        yield Figure(work, *_times(service, needle), "ms", "a LIKE scan", at_most=target)


def _times(service: Service, needle: str) -> list[float]:
    def ours() -> int:
        with service.reading() as unit:
            return search.find(unit, search.Filter(search=needle), 50, 0).total

    def baseline() -> int:
        counting = f"SELECT count(*) FROM {{entries}} WHERE search_text LIKE '%{needle}%'"
        return audit_log.scan(service, counting)[0][0][0]

    assert ours() == baseline()
    return medians_ms(ours, baseline, rounds=5)
