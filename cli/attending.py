"""Sees a job to its end from a command, doing it in this process unless a worker is quicker."""

import threading

from cli.options import operator
from cli.progress import progress_bar
from core.errors import Problem
from core.jobs import control, running, upkeep
from core.jobs.tables import Job, State
from core.service import Service
from tasks import registry


def attend(service: Service, job: Job, title: str) -> Job:
    """Return the job once it has succeeded, or raise its error. Ctrl-C cancels it."""
    actor, runs, threads = registry.actors(service)[job.kind], [], []
    try:
        with progress_bar(title) as show:
            while not job.state.ended:
                if job.state is State.QUEUED and (
                    run := running.claim(service, actor.kind, job.id)
                ):
                    runs.append(run)
                    threads.append(threading.Thread(target=running.perform, args=(run, actor.body)))
                    threads[-1].start()
                job = control.wait(service, job.id, 0.25, lambda it: it.state.ended)
                show(job.done, job.total)
                if any(thread.is_alive() for thread in threads):
                    running.renew(service, runs)
                elif not job.state.ended:
                    upkeep.rescue(service)
    except KeyboardInterrupt:
        with service.unit(operator()) as unit:
            control.cancel(unit, job.id)
        raise
    finally:
        for thread in threads:
            thread.join()
    if job.error:
        raise Problem.from_stored(job.error)
    return job
