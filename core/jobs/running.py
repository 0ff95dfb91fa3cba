"""One attempt at a job: claim it, hold its lease, and write what came of it."""

import logging
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import bindparam, exists, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import aliased

from core import logs
from core.caller import Caller
from core.errors import Problem
from core.jobs import endings, outcomes, queueing
from core.jobs.kinds import JobKind
from core.jobs.settings import LEASE_SECONDS
from core.jobs.tables import IS_RUNNING, Job, State
from core.service import Service
from core.store.engines import StoreUnavailable
from core.store.prepared import Prepared
from core.store.unit import Unit

log = logging.getLogger(__name__)

Result = dict[str, Any]
Body = Callable[..., Result | None]

_rival = aliased(Job)
_CLAIM = Prepared(
    update(Job)
    .where(
        Job.id == bindparam("job_id"),
        Job.state == State.QUEUED,
        Job.run_at <= bindparam("now"),
        ~exists().where(_rival.unique_key == Job.unique_key, IS_RUNNING),
    )
    .values(state=State.RUNNING, attempts=Job.attempts + 1)
    .returning(Job.arguments, Job.caller, Job.attempts, Job.unique_key)
)
_WHILE_HELD = Prepared(
    update(Job)
    .where(Job.id == bindparam("job_id"), Job.lease_token == bindparam("token"))
    .returning(Job.cancel_requested)
)


class LeaseLost(BaseException):
    """The job is another worker's now. Not an Exception, so that no actor swallows it."""


class Crashed(Problem):
    code = "internal_error"
    status = 500
    temporary = True


class JobRun:
    """What an actor works with. Every unit of it commits only while the lease is still held."""

    def __init__(self, service: Service, kind: JobKind, job_id: str, token: str, row: Any) -> None:
        self.service, self.settings = service, service.settings
        self.kind, self.job_id, self.token = kind, job_id, token
        self.arguments: dict[str, Any] = row.arguments
        self.caller = Caller(**row.caller)
        self.attempt: int = row.attempts
        self.result: Result = {}
        self.finished = False
        self.began = time.monotonic()
        self._unique_key: str | None = row.unique_key

    @contextmanager
    def unit(self, *, durable: bool = True) -> Iterator[Unit]:
        """A step whose effect stays even if the job later fails, so it must be safe to repeat."""
        with self.service.unit(self.caller, durable=durable) as unit:
            yield unit
            self._hold(unit, lease_until=_lease_end(self.service))

    @contextmanager
    def finishing(self) -> Iterator[Unit]:
        """The last step: its effect, `result` and the job's success are committed together."""
        with self.service.unit(self.caller) as unit:
            yield unit
            self._hold(unit, **self._success())
            queueing.announce(unit, self.job_id)
            queueing.wake_next(unit, self._unique_key)
        self.finished = True

    def finish(self) -> None:
        """Succeed without a last effect."""
        if self._unique_key is not None:
            with self.finishing():
                return
        parameters = {"job_id": self.job_id, "token": self.token, **self._success()}
        if self.service.store.alone(_WHILE_HELD, **parameters) is None:
            raise LeaseLost
        self.finished = True
        self.service.broker.announce(queueing.topic(self.job_id))

    def progress(self, done: int, total: int | None) -> None:
        """Report how far the job is. It stops here if it was cancelled."""
        self._checkpoint(done=done, total=total)

    def check(self) -> None:
        """Stop here if the job was cancelled or its lease is lost."""
        self._checkpoint()

    def _success(self) -> dict[str, Any]:
        ended = {"state": State.SUCCEEDED, "result": self.result, "finished_at": self.service.now()}
        return {**ended, "lease_token": None, "lease_until": None}

    def _checkpoint(self, **values: Any) -> None:
        with self.service.unit(self.caller, durable=False) as unit:
            cancelled = self._hold(unit, lease_until=_lease_end(self.service), **values)
        if cancelled:
            raise endings.Cancelled

    def _hold(self, unit: Unit, **values: Any) -> bool:
        unit.flush()
        row = _WHILE_HELD.first(unit.connection, job_id=self.job_id, token=self.token, **values)
        if row is None:
            raise LeaseLost
        return bool(row.cancel_requested)


def _lease_end(service: Service) -> datetime:
    return service.now() + timedelta(seconds=service.settings[LEASE_SECONDS])


def claim(service: Service, kind: JobKind, job_id: str) -> JobRun | None:
    """None if the job is not waiting, not due, or behind another with its unique key."""
    token, now = secrets.token_hex(8), service.now()
    lease = {"lease_token": token, "lease_until": _lease_end(service)}
    values = {"job_id": job_id, "now": now, "started_at": now, "error": None, **lease}
    try:
        # If a power cut undoes a claim, the job is simply still queued.
        row = service.store.alone(_CLAIM, durable=False, **values)
    except IntegrityError:
        return None
    return None if row is None else JobRun(service, kind, job_id, token, row)


def perform(run: JobRun, body: Body) -> None:
    """Run the body. What it returns is the result, unless it used `run.finishing`."""
    context = logs.request_id.set(run.caller.request_id)
    fields = {"job_id": run.job_id, "kind": run.kind.name, "attempt": run.attempt}
    try:
        code = _attempt(run, body)
        outcome = code if code == "succeeded" else f"failed: {code}"
    except LeaseLost:
        code, outcome = "lease_lost", "was given to another worker"
    except StoreUnavailable as problem:
        code, outcome = problem.code, "could not be recorded, and will be rescued"
    outcomes.count(run.service.broker, run.kind.name, code, time.monotonic() - run.began)
    level = logging.DEBUG if run.finished and run.kind.routine else logging.INFO
    fields["seconds"] = round(time.monotonic() - run.began, 3)
    log.log(level, "Job %s %s", run.kind.name, outcome, extra={"fields": fields})
    logs.request_id.reset(context)


def _attempt(run: JobRun, body: Body) -> str:
    try:
        returned = body(run, **run.arguments)
        if not run.finished:
            run.result = returned or run.result
            run.finish()
        return "succeeded"
    except StoreUnavailable:
        # Not the job's fault, so it uses up no attempt: its lease runs out and it is rescued.
        raise
    except Problem as known:
        problem = known
    except Exception as error:
        log.exception("Job %s raised an unexpected error", run.kind.name)
        problem = Crashed(
            f"The job hit an unexpected {type(error).__name__}; see the worker's log."
        )
    with run.service.unit(run.caller) as unit:
        endings.after_problem(unit, _held(unit, run), problem)
    return problem.code


def _held(unit: Unit, run: JobRun) -> Job:
    held = select(Job).where(Job.id == run.job_id, Job.lease_token == run.token)
    job = unit.session.scalar(held.with_for_update(key_share=True))
    if job is None:
        raise LeaseLost
    return job


def renew(service: Service, runs: list[JobRun]) -> None:
    now = time.monotonic()
    tokens = [run.token for run in runs if now - run.began < run.kind.time_limit.total_seconds()]
    if tokens:
        held = select(Job.id).where(IS_RUNNING, Job.lease_token.in_(tokens))
        free = held.with_for_update(key_share=True, skip_locked=True)
        with service.unit(durable=False) as unit:
            renewal = update(Job).where(Job.id.in_(free)).values(lease_until=_lease_end(service))
            unit.connection.execute(renewal)


def hand_back(run: JobRun) -> None:
    """Give up an unfinished job without counting that against it."""
    try:
        with run.service.unit() as unit:
            endings.put_back(unit, _held(unit, run))
    except LeaseLost:
        pass
