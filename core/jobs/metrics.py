"""Metrics of queues, attempts and processes."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate

from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.utils import floatToGoString
from sqlalchemy import func, select

from core.jobs import outcomes, presence
from core.jobs.kinds import Queue
from core.jobs.outcomes import Outcomes
from core.jobs.tables import IS_QUEUED, IS_RUNNING, Job, State
from core.monitoring.scrape import gauge, gauges
from core.service import Service
from core.store.unit import Unit


def collect(service: Service) -> Iterator[Metric]:
    with service.reading() as unit:
        yield from _queues(unit)
    counted = outcomes.read(service.broker)
    yield gauge("broker_up", "1 if the broker answers.", counted is not None)
    yield from _attempts(counted or {})


def _queues(unit: Unit) -> Iterator[Metric]:
    idle: dict[str, float] = dict.fromkeys(Queue, 0)
    by_queue = select(Job.queue, func.count(), func.min(Job.run_at)).group_by(Job.queue)
    for name, meaning, conditions in (
        ("queue_depth", "Jobs that are due and wait.", (IS_QUEUED, Job.run_at <= unit.now)),
        ("queue_delayed", "Jobs that wait for a later time.", (IS_QUEUED, Job.run_at > unit.now)),
        ("queue_running", "Jobs that run.", (IS_RUNNING,)),
    ):
        rows = unit.connection.execute(by_queue.where(*conditions)).all()
        yield gauges(name, meaning, "queue", idle | {queue: count for queue, count, _ in rows})
        if name == "queue_depth":
            ages = {queue: (unit.now - due).total_seconds() for queue, _, due in rows}
            meaning = "How long the oldest waiting job has been due."
            yield gauges("queue_oldest_seconds", meaning, "queue", idle | ages)
    failed = select(Job.kind, func.count()).where(Job.state == State.FAILED).group_by(Job.kind)
    by_kind = {row[0]: row[1] for row in unit.connection.execute(failed)}
    yield gauges("jobs_failed", "Jobs that failed for good and are still kept.", "kind", by_kind)
    alive = presence.alive(unit)
    roles = {"worker": 0, "clock": 0, **Counter(process.role for process in alive)}
    yield gauges("processes", "Processes that showed life lately.", "role", roles)
    served = Counter(queue for it in alive if it.role == "worker" for queue in it.queues)
    yield gauges("queue_workers", "Workers that serve the queue.", "queue", idle | dict(served))


def _attempts(kinds: dict[str, Outcomes]) -> Iterator[Metric]:
    attempts = CounterMetricFamily(
        "sipwrapper_job_attempts",
        "Attempts that ended, as `succeeded` or with an error's code.",
        labels=["kind", "outcome"],
    )
    durations = HistogramMetricFamily(
        "sipwrapper_job_duration_seconds", "How long attempts ran.", labels=["kind"]
    )
    for kind, counted in sorted(kinds.items()):
        for outcome, count in sorted(counted.ends.items()):
            attempts.add_metric([kind, outcome], count)
        totals = accumulate(counted.within[bound] for bound in outcomes.BOUNDS)
        buckets = list(zip(map(floatToGoString, outcomes.BOUNDS), totals, strict=True))
        durations.add_metric([kind], buckets, counted.seconds)
    yield attempts
    yield durations
