"""Actors that change the switch. They must run on the switch's host."""

from core.jobs.running import JobRun, Result
from core.pbx.apply import applying, jobs, rollback
from core.pbx.apply.settings import DRIFT_SECONDS
from tasks.registry import job


@job(jobs.APPLY)
def apply_configuration(run: JobRun, demanded: bool = False, force: bool = False) -> None:
    applying.apply(run, demanded=demanded, force=force)


@job(jobs.ROLLBACK)
def roll_back(run: JobRun, to: int, before: int, restored: str, force: bool) -> None:
    rollback.finish(run, to, before, restored, force)


@job(jobs.CHECK, every=DRIFT_SECONDS)
def check_switch(run: JobRun) -> Result:
    return applying.check(run)
