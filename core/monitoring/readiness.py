"""Whether a job that is asked for now would be done."""

from sqlalchemy import select

from core.errors import Unavailable
from core.jobs import presence
from core.jobs.tables import IS_QUEUED, Job
from core.service import Service


class NotReady(Unavailable):
    code = "not_ready"


def require(service: Service) -> None:
    with service.reading() as unit:
        alive = presence.alive(unit)
        waiting = set(unit.connection.scalars(select(Job.queue).where(IS_QUEUED).distinct()))
    workers = [process for process in alive if process.role == "worker"]
    clocks = [process for process in alive if process.role == "clock"]
    needed = waiting.union(*(clock.queues for clock in clocks))
    unserved = sorted(needed.difference(*(worker.queues for worker in workers)))
    problems = {}
    if not workers:
        problems["no_worker"] = "No worker runs."
    elif unserved:
        problems["unserved_queue"] = f"No worker serves: {', '.join(unserved)}."
    if not clocks:
        problems["no_clock"] = "No clock runs."
    if not service.broker.answers():
        problems["no_broker"] = "The broker does not answer."
    if problems:
        raise NotReady(" ".join(problems.values()), retry_after=5, problems=list(problems))
