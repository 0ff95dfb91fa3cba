"""The audit log's statistics, which must be the numbers that plain GROUP BYs give."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from benchmarks import audit_log
from benchmarks.bench import Bench
from benchmarks.figures import Figure, medians_ms
from core.audit import statistics
from core.service import Service


def measure(bench: Bench) -> Iterator[Figure]:
    service, size = bench.shared(audit_log.large), bench.size(audit_log.ENTRIES)
    for span, since, target in (
        ("", None, 0.2),
        (" of the last 30 days", service.now() - timedelta(days=30), None),
    ):
        work = f"Audit statistics{span}, at {size:,}"
        yield Figure(work, *_times(service, since), "ms", "plain GROUP BYs", at_most=target)


def _times(service: Service, since: datetime | None) -> list[float]:
    within = f"timestamp >= '{since:%Y-%m-%d %H:%M:%S.%f}'" if since else "1 = 1"

    def ours() -> statistics.Statistics:
        with service.reading() as unit:
            return statistics.between(unit, since)

    def baseline() -> list[list[tuple[Any, ...]]]:
        return audit_log.scan(
            service,
            f"SELECT category, action, success, count(*) FROM {{entries}} WHERE {within}"
            " GROUP BY 1, 2, 3",
            f"SELECT ip, count(*), max(timestamp) FROM {{entries}} WHERE {within} AND ip <> ''"
            " GROUP BY 1 ORDER BY 2 DESC, 1",
        )

    _compare(ours(), *baseline())
    return medians_ms(ours, baseline, rounds=3)


def _compare(
    counted: statistics.Statistics, kinds: list[tuple[Any, ...]], addresses: list[tuple[Any, ...]]
) -> None:
    categories: Counter[str] = Counter()
    actions: Counter[str] = Counter()
    for category, action, _, entries in kinds:
        categories[category] += entries
        actions[action] += entries
    assert +Counter(counted.actions_by_category) == categories
    assert counted.total_logins == actions["login"]
    assert counted.failed_logins == actions["login_failed"]
    assert counted.unique_ips == len(addresses)
    assert [(it.ip, it.count, it.last_seen.replace(tzinfo=None)) for it in counted.top_ips] == [
        (ip, entries, datetime.fromisoformat(str(seen)).replace(tzinfo=None))
        for ip, entries, seen in addresses[:10]
    ]
