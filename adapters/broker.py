"""Redis or Valkey: wake-ups for workers, news for waiting requests, and shared counters.

Nothing here is the only copy of anything, so no outage is an error to the caller.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

log = logging.getLogger(__name__)
T = TypeVar("T")
Step = Callable[[Any], object]

_DEADLINE_SECONDS = 2.0
_REST_SECONDS = 1.0
_BATCH_SECONDS = 0.02


@dataclass(frozen=True)
class WakeUp:
    """`due` (seconds since the epoch) orders a queue."""

    queue: str
    kind: str
    job_id: str
    due: float = 0


class Broker:
    def __init__(self, url: str, namespace: str) -> None:
        self.namespace = namespace
        self.client: Any = redis.Redis.from_url(
            url,
            socket_timeout=_DEADLINE_SECONDS,
            socket_connect_timeout=_DEADLINE_SECONDS,
            retry=Retry(NoBackoff(), 1, (redis.ConnectionError,)),
            max_connections=10_000,
            decode_responses=True,
            protocol=2,
        )
        self._resting_until = 0.0
        self._down = False
        self._outbox: SimpleQueue[Step] | None = None

    def attempt(self, command: Callable[[Any], T]) -> T | None:
        """Run a command, or return None. After a failure nobody waits for Redis for a moment."""
        if time.monotonic() < self._resting_until:
            return None
        try:
            result = command(self.client)
        except (redis.RedisError, OSError) as error:
            if not self._down:
                log.warning("The broker does not answer; jobs wait in the store: %s", error)
            self._down, self._resting_until = True, time.monotonic() + _REST_SECONDS
            return None
        self._down = False
        return result

    def key(self, name: str) -> str:
        return f"{self.namespace}:{name}"

    def answers(self) -> bool:
        return bool(self.attempt(lambda client: client.ping()))

    def send(self, wake_ups: Iterable[WakeUp]) -> None:
        """A queue is a sorted set, so sending what it already holds changes nothing."""
        queues: dict[str, dict[str, float]] = {}
        for each in wake_ups:
            queues.setdefault(each.queue, {})[f"{each.kind} {each.job_id}"] = each.due

        def add(client: Any) -> None:
            for queue, members in queues.items():
                client.zadd(self.key(f"queue:{queue}"), members)

        if queues:
            self.attempt(add)

    def take(self, queue: str) -> WakeUp | None:
        """Block until the queue has a wake-up, for a second at most."""
        name = self.key(f"queue:{queue}")
        popped = self.attempt(lambda client: client.bzpopmin(name, 1) or ())
        if popped is None:
            time.sleep(0.2)
        return _wake_up(queue, *popped[1:]) if popped else None

    def take_waiting(self, queue: str, most: int) -> list[WakeUp]:
        name = self.key(f"queue:{queue}")
        popped = self.attempt(lambda client: client.zpopmin(name, most)) or ()
        return [_wake_up(queue, *each) for each in popped]

    def announce(self, topic: str) -> None:
        self.tell(lambda steps: steps.publish(self.key(topic), ""))

    def tell(self, step: Step) -> None:
        """Send what `step` adds to a pipeline. Nobody reads the answer."""
        if self._outbox is None:
            self._pipe([step])
        else:
            self._outbox.put(step)

    def tell_in_batches(self) -> None:
        """From now on a thread does the telling, with one round trip for all that has piled up."""
        self._outbox = SimpleQueue()

        def keep_telling() -> None:
            while self._outbox:
                self._pipe([self._outbox.get(), *self._untold()])
                time.sleep(_BATCH_SECONDS)

        threading.Thread(target=keep_telling, daemon=True).start()

    def _untold(self) -> Iterator[Step]:
        with suppress(Empty):
            while self._outbox:
                yield self._outbox.get_nowait()

    def _pipe(self, steps: list[Step]) -> None:
        def send(client: Any) -> None:
            pipeline = client.pipeline(transaction=False)
            for step in steps:
                step(pipeline)
            pipeline.execute()

        if steps:
            self.attempt(send)

    @contextmanager
    def watch(self, topic: str) -> Iterator[Callable[[float], None]]:
        """Give a function that sleeps for some seconds, or until the topic is announced."""
        news = self.client.pubsub()
        listening = self.attempt(lambda _: news.subscribe(self.key(topic)) or True)

        def pause(seconds: float) -> None:
            if not (listening and self.attempt(lambda _: news.get_message(timeout=seconds) or 1)):
                time.sleep(seconds)

        try:
            yield pause
        finally:
            with suppress(redis.RedisError, OSError):
                news.close()

    def close(self) -> None:
        self._pipe(list(self._untold()))
        self.client.connection_pool.disconnect(inuse_connections=False)


def _wake_up(queue: str, member: str, due: float) -> WakeUp:
    kind, _, job_id = member.partition(" ")
    return WakeUp(queue, kind, job_id, due)
