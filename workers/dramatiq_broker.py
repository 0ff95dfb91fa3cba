"""Feeds Dramatiq from one queue of wake-ups.

The stock Redis broker polls with back-off, and holds messages back for busy threads. This one
blocks on the queue, and gives back what it took ahead as soon as its threads stay busy.
"""

import threading
import time
from collections.abc import Iterable
from typing import Any

import dramatiq

from adapters.broker import Broker, WakeUp

_QUICK_SECONDS = 0.01
_AHEAD = 32


class QueueBroker(dramatiq.Broker):
    """It has no middleware: retries, delays and time limits belong to the job's row."""

    def __init__(self, broker: Broker, queue: str, threads: int) -> None:
        super().__init__(middleware=[])
        self.queues = {queue}
        self.consumer = QueueConsumer(broker, queue, threads)

    def declare_queue(self, queue_name: str) -> None:
        if queue_name not in self.queues:
            raise dramatiq.QueueNotFound(queue_name)

    def consume(self, queue_name: str, prefetch: int = 1, timeout: int = 1000) -> dramatiq.Consumer:
        return self.consumer

    def enqueue(self, message: dramatiq.Message[Any], *, delay: int | None = None) -> Any:
        self.consumer.requeue([dramatiq.MessageProxy(message)])
        return message

    def get_declared_queues(self) -> set[str]:
        return set(self.queues)

    def get_declared_delay_queues(self) -> set[str]:
        return set()


class QueueConsumer(dramatiq.Consumer):
    def __init__(self, broker: Broker, queue: str, threads: int) -> None:
        self._broker, self._queue = broker, queue
        self._free = threading.Semaphore(threads)
        self._ahead: list[WakeUp] = []
        self._last_taken = 0.0
        self.closing = threading.Event()

    def __next__(self) -> dramatiq.MessageProxy | None:
        patience = _QUICK_SECONDS * 5 if self._ahead else 1
        if self.closing.is_set() or not self._free.acquire(timeout=patience):
            self._broker.send(self._ahead)
            self._ahead.clear()
            time.sleep(0.1 * self.closing.is_set())
            return None
        wake_up = self._next_wake_up()
        if wake_up is None:
            self._free.release()
            return None
        message: dramatiq.Message[Any] = dramatiq.Message(
            self._queue, wake_up.kind, (wake_up.job_id,), {}, {}, message_id=wake_up.job_id
        )
        return dramatiq.MessageProxy(message)

    def _next_wake_up(self) -> WakeUp | None:
        """In a backlog of quick jobs, a round trip for each would cost more than the job."""
        if not self._ahead and time.monotonic() - self._last_taken < _QUICK_SECONDS:
            self._ahead += self._broker.take_waiting(self._queue, _AHEAD)
        wake_up = self._ahead.pop(0) if self._ahead else self._broker.take(self._queue)
        self._last_taken = time.monotonic()
        return wake_up

    def ack(self, message: dramatiq.MessageProxy) -> None:
        self._free.release()

    nack = ack

    def requeue(self, messages: Iterable[dramatiq.MessageProxy]) -> None:
        self._broker.send(WakeUp(self._queue, it.actor_name, it.args[0]) for it in messages)
