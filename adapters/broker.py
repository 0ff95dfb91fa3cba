"""Redis or Valkey: wake-ups for workers, news for waiting requests, and shared counters.

Nothing here is the only copy of anything, so no outage is an error to the caller.
"""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

log = logging.getLogger(__name__)
T = TypeVar("T")

_DEADLINE_SECONDS = 2.0
_REST_SECONDS = 1.0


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

    def take(self, queue: str, seconds: float = 1.0) -> WakeUp | None:
        """Block until the queue has a wake-up, for a second at most."""
        name = self.key(f"queue:{queue}")
        popped = self.attempt(lambda client: client.bzpopmin(name, min(seconds, 1.0)) or ())
        if popped is None:
            time.sleep(min(seconds, 0.2))
        if not popped:
            return None
        kind, _, job_id = popped[1].partition(" ")
        return WakeUp(queue, kind, job_id, popped[2])

    def announce(self, topic: str) -> None:
        self.attempt(lambda client: client.publish(self.key(topic), ""))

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
        self.client.connection_pool.disconnect(inuse_connections=False)
