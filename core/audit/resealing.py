"""Accepts a damaged audit log as it is, so that later damage can be told from the known."""

from sqlalchemy import delete, insert, select, update

from core.audit import chain, signatures, verification
from core.audit import log as audit
from core.audit.log import Action, Category
from core.audit.tables import Entry, Seal
from core.caller import Caller
from core.jobs.queueing import enqueue
from core.service import Service


def reseal(service: Service, caller: Caller) -> int:
    """Start a new chain and say so in it, unless all is well. Returns the number of findings."""
    with service.reading() as unit:
        findings = sorted(verification.Walk(unit).findings(), key=lambda it: it.near)
    if not findings:
        return 0
    damaged = sorted({it.entry_id for it in findings if it.entry_id is not None})
    with service.unit(caller) as unit:
        unit.lock(chain.LOCK)
        for start in range(0, len(damaged), chain.BATCH):
            batch = damaged[start : start + chain.BATCH]
            unit.connection.execute(delete(Seal).where(Seal.entry_id.in_(batch)))
            present = select(*signatures.ENTRY_COLUMNS).where(Entry.id.in_(batch))
            rows = unit.connection.execute(present).all()
            if seals := [signatures.seal(service.vault, row) for row in rows]:
                unit.connection.execute(insert(Seal), seals)
        unit.connection.execute(update(Seal).values(position=None, link=None))
        chain.begin(unit)
        details = f"Resealed the damaged audit log. {findings[0].detail}"
        audit.record(unit, Category.SECURITY, Action.UPDATE, details, findings=len(findings))
        enqueue(unit, chain.SEAL, unique=chain.SEAL.name)
        verification.request(unit)
    return len(findings)
