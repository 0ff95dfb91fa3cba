"""What the passing of time does to licenses: expiries are announced and stale seats freed."""

from datetime import UTC, datetime, time, timedelta

from sqlalchemy import ColumnElement, delete, exists, select

from core.audit.log import Action
from core.hub.licenses import announcements, editing, issuing, seats
from core.hub.licenses.settings import STALE_SEAT_DAYS
from core.hub.licenses.tables import AnnouncedExpiry, License, Seat, SeatKind, Status
from core.jobs.kinds import JobKind, Queue
from core.jobs.running import JobRun, Result

ANNOUNCE_EXPIRIES = JobKind("license_expiries", Queue.BACKGROUND, routine=True)
FREE_STALE_SEATS = JobKind("stale_seats", Queue.BACKGROUND, routine=True)

_BATCH = 100


def _has_run_out(now: datetime) -> ColumnElement[bool]:
    """Suspended or not, so that resuming an expired license does not announce it again."""
    today = datetime.combine(now.date(), time.min, UTC)
    is_past = License.expires_at.is_not(None) & (License.expires_at < today)
    return is_past | (License.status == Status.EXPIRED)


def announce_expiries(run: JobRun) -> Result:
    """Once for each expiry, however long the hub was down."""
    has_run_out = _has_run_out(run.service.now())
    with run.unit() as unit:
        extended = exists().where(License.id == AnnouncedExpiry.license_id, ~has_run_out)
        unit.connection.execute(delete(AnnouncedExpiry).where(extended))
    is_new = ~exists().where(AnnouncedExpiry.license_id == License.id)
    due = select(License.id).where(has_run_out, is_new)
    with run.service.reading() as unit:
        ids = list(unit.connection.scalars(due))
    announced = 0
    for start in range(0, len(ids), _BATCH):
        with run.unit() as unit:
            batch = ids[start : start + _BATCH]
            licenses = editing.locked(unit, batch)
            still_due = set(unit.connection.scalars(due.where(License.id.in_(batch))))
            for license in (each for each in licenses if each.id in still_due):
                unit.session.add(AnnouncedExpiry(license_id=license.id))
                issuing.record(unit, license, Action.DISABLE, "License expired")
                announcements.expired(unit, license)
                announced += 1
    return {"announced": announced}


def free_stale_seats(run: JobRun) -> Result:
    """Only a guild's: it takes its seat again by verifying, which a device or a pbx cannot."""
    if not (days := run.settings[STALE_SEAT_DAYS]):
        return {"freed": 0}
    is_stale = (
        Seat.active,
        Seat.kind == SeatKind.GUILD,
        Seat.last_seen_at < run.service.now() - timedelta(days=days),
    )
    with run.service.reading() as unit:
        ids = list(unit.connection.scalars(select(Seat.license_id).where(*is_stale).distinct()))
    freed = 0
    for start in range(0, len(ids), _BATCH):
        with run.unit() as unit:
            licenses = {it.id: it for it in editing.locked(unit, ids[start : start + _BATCH])}
            stale = select(Seat).where(Seat.license_id.in_(licenses), *is_stale)
            for seat in unit.session.scalars(stale.with_for_update(key_share=True)).all():
                seats.free(unit, licenses[seat.license_id], seat, "Freed the stale seat of")
                freed += 1
    return {"freed": freed}
