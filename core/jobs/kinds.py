"""What a kind of job is, and the queues that kinds run on."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum

from core.errors import Problem
from core.jobs.tables import Job
from core.store.unit import Unit


class Queue(StrEnum):
    """Each has threads of its own in a worker, so slow work never delays another queue."""

    INTERACTIVE = "interactive"
    APPLY = "apply"
    EXPORTS = "exports"
    LOOKUPS = "lookups"
    DELIVERIES = "deliveries"
    BACKGROUND = "background"


@dataclass(frozen=True)
class JobKind:
    """Declared in `core` beside its rule; an actor in `tasks` gives it a body.

    `attempts` limits the starts that end in a temporary problem (None: no limit); the pause
    between them doubles from `first_pause` to `longest_pause`. `on_abandon` runs in the
    transaction that ends the job as failed or cancelled. A `routine` job that succeeded is
    forgotten after an hour. A worker gives up the lease of a job that outlasts `time_limit`.
    """

    name: str
    queue: Queue
    attempts: int | None = 3
    first_pause: timedelta = timedelta(seconds=2)
    longest_pause: timedelta = timedelta(minutes=5)
    time_limit: timedelta = timedelta(minutes=15)
    cancellable: bool = True
    routine: bool = False
    on_abandon: Callable[[Unit, Job, Problem], None] | None = None

    def __post_init__(self) -> None:
        KINDS[self.name] = self

    def pause(self, failures: int, asked_seconds: float | None) -> timedelta:
        doubled = self.first_pause.total_seconds() * 2 ** min(failures - 1, 30)
        longest = self.longest_pause.total_seconds()
        jittered = min(doubled, longest) * random.uniform(0.75, 1)
        return timedelta(seconds=max(jittered, min(asked_seconds or 0, 86_400)))


KINDS: dict[str, JobKind] = {}
