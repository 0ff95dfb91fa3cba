"""The clock's care for jobs: send the due ones, rescue the orphaned, remove the old."""

from datetime import timedelta

from sqlalchemy import select

from adapters.broker import WakeUp
from core.jobs import endings, outcomes
from core.jobs.kinds import KINDS, JobKind, Queue
from core.jobs.running import JobRun, Result
from core.jobs.settings import RETENTION_DAYS
from core.jobs.tables import IS_QUEUED, IS_RUNNING, Job, Process, State
from core.service import Service
from core.store.batches import purge

CLEAN_UP = JobKind("job_cleanup", Queue.BACKGROUND, routine=True)

_SENT_PER_QUEUE = 1000


def send_due(service: Service) -> None:
    """The oldest of each queue are sent on every tick, whether or not the broker has them."""
    with service.reading() as unit:
        due = select(Job.queue, Job.kind, Job.id, Job.run_at).where(
            IS_QUEUED, Job.run_at <= unit.now
        )
        queues = unit.connection.scalars(due.with_only_columns(Job.queue).distinct()).all()
        wake_ups = [
            WakeUp(row.queue, row.kind, row.id, row.run_at.timestamp())
            for queue in queues
            for row in unit.connection.execute(
                due.where(Job.queue == queue).order_by(Job.run_at).limit(_SENT_PER_QUEUE)
            )
        ]
    service.broker.send(wake_ups)


def rescue(service: Service) -> list[Job]:
    """Take jobs from workers whose leases have run out."""
    expired = select(Job).where(IS_RUNNING, Job.lease_until < service.now())
    with service.reading() as unit:
        job_ids = unit.connection.scalars(expired.with_only_columns(Job.id)).all()
    rescued = []
    for job_id in job_ids:
        with service.unit() as unit:
            one = expired.where(Job.id == job_id).with_for_update(key_share=True, skip_locked=True)
            if job := unit.session.scalar(one):
                endings.after_crash(unit, job)
                rescued.append(job)
    for job in rescued:
        outcomes.count(service.broker, job.kind, endings.WorkerLost.code)
    return rescued


def clean_up(run: JobRun) -> Result:
    """A job's file and idempotency keys go with its row."""
    now = run.service.now()
    kept = timedelta(days=run.settings[RETENTION_DAYS])
    routine = [name for name, kind in KINDS.items() if kind.routine]
    removed = purge(run.unit, Job.id, Job.finished_at < now - kept, size=200) + purge(
        run.unit,
        Job.id,
        Job.kind.in_(routine),
        Job.state == State.SUCCEEDED,
        Job.finished_at < now - timedelta(hours=1),
    )
    purge(run.unit, Process.id, Process.seen_at < now - timedelta(hours=1))
    return {"removed": removed}
