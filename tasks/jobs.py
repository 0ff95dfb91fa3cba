"""The job engine's own housekeeping."""

from datetime import timedelta

from core.jobs import upkeep
from core.jobs.running import JobRun, Result
from tasks.registry import job


@job(upkeep.CLEAN_UP, every=timedelta(hours=1))
def clean_up_jobs(run: JobRun) -> Result:
    return upkeep.clean_up(run)
