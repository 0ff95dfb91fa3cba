"""Puts jobs in the store, in the transaction of the change that needs them."""

import hashlib
import json
import uuid
from collections.abc import Callable
from datetime import datetime
from typing import Any

from sqlalchemy import select

from adapters.broker import WakeUp
from core.errors import Invalid
from core.jobs.kinds import JobKind
from core.jobs.tables import IS_QUEUED, IdempotencyKey, Job, State
from core.store.unit import Unit


class IdempotencyKeyReused(Invalid):
    code = "idempotency_key_reused"


def enqueue(
    unit: Unit,
    kind: JobKind,
    arguments: dict[str, Any] | None = None,
    *,
    unique: str | None = None,
    run_at: datetime | None = None,
) -> Job:
    """Of jobs with one `unique` key only one runs at a time, and equal waiting ones are merged.

    The arguments are stored as JSON, in clear.
    """
    arguments, run_at = arguments or {}, run_at or unit.now
    merge_key = None if unique is None else _digest(kind.name, unique, arguments)
    insert = unit.upsert(Job).values(
        id=uuid.uuid4().hex,
        kind=kind.name,
        queue=kind.queue,
        state=State.QUEUED,
        arguments=arguments,
        caller=unit.caller.as_stored(),
        unique_key=unique,
        merge_key=merge_key,
        run_at=run_at,
        created_at=unit.now,
    )
    job = None
    while job is None:
        job = _merge(unit, unique, merge_key, run_at) or unit.session.scalar(
            insert.on_conflict_do_nothing().returning(Job)
        )
    wake(unit, job)
    return job


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def _merge(unit: Unit, unique: str | None, merge_key: str | None, run_at: datetime) -> Job | None:
    if unique is None:
        return None
    # The row lock keeps a worker from starting the job before this unit's change is visible.
    waiting = select(Job).where(IS_QUEUED, Job.unique_key == unique, Job.merge_key == merge_key)
    job = unit.session.scalar(
        waiting.limit(1).with_for_update(key_share=True).execution_options(populate_existing=True)
    )
    if job is not None and run_at < job.run_at:
        job.run_at, job.error, job.failures = run_at, None, 0
    return job


def wake(unit: Unit, job: Job) -> None:
    """Tell a worker after the commit if the job is due. The clock sends all the others."""
    if job.run_at <= unit.now:
        wake_up = WakeUp(job.queue, job.kind, job.id, job.run_at.timestamp())
        unit.after_commit(lambda: unit.service.broker.send([wake_up]))


def wake_next(unit: Unit, unique: str | None) -> None:
    """Wake the job that has waited longest for a unique key."""
    if unique is not None:
        waiting = select(Job).where(IS_QUEUED, Job.unique_key == unique).order_by(Job.run_at)
        if job := unit.session.scalar(waiting.limit(1)):
            wake(unit, job)


def announce(unit: Unit, job_id: str) -> None:
    """Tell waiting requests, after the commit, that the job has changed."""
    unit.after_commit(lambda: unit.service.broker.announce(topic(job_id)))


def topic(job_id: str) -> str:
    return f"job:{job_id}"


def once(unit: Unit, key: str, request_digest: str, begin: Callable[[], Job]) -> Job:
    """Call `begin`, unless this user has sent the key before: then return the job of that time."""
    user = unit.caller.user
    unit.lock(f"idempotency:{user}:{key}")
    if earlier := unit.session.get(IdempotencyKey, (user, key)):
        if earlier.request_digest != request_digest:
            raise IdempotencyKeyReused.field("Idempotency-Key", "was used for another request")
        return unit.session.get_one(Job, earlier.job_id)
    job = begin()
    unit.insert(IdempotencyKey(user=user, key=key, request_digest=request_digest, job_id=job.id))
    return job
