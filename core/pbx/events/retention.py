"""Removes what the listener recorded, once it is past its retention."""

from datetime import timedelta

from sqlalchemy import select

from core.jobs.kinds import JobKind, Queue
from core.jobs.running import JobRun, Result
from core.pbx.calls.settings import CALL_RETENTION_DAYS
from core.pbx.calls.tables import Call, Pickup
from core.pbx.events.tables import SeenEvent
from core.pbx.firewall.protection import REMEMBERED_FOR
from core.pbx.firewall.settings import SECURITY_LOG_SIZE, SECURITY_RETENTION_DAYS
from core.pbx.firewall.tables import KnownAddress, SecurityEntry
from core.store.batches import purge

PURGE = JobKind("logs_purge", Queue.BACKGROUND, time_limit=timedelta(hours=6), routine=True)

_LONGEST_LISTENER_LAG = timedelta(hours=6)
_LONGEST_CALL = timedelta(days=2)


def purge_old(run: JobRun) -> Result:
    now = run.service.now()
    purge(run.unit, SeenEvent.key, SeenEvent.seen_at < now - _LONGEST_LISTENER_LAG)
    purge(run.unit, Pickup.call_uuid, Pickup.answered_at < now - _LONGEST_CALL)
    purge(run.unit, KnownAddress.id, KnownAddress.seen_at < now - REMEMBERED_FOR)
    calls = entries = 0
    if days := run.settings[CALL_RETENTION_DAYS]:
        calls = purge(run.unit, Call.id, Call.start_time < now - timedelta(days))
    if days := run.settings[SECURITY_RETENTION_DAYS]:
        entries = purge(run.unit, SecurityEntry.id, SecurityEntry.timestamp < now - timedelta(days))
    return {"calls": calls, "security_entries": entries + _purge_overflow(run)}


def _purge_overflow(run: JobRun) -> int:
    """Strangers decide how fast the security log grows, so age alone does not bound it."""
    newest = select(SecurityEntry.id).order_by(SecurityEntry.id.desc())
    with run.service.reading() as unit:
        last = unit.connection.scalar(newest.offset(run.settings[SECURITY_LOG_SIZE]).limit(1))
    return 0 if last is None else purge(run.unit, SecurityEntry.id, SecurityEntry.id <= last)
