"""A page of the audit log with its total, by category."""

from collections.abc import Iterator

from benchmarks import audit_log
from benchmarks.bench import Bench
from benchmarks.figures import Figure, medians_ms
from core.audit import search
from core.audit.tables import Category


def measure(bench: Bench) -> Iterator[Figure]:
    service = bench.shared(audit_log.large)

    def ours() -> int:
        with service.reading() as unit:
            return search.find(unit, search.Filter(Category.AUTH), 50, 0).total

    def baseline() -> int:
        """Only the total, which is one scan; the page would be a second."""
        counting = "SELECT count(*) FROM {entries} WHERE category = 'auth'"
        return audit_log.scan(service, counting)[0][0][0]

    assert ours() == baseline()
    work = f"Audit page with total, by category, at {bench.size(audit_log.ENTRIES):,}"
    yield Figure(work, *medians_ms(ours, baseline), "ms", "a table scan", at_most=0.25)
