"""Actors of the audit log."""

from datetime import timedelta
from typing import Any

from core.audit import export, hostnames, retention
from core.jobs.running import JobRun, Result
from tasks.registry import job


@job(hostnames.RESOLVE)
def resolve_hostname(run: JobRun, ip: str) -> Result:
    return hostnames.resolve(run, ip)


@job(export.EXPORT)
def export_audit_log(run: JobRun, layout: dict[str, str], filters: dict[str, Any]) -> None:
    export.write(run, layout, filters)


@job(retention.PURGE, every=timedelta(hours=1))
def purge_audit_log(run: JobRun) -> Result:
    return retention.purge_old(run)
