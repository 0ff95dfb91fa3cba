"""The jobs that change the switch, and how they are asked for."""

from datetime import timedelta

from sqlalchemy import select

from core.jobs.kinds import JobKind, Queue
from core.jobs.queueing import enqueue
from core.jobs.tables import IS_QUEUED, IS_RUNNING, Job
from core.pbx.apply.settings import AUTO_APPLY
from core.store.unit import Unit

APPLY = JobKind("config_apply", Queue.APPLY, attempts=1, cancellable=False)
ROLLBACK = JobKind("config_rollback", Queue.APPLY, attempts=1, cancellable=False)
# What an apply could not finish is left to this job, which stays in the queue until it is done.
CHECK = JobKind(
    "config_check",
    Queue.APPLY,
    attempts=None,
    first_pause=timedelta(seconds=1),
    longest_pause=timedelta(seconds=10),
    cancellable=False,
    routine=True,
)


def request(unit: Unit) -> Job | None:
    """Call it with every change. All changes that wait share one apply."""
    if not unit.settings[AUTO_APPLY]:
        return None
    return enqueue(unit, APPLY, unique=APPLY.name)


def demand(unit: Unit, *, force: bool = False) -> Job:
    """An apply that a person asked for. It also tries again what the switch refused before."""
    return enqueue(unit, APPLY, {"demanded": True, "force": force}, unique=APPLY.name)


def is_under_way(unit: Unit) -> bool:
    """Whether an apply or a rollback is still to come."""
    jobs = select(Job.id).where(Job.unique_key == APPLY.name)
    return any(unit.session.scalar(jobs.where(it).limit(1)) for it in (IS_QUEUED, IS_RUNNING))


def check_soon(unit: Unit) -> Job:
    return enqueue(unit, CHECK, unique=CHECK.name, run_at=unit.now + CHECK.first_pause)
