"""Actors that talk to the hub about this pbx's licenses."""

from datetime import timedelta

from core.jobs.running import JobRun, Result
from core.pbx.licensing import activation, revalidation
from core.pbx.licensing.settings import REVALIDATE_SECONDS
from tasks.registry import job


@job(activation.ACTIVATE)
def activate_license(run: JobRun, key: str) -> None:
    activation.activate(run, key)


@job(activation.RELEASE)
def release_license(run: JobRun, key: str) -> Result:
    return activation.release(run, key)


@job(revalidation.REFRESH)
@job(revalidation.REVALIDATE, every=REVALIDATE_SECONDS)
def check_licenses(run: JobRun) -> None:
    revalidation.check_all(run)


@job(revalidation.NOTE_TIME, every=timedelta(minutes=10))
def note_license_time(run: JobRun) -> Result:
    return revalidation.note_time(run)
