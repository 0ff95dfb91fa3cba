"""What becomes of a job whose attempt did not succeed. The caller holds the job's row."""

from core.caller import Caller
from core.errors import Conflict, Problem
from core.jobs import queueing
from core.jobs.kinds import KINDS
from core.jobs.tables import Job, State
from core.store.unit import Unit

MOST_CRASHES = 3
_HISTORY_LENGTH = 20


class Cancelled(Conflict):
    code = "job_cancelled"

    def __init__(self) -> None:
        super().__init__("The job was cancelled.")


class WorkerLost(Problem):
    code = "worker_lost"
    status = 500


def after_problem(unit: Unit, job: Job, problem: Problem) -> None:
    kind = KINDS[job.kind]
    job.failures += 1
    _remember(unit, job, problem)
    if job.cancel_requested:
        abandon(unit, job, Cancelled())
    elif problem.temporary and (kind.attempts is None or job.failures < kind.attempts):
        job.error = problem.as_stored()
        job.run_at = unit.now + kind.pause(job.failures, problem.retry_after)
        put_back(unit, job)
    else:
        abandon(unit, job, problem)


def after_crash(unit: Unit, job: Job) -> None:
    job.crashes += 1
    problem = WorkerLost(f"The job's worker stopped answering ({job.crashes} of {MOST_CRASHES}).")
    _remember(unit, job, problem)
    if job.cancel_requested:
        abandon(unit, job, Cancelled())
    elif job.crashes < MOST_CRASHES:
        put_back(unit, job)
    else:
        abandon(unit, job, problem)


def put_back(unit: Unit, job: Job) -> None:
    _leave(unit, job, State.QUEUED)
    queueing.wake(unit, job)


def abandon(unit: Unit, job: Job, problem: Problem) -> None:
    job.error, job.finished_at = problem.as_stored(), unit.now
    _leave(unit, job, State.CANCELLED if isinstance(problem, Cancelled) else State.FAILED)
    if (kind := KINDS.get(job.kind)) and kind.on_abandon:
        with unit.acting_as(Caller(**job.caller)):
            kind.on_abandon(unit, job, problem)


def _leave(unit: Unit, job: Job, state: State) -> None:
    job.state, job.lease_token, job.lease_until = state, None, None
    queueing.announce(unit, job.id)
    queueing.wake_next(unit, job.unique_key)


def _remember(unit: Unit, job: Job, problem: Problem) -> None:
    entry = {
        "attempt": job.attempts,
        "at": unit.now.isoformat(timespec="seconds").replace("+00:00", "Z"),
        "code": problem.code,
        "message": problem.detail,
    }
    job.history = [*job.history, entry][-_HISTORY_LENGTH:]
