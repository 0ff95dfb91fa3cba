"""Puts an address on the blacklist by itself, and takes it off again."""

import re
from datetime import datetime, timedelta

from sqlalchemy import or_, select

from core.audit import log as audit
from core.audit.log import Action, Category
from core.jobs.kinds import JobKind, Queue
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun
from core.pbx import apply
from core.pbx.firewall import entries, jail, protection, security_log
from core.pbx.firewall.protection import Protected
from core.pbx.firewall.tables import Incident
from core.pbx.telephony import stored
from core.pbx.telephony.snapshot import AutoBlacklist
from core.pbx.telephony.tables import BlacklistRow
from core.store.unit import Unit

BLOCK = JobKind("blacklist_add", Queue.LOOKUPS, attempts=5)
EXPIRE = JobKind("blacklist_expire", Queue.BACKGROUND, routine=True)

# A rollback or an import brings back an entry's comment but not its expiry, so the comment has it.
_AUTOMATIC = "Blocked automatically"
_UNTIL = re.compile(rf"{_AUTOMATIC} until ([0-9-]{{10}}T[0-9:]{{8}}Z)")


def request(unit: Unit, ip: str) -> None:
    """A job, because telling a provider from a stranger may need DNS."""
    enqueue(unit, BLOCK, {"ip": ip}, unique=f"{BLOCK.name}:{ip}")


def block(run: JobRun, ip: str) -> None:
    protection.look_up_providers(run, strict=True)
    with run.finishing() as unit:
        stored.lock(unit)
        rule = stored.section(unit, AutoBlacklist)
        run.result = {"ip": ip, "blocked": False}
        if not rule.enabled or entries.covering(unit, [ip]):
            return
        if why := Protected(unit).reason(ip):
            security_log.record(unit, Incident.SPARED, ip, f"Not blocked: it {why}")
            return
        end = unit.now + timedelta(seconds=rule.block_duration) if rule.block_duration else None
        comment = f"{_AUTOMATIC} until {end:%Y-%m-%dT%H:%M:%SZ}" if end else _AUTOMATIC
        unit.insert(BlacklistRow(ip=ip, comment=comment, expires_at=end))
        security_log.record(unit, Incident.BLOCKED, ip, comment)
        details = f"Added to blacklist after {rule.threshold} failures: {ip}"
        audit.record(unit, Category.SECURITY, Action.CREATE, details, ip=ip)
        apply.request(unit)
        run.result["blocked"] = True


def make_permanent(entry: BlacklistRow) -> None:
    entry.expires_at = None
    if entry.comment.startswith(_AUTOMATIC):
        entry.comment = "Blocked for good"


def expire(run: JobRun) -> None:
    """Lift the automatic blocks whose time is up, or whose address has since become protected."""
    is_automatic = or_(
        BlacklistRow.expires_at.is_not(None), BlacklistRow.comment.startswith(_AUTOMATIC)
    )
    with run.finishing() as unit:
        stored.lock(unit)
        automatic = list(unit.session.scalars(select(BlacklistRow).where(is_automatic)))
        protected, lifted = Protected(unit), []
        for entry in automatic:
            entry.expires_at = entry.expires_at or _end_in(entry.comment)
            is_over = entry.expires_at is not None and entry.expires_at <= unit.now
            if why := "has served its time" if is_over else protected.reason(entry.ip):
                _lift(unit, entry, why)
                lifted.append(entry.ip)
        if lifted:
            apply.request(unit)
        jail.review_soon(unit)
        run.result = {"lifted": lifted}


def _lift(unit: Unit, entry: BlacklistRow, why: str) -> None:
    unit.session.delete(entry)
    security_log.record(unit, Incident.UNBLOCKED, entry.ip, f"No longer blocked: it {why}")
    details = f"Removed from blacklist: {entry.ip}, which {why}"
    audit.record(unit, Category.SECURITY, Action.DELETE, details, ip=entry.ip)


def _end_in(comment: str) -> datetime | None:
    found = _UNTIL.fullmatch(comment)
    try:
        return datetime.fromisoformat(found[1]) if found else None
    except ValueError:
        return None
