"""Removes audit entries that are past their retention, and says so in their seals."""

from datetime import datetime, timedelta

from sqlalchemy import bindparam, delete, select, update

from core.audit import chain, signatures, tallies
from core.audit.settings import RETENTION_DAYS
from core.audit.tables import Entry, Hostname, Seal
from core.jobs.kinds import JobKind, Queue
from core.jobs.running import JobRun, Result
from core.store.batches import purge
from core.store.unit import Unit

PURGE = JobKind("audit_purge", Queue.BACKGROUND, time_limit=timedelta(hours=6), routine=True)

_MARK = update(Seal).where(Seal.entry_id == bindparam("of_entry"))


def purge_old(run: JobRun) -> Result:
    now, days = run.service.now(), run.settings[RETENTION_DAYS]
    purge(run.unit, Hostname.ip, Hostname.expires_at < now)
    if not days:
        return {"removed": 0}
    removed = 0
    while True:
        with run.unit() as unit:
            taken = _remove_batch(unit, now - timedelta(days=days))
            trimmed = chain.trim(unit)
        removed += taken
        if max(taken, trimmed) < chain.BATCH:
            break
    tallies.drop_empty(run)
    return {"removed": removed}


def _remove_batch(unit: Unit, before: datetime) -> int:
    """Only an intact entry is excused, or backdating one would be a way to get rid of it."""
    unit.lock(chain.LOCK)
    vault = unit.service.vault
    old = (
        select(*signatures.ENTRY_COLUMNS, *signatures.SEAL_COLUMNS)
        .select_from(Entry)
        .outerjoin(Seal, Seal.entry_id == Entry.id)
        .where(Entry.timestamp < before)
        .order_by(Entry.timestamp)
    )
    rows = unit.connection.execute(old.limit(chain.BATCH)).all()
    excused = [
        {"of_entry": row.id, "state": signatures.expired(vault, row)}
        for row in rows
        if signatures.is_intact(vault, row, row)
    ]
    if excused:
        unit.connection.execute(_MARK, excused)
    unit.connection.execute(delete(Entry).where(Entry.id.in_([row.id for row in rows])))
    return len(rows)
