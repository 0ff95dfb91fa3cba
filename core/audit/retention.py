"""Removes audit entries that are past their retention."""

from datetime import timedelta

from core.audit.settings import RETENTION_DAYS
from core.audit.tables import Entry, Hostname
from core.jobs.kinds import JobKind, Queue
from core.jobs.running import JobRun, Result
from core.store.batches import purge

PURGE = JobKind("audit_purge", Queue.BACKGROUND, time_limit=timedelta(hours=6), routine=True)


def purge_old(run: JobRun) -> Result:
    now, days = run.service.now(), run.settings[RETENTION_DAYS]
    purge(run.unit, Hostname.ip, Hostname.expires_at < now)
    if not days:
        return {"removed": 0}
    return {"removed": purge(run.unit, Entry.id, Entry.timestamp < now - timedelta(days=days))}
