"""Actors of the call log and the security log."""

from datetime import timedelta
from typing import Any

from core.jobs.running import JobRun, Result
from core.pbx.events import exports, retention
from tasks.registry import job


@job(exports.CALLS)
def export_call_log(run: JobRun, layout: dict[str, str], filters: dict[str, Any]) -> None:
    exports.write_calls(run, layout, filters)


@job(exports.SECURITY)
def export_security_log(run: JobRun, layout: dict[str, str], filters: dict[str, Any]) -> None:
    exports.write_security(run, layout, filters)


@job(retention.PURGE, every=timedelta(hours=1))
def purge_logs(run: JobRun) -> Result:
    return retention.purge_old(run)
