"""Jobs, the requests that started them, the slots of schedules, and the processes at work."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import BigInteger, ForeignKey, Index, text
from sqlalchemy.orm import Mapped, mapped_column

from core.store.base import Table


class State(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"

    @property
    def ended(self) -> bool:
        return self not in (State.QUEUED, State.RUNNING)


# Written out, because neither store uses a partial index for a condition with a parameter.
IS_QUEUED = text("state = 'queued'")
IS_RUNNING = text("state = 'running'")
_IS_FRESH = text("state = 'queued' AND started_at IS NULL")


def _partial(name: str, *columns: str, where: Any, unique: bool = False) -> Index:
    return Index(name, *columns, unique=unique, sqlite_where=where, postgresql_where=where)


class Job(Table):
    """`merge_key` is equal for jobs of one kind with the same unique key and arguments.

    `attempts` counts every start, `failures` and `crashes` those that went wrong since the job
    was last asked for. `history` holds the latest errors.
    """

    __tablename__ = "jobs"
    __table_args__ = (
        _partial("ix_jobs_due", "queue", "run_at", where=IS_QUEUED),
        _partial("ix_jobs_waiting", "unique_key", where=IS_QUEUED),
        _partial("uq_jobs_one_fresh", "merge_key", where=_IS_FRESH, unique=True),
        _partial("uq_jobs_one_running", "unique_key", where=IS_RUNNING, unique=True),
        Index("ix_jobs_created_at", "created_at"),
    )

    id: Mapped[str] = mapped_column(primary_key=True)
    kind: Mapped[str]
    queue: Mapped[str]
    state: Mapped[State]
    arguments: Mapped[dict[str, Any]]
    caller: Mapped[dict[str, Any]]
    unique_key: Mapped[str | None]
    merge_key: Mapped[str | None]
    attempts: Mapped[int] = mapped_column(default=0)
    failures: Mapped[int] = mapped_column(default=0)
    crashes: Mapped[int] = mapped_column(default=0)
    lease_token: Mapped[str | None]
    lease_until: Mapped[datetime | None]
    cancel_requested: Mapped[bool] = mapped_column(default=False)
    done: Mapped[int] = mapped_column(BigInteger, default=0)
    total: Mapped[int | None] = mapped_column(BigInteger)
    result: Mapped[dict[str, Any] | None]
    error: Mapped[dict[str, Any] | None]
    history: Mapped[list[Any]] = mapped_column(default=list)
    run_at: Mapped[datetime]
    created_at: Mapped[datetime]
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]


class IdempotencyKey(Table):
    __tablename__ = "idempotency_keys"

    user: Mapped[str] = mapped_column(primary_key=True)
    key: Mapped[str] = mapped_column(primary_key=True)
    request_digest: Mapped[str]
    job_id: Mapped[str] = mapped_column(ForeignKey(Job.id, ondelete="CASCADE"), index=True)


class ScheduleSlot(Table):
    """The last slot that a schedule was enqueued for; slot n starts n periods after the epoch."""

    __tablename__ = "schedule_slots"

    kind: Mapped[str] = mapped_column(primary_key=True)
    period_seconds: Mapped[int]
    slot: Mapped[int] = mapped_column(BigInteger)
    job_id: Mapped[str]


class Process(Table):
    """A worker, clock or listener, and when it last showed life."""

    __tablename__ = "processes"

    id: Mapped[str] = mapped_column(primary_key=True)
    role: Mapped[str]
    host: Mapped[str]
    pid: Mapped[int]
    queues: Mapped[list[str]]
    seen_at: Mapped[datetime]
