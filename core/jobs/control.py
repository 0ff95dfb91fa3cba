"""What people do with jobs: find, await, cancel and retry them."""

import time
from collections.abc import Callable

from sqlalchemy import bindparam, select

from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Conflict, NotFound
from core.jobs import endings, queueing
from core.jobs.kinds import KINDS
from core.jobs.tables import Job, State
from core.service import Service
from core.store.prepared import Prepared
from core.store.unit import Page, Unit

# A waiting request also looks by itself this often, for progress and for news that got lost.
_LOOK_SECONDS = 0.5
_BY_ID = Prepared(select(Job.__table__).where(Job.id == bindparam("job_id")))


class JobNotFound(NotFound):
    code = "job_not_found"


class WrongJobState(Conflict):
    code = "wrong_job_state"


def get(unit: Unit, job_id: str, *, lock: bool = False, **arguments: str) -> Job:
    """Without `lock` it is a copy, whose changes are not stored.

    With `arguments`, a job that was not given them is refused like one that does not exist.
    """
    if lock:
        job = unit.session.get(Job, job_id, with_for_update={"key_share": True})
    else:
        row = _BY_ID.first(unit.connection, job_id=job_id)
        job = row and Job(**row._asdict())
    if job is None or not arguments.items() <= job.arguments.items():
        raise JobNotFound("There is no such job. Finished jobs are removed after a while.")
    return job


def find(
    unit: Unit, *, state: State | None = None, kind: str | None = None, limit: int, offset: int
) -> Page[Job]:
    query = select(Job).order_by(Job.created_at.desc(), Job.id)
    if state:
        query = query.where(Job.state == state)
    if kind:
        query = query.where(Job.kind == kind)
    return unit.page(query, limit, offset)


def kinds_present(unit: Unit) -> list[str]:
    return sorted(unit.session.scalars(select(Job.kind).distinct()))


def wait(service: Service, job_id: str, seconds: float, until: Callable[[Job], bool]) -> Job:
    """The job once `until` holds or time is up. No store connection is kept in between."""
    deadline = time.monotonic() + seconds
    with service.broker.watch(queueing.topic(job_id)) as pause:
        while True:
            with service.reading() as unit:
                job = get(unit, job_id)
            left = deadline - time.monotonic()
            if until(job) or left <= 0:
                return job
            pause(min(left, _LOOK_SECONDS))


def cancel(unit: Unit, job_id: str) -> Job:
    """A waiting job ends now; a running one at its next checkpoint, if it reaches one."""
    job = get(unit, job_id, lock=True)
    if job.state is State.CANCELLED:
        return job
    if job.state.ended:
        raise WrongJobState(f"The job has already {job.state}.")
    if job.kind in KINDS and not KINDS[job.kind].cancellable:
        raise WrongJobState(f"A {job.kind} job cannot be cancelled.")
    job.cancel_requested = True
    if job.state is State.QUEUED:
        endings.abandon(unit, job, endings.Cancelled())
    audit.record(unit, Category.SYSTEM, Action.UPDATE, f"Cancelled job: {job.kind}", job_id=job.id)
    return job


def retry(unit: Unit, job_id: str) -> Job:
    """Queue a failed or cancelled job again, or end the pause of one that waits to be retried."""
    job = get(unit, job_id, lock=True)
    if job.state in (State.RUNNING, State.SUCCEEDED):
        raise WrongJobState(f"Only a failed or cancelled job can be retried; this is {job.state}.")
    if job.state.ended:
        # It leaves the merging of fresh jobs, where an equal one may be waiting by now.
        job.merge_key = None
    job.run_at, job.caller = unit.now, unit.caller.as_stored()
    job.failures = job.crashes = job.done = 0
    job.error, job.finished_at, job.cancel_requested = None, None, False
    endings.put_back(unit, job)
    audit.record(unit, Category.SYSTEM, Action.UPDATE, f"Retried job: {job.kind}", job_id=job.id)
    return job
