"""`sipwrapper` with the trial jobs and a quick schedule."""

from datetime import timedelta

from cli.main import main
from core.jobs.kinds import JobKind, Queue
from tasks.registry import job
from tests.support.trial_jobs import work

TICK = JobKind("drill_tick", Queue.BACKGROUND)
TICK_SECONDS = 2


def tick(run):
    work(run, name=run.job_id)


if __name__ == "__main__":
    job(TICK, every=timedelta(seconds=TICK_SECONDS))(tick)
    main()
