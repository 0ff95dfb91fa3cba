"""Feeds Dramatiq from one queue of wake-ups.

The stock Redis broker polls with back-off, and holds messages back for busy threads. This one
blocks on the queue, and takes a wake-up only when a thread is free for it.
"""

import threading
import time
from collections.abc import Iterable
from typing import Any

import dramatiq

from adapters.broker import Broker, WakeUp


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
        self.closing = threading.Event()

    def __next__(self) -> dramatiq.MessageProxy | None:
        if self.closing.is_set():
            time.sleep(0.1)
            return None
        if not self._free.acquire(timeout=1):
            return None
        wake_up = self._broker.take(self._queue)
        if wake_up is None:
            self._free.release()
            return None
        message: dramatiq.Message[Any] = dramatiq.Message(
            self._queue, wake_up.kind, (wake_up.job_id,), {}, {}, message_id=wake_up.job_id
        )
        return dramatiq.MessageProxy(message)

    def ack(self, message: dramatiq.MessageProxy) -> None:
        self._free.release()

    nack = ack

    def requeue(self, messages: Iterable[dramatiq.MessageProxy]) -> None:
        self._broker.send(WakeUp(self._queue, it.actor_name, it.args[0]) for it in messages)
