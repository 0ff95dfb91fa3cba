"""The log of every activation, verification and heartbeat, through whichever API."""

from datetime import timedelta

from sqlalchemy import insert, select

from core import leases
from core.hub.licenses import issuing
from core.hub.licenses.claims import Claim, Verdict
from core.hub.licenses.settings import VERIFICATION_RETENTION_DAYS
from core.hub.licenses.tables import Check, License, Verification
from core.jobs.kinds import JobKind, Queue
from core.jobs.running import JobRun, Result
from core.store.batches import purge
from core.store.prepared import Prepared
from core.store.unit import Page, Unit

PURGE = JobKind("verification_purge", Queue.BACKGROUND, time_limit=timedelta(hours=6), routine=True)
TOO_FREQUENT = "too_frequent"

_ADD = Prepared(insert(Verification).inline())


def record(unit: Unit, action: Check, verdict: Verdict, *, took_seat: bool = False) -> Verdict:
    license, grant = verdict.license, verdict.grant
    known = (grant.license_id, grant.key) if grant else _known(license)
    _add(unit, action, verdict.claim, known, verdict.refusal, took_seat)
    return verdict


def record_throttled(unit: Unit, claim: Claim) -> None:
    """A heartbeat that came too soon still counts towards an anomaly."""
    known = _known(issuing.with_key(unit, claim.license_key))
    _add(unit, Check.HEARTBEAT, claim, known, TOO_FREQUENT, False)


def _known(license: License | None) -> tuple[int, str] | None:
    return (license.id, license.key) if license else None


def _add(
    unit: Unit,
    action: Check,
    claim: Claim,
    known: tuple[int, str] | None,
    refusal: str | None,
    took_seat: bool,
) -> None:
    license_id, key = known or (None, claim.license_key)
    entry = {
        "at": unit.now,
        "action": action,
        "license_id": license_id,
        "license_key": key,
        "plain_key": leases.plain_key(key),
        "kind": claim.kind,
        "holder": claim.holder,
        "device_id": claim.device_id,
        "ip": unit.caller.ip,
        "refusal": refusal and str(refusal),
        "took_seat": took_seat,
    }
    _ADD.run(unit.connection, **entry)


def find(
    unit: Unit,
    *,
    key: str | None = None,
    holder: str | None = None,
    success: bool | None = None,
    limit: int,
    offset: int = 0,
) -> Page[Verification]:
    """Newest first."""
    query = select(Verification).order_by(Verification.at.desc(), Verification.id.desc())
    if key:
        query = query.where(Verification.plain_key == leases.plain_key(key))
    if holder:
        query = query.where(Verification.holder == holder)
    if success is not None:
        is_good = Verification.refusal.is_(None)
        query = query.where(is_good if success else ~is_good)
    return unit.page(query, limit, offset)


def purge_old(run: JobRun) -> Result:
    if not (days := run.settings[VERIFICATION_RETENTION_DAYS]):
        return {"removed": 0}
    is_old = Verification.at < run.service.now() - timedelta(days=days)
    return {"removed": purge(run.unit, Verification.id, is_old)}
