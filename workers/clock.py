"""The clock process: starts scheduled jobs, rescues orphaned ones, and sends those that are due."""

import logging

from core.jobs import periodic, upkeep
from core.jobs.presence import Presence
from core.service import Service
from tasks import registry
from workers.stopping import Stop, surviving

log = logging.getLogger(__name__)

TICK_SECONDS = 1.0


def run(service: Service, stop: Stop) -> None:
    schedules = registry.schedules(service)
    # Readiness learns from this which queues need a worker.
    queues = sorted({actor.kind.queue for actor in registry.actors(service).values()})
    presence = Presence(service, "clock", queues)
    log.info("Keeping %d schedules", len(schedules))
    while True:
        with surviving("keep time"):
            for job in upkeep.rescue(service):
                log.warning("Took job %s (%s) from a silent worker", job.id, job.kind)
            upkeep.send_due(service)
            periodic.enqueue_due(service, schedules)
            presence.show()
        if stop.wait(TICK_SECONDS):
            break
    with surviving("sign off"):
        presence.leave()
