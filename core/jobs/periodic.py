"""Enqueues each schedule once per time slot, however many clocks run."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from sqlalchemy import select

from core.jobs.kinds import JobKind
from core.jobs.queueing import enqueue
from core.jobs.tables import Job, ScheduleSlot
from core.service import Service
from core.store.unit import Unit

# A clock that is further behind the stored slot than this was set back; a nearer one only lags.
_MOST_LAG_SECONDS = 300


@dataclass(frozen=True)
class Schedule:
    kind: JobKind
    period: timedelta

    @property
    def seconds(self) -> int:
        return int(self.period.total_seconds())

    def slot(self, now: datetime) -> int:
        return int(now.timestamp()) // self.seconds

    def is_due(self, last: ScheduleSlot | None, now: datetime) -> bool:
        if last is None or last.period_seconds != self.seconds:
            return True
        set_back = last.slot * self.seconds - now.timestamp() > _MOST_LAG_SECONDS
        return self.slot(now) > last.slot or set_back


@dataclass(frozen=True)
class Upcoming:
    kind: str
    period_seconds: int
    next_run: datetime
    last_job_id: str


def enqueue_due(service: Service, schedules: Iterable[Schedule]) -> list[Job]:
    """Missed slots count as one."""
    with service.reading() as unit:
        last = {row.kind: row for row in unit.session.scalars(select(ScheduleSlot))}
    jobs = []
    for schedule in schedules:
        if schedule.is_due(last.get(schedule.kind.name), unit.now):
            with service.unit() as writing:
                jobs += _take_slot(writing, schedule)
    return jobs


def _take_slot(unit: Unit, schedule: Schedule) -> list[Job]:
    name = schedule.kind.name
    unit.lock(f"schedule:{name}")
    if not schedule.is_due(unit.session.get(ScheduleSlot, name), unit.now):
        return []
    job = enqueue(unit, schedule.kind, unique=name)
    slot = schedule.slot(unit.now)
    unit.session.merge(
        ScheduleSlot(kind=name, period_seconds=schedule.seconds, slot=slot, job_id=job.id)
    )
    return [job]


def upcoming(unit: Unit) -> list[Upcoming]:
    return [
        Upcoming(
            row.kind,
            row.period_seconds,
            datetime.fromtimestamp((row.slot + 1) * row.period_seconds, UTC),
            row.job_id,
        )
        for row in unit.session.scalars(select(ScheduleSlot).order_by(ScheduleSlot.kind))
    ]
