"""Turns the running totals of RADIUS sessions into usage records, counting each octet once."""

from collections import defaultdict
from datetime import timedelta
from decimal import Decimal

from sqlalchemy import select, update

from adapters.radius import Session
from core.hub.subscribers import outside, syncing
from core.hub.subscribers.settings import RADIUS_URL
from core.hub.subscribers.tables import CountedSession, Subscriber
from core.hub.usage import records
from core.hub.usage.records import UsageDraft
from core.jobs.kinds import JobKind, Queue
from core.jobs.running import JobRun, Result
from core.store.unit import Unit

COLLECT = JobKind("radius_accounting", Queue.BACKGROUND, routine=True)

# How late a NAS may report the end of a session, and how far its clock may be behind ours.
_LATENESS = timedelta(days=7)
_CLOCK_SLACK = timedelta(minutes=1)


def collect(run: JobRun) -> Result:
    if not run.settings[RADIUS_URL]:
        return {"configured": False}
    now, made = run.service.now(), 0
    may_report = Subscriber.terminated_at.is_(None) | (Subscriber.terminated_at > now - _LATENESS)
    uncounted = Subscriber.counted_at < Subscriber.terminated_at
    for batch in syncing.batches(run, may_report | uncounted):
        since = min(it.counted_at for it in batch) - _LATENESS
        by_name = defaultdict(list)
        with outside.radius(run.settings) as radius:
            for session in radius.sessions([it.username for it in batch], since):
                by_name[session.username].append(session)
        for subscriber in batch:
            own = [it for it in by_name[subscriber.username] if _began_under(it, subscriber)]
            if grown := _grown(run, own):
                with run.unit() as unit:
                    unit.lock("radius-accounting")
                    made += sum(_count(unit, subscriber, session) for session in grown)
        with run.unit() as unit:
            # A row that is being changed is skipped, and merely read further back next time.
            ids = select(Subscriber.id).where(Subscriber.id.in_([it.id for it in batch]))
            free = Subscriber.id.in_(ids.with_for_update(key_share=True, skip_locked=True))
            unit.connection.execute(update(Subscriber).where(free).values(counted_at=now))
    return {"configured": True, "records": made}


def _began_under(session: Session, subscriber: Subscriber) -> bool:
    """A user name may have been someone else's before, and may be again."""
    if subscriber.terminated_at and session.started_at > subscriber.terminated_at:
        return False
    return session.started_at >= subscriber.created_at - _CLOCK_SLACK


def _grown(run: JobRun, sessions: list[Session]) -> list[Session]:
    if not sessions:
        return []
    known = select(CountedSession).where(CountedSession.id.in_([it.id for it in sessions]))
    with run.service.reading() as unit:
        counted = {it.id: it.octets for it in unit.session.scalars(known)}
    return [it for it in sessions if it.octets > counted.get(it.id, 0)]


def _count(unit: Unit, subscriber: Subscriber, session: Session) -> bool:
    counted = unit.session.get(CountedSession, session.id)
    if counted is None:
        counted = unit.insert(CountedSession(id=session.id, octets=0, until=session.started_at))
    if session.octets <= counted.octets:
        return False
    until = max(counted.until, session.reported_at)
    draft = UsageDraft(
        subscription_id=subscriber.subscription_id,
        customer_id=subscriber.customer_id,
        usage_type="data_transfer",
        quantity=Decimal(session.octets - counted.octets).scaleb(-9),
        unit="GB",
        unit_price=subscriber.price_per_gb,
        period_start=counted.until,
        period_end=until,
        source_system="radius",
        source_record_id=f"{session.id}:{session.octets}",
        description=f"Traffic of {subscriber.username}",
    )
    counted.octets, counted.until = session.octets, until
    [(_record, is_new)] = records.add(unit, subscriber.operator, [draft], audited=False)
    return is_new
