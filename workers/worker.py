"""The worker process: runs actors, renews their leases, and hands back what it cannot finish."""

import logging
import sys
import threading
import time
from collections.abc import Iterable
from functools import partial

import dramatiq

from adapters.broker import WakeUp
from core.jobs import running
from core.jobs.kinds import Queue
from core.jobs.presence import Presence
from core.jobs.running import JobRun
from core.jobs.settings import LEASE_SECONDS, SHUTDOWN_SECONDS
from core.service import Service
from tasks import registry
from workers.dramatiq_broker import QueueBroker
from workers.stopping import Stop, surviving

log = logging.getLogger(__name__)

THREADS = {
    Queue.INTERACTIVE: 4,
    Queue.APPLY: 1,
    Queue.EXPORTS: 2,
    Queue.LOOKUPS: 8,
    Queue.DELIVERIES: 4,
    Queue.BACKGROUND: 2,
}
# A thread that comes back from the store waits this long for the interpreter while an export
# computes, and a short job does so dozens of times. Python's own value is 5 ms.
_SWITCH_SECONDS = 0.0005


class Worker:
    """One Dramatiq worker for each queue, so that no queue can take another's threads."""

    def __init__(self, service: Service, queues: Iterable[Queue]) -> None:
        self._service = service
        self._brokers: dict[Queue, QueueBroker] = {}
        self._runs: dict[int, JobRun | None] = {}
        self._stopping = False
        wanted = set(queues)
        for name, actor in registry.actors(service).items():
            if (queue := actor.kind.queue) in wanted:
                if queue not in self._brokers:
                    self._brokers[queue] = QueueBroker(service.broker, queue, THREADS[queue])
                body = partial(self._perform, actor)
                body.__module__ = __name__
                broker = self._brokers[queue]
                dramatiq.actor(actor_name=name, queue_name=queue, broker=broker)(body)

    def run(self, stop: Stop) -> None:
        presence = Presence(self._service, "worker", self._brokers)
        sys.setswitchinterval(_SWITCH_SECONDS)
        self._service.broker.tell_in_batches()
        for queue, broker in self._brokers.items():
            dramatiq.Worker(broker, worker_threads=THREADS[queue], worker_timeout=5000).start()
        log.info("Serving the queues %s", ", ".join(sorted(self._brokers)))
        pause = min(self._service.settings[LEASE_SECONDS] / 4, 4)
        while True:
            self._renew()
            with surviving("show life"):
                presence.show()
            if stop.wait(pause):
                break
        self._wind_down(pause)
        with surviving("sign off"):
            presence.leave()

    def _perform(self, actor: registry.Actor, job_id: str) -> None:
        thread = threading.get_ident()
        self._runs[thread] = None
        try:
            if self._stopping:
                self._service.broker.send([WakeUp(actor.kind.queue, actor.kind.name, job_id)])
                return
            with surviving("run a job"):
                if run := running.claim(self._service, actor.kind, job_id):
                    self._runs[thread] = run
                    running.perform(run, actor.body)
        finally:
            del self._runs[thread]

    def _held(self) -> list[JobRun]:
        return [run for run in self._runs.copy().values() if run]

    def _renew(self) -> None:
        with surviving("renew leases"):
            running.renew(self._service, self._held())

    def _wind_down(self, pause: float) -> None:
        self._stopping = True
        for broker in self._brokers.values():
            broker.consumer.closing.set()
        deadline = time.monotonic() + self._service.settings[SHUTDOWN_SECONDS]
        renewed = time.monotonic()
        while self._runs and time.monotonic() < deadline:
            time.sleep(0.05)
            if time.monotonic() - renewed > pause:
                self._renew()
                renewed = time.monotonic()
        for run in self._held():
            log.info("Handing back job %s", run.job_id)
            with surviving("hand back a job"):
                running.hand_back(run)
