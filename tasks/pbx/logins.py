"""Ends a login whose time is up, although its browser sends nothing more."""

from datetime import timedelta

from core.jobs.running import JobRun
from core.pbx.logins import sessions
from tasks.registry import job


@job(sessions.EXPIRE, every=timedelta(minutes=1))
def expire_login(run: JobRun) -> None:
    sessions.expire(run)
