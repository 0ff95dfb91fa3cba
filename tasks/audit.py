"""Actors of the audit log."""

from datetime import timedelta
from typing import Any

from core.audit import chain, export, hostnames, retention, tallies, verification
from core.audit.settings import SEAL_SECONDS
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


@job(chain.SEAL, every=SEAL_SECONDS)
def seal_audit_log(run: JobRun) -> Result:
    tallies.gather(run)
    return chain.extend(run)


@job(verification.VERIFY, every=timedelta(days=1))
def verify_audit_log(run: JobRun) -> None:
    verification.verify(run)
