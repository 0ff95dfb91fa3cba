"""Looks for anomalies in the verification log and among the seats."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import func, select

from core.audit.log import Action
from core.hub.licenses import announcements, editing, issuing
from core.hub.licenses.tables import Check, License, Seat, Verification
from core.hub.monitoring.settings import ANOMALY_ACTIVATIONS, ANOMALY_HEARTBEATS, ANOMALY_MOVES
from core.hub.monitoring.tables import Anomaly, AnomalyKind
from core.jobs.kinds import JobKind, Queue
from core.jobs.running import JobRun, Result
from core.store.unit import Unit

DETECT = JobKind("anomaly_detection", Queue.BACKGROUND, routine=True)

_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)
_BY_LICENSE = (
    select(License.id, func.count().label("times"))
    .join_from(Verification, License, Verification.license_id == License.id)
    .group_by(License.id, License.max_seats)
)


@dataclass(frozen=True)
class Finding:
    """All of its evidence is from `since` or later."""

    license_id: int
    kind: AnomalyKind
    holder: str
    message: str
    since: datetime


def detect(run: JobRun) -> Result:
    with run.service.reading() as unit:
        rules = (_activations, _heartbeats, _moves, _shared_seats)
        findings = [it for rule in rules for it in rule(unit) if not _is_known(unit, it)]
    for finding in findings:
        with run.unit() as unit:
            _report(unit, finding)
    return {"detected": len(findings)}


def _activations(unit: Unit) -> Iterator[Finding]:
    """Filling a large license at once is a roll-out, so only what exceeds its seats counts."""
    since = unit.now - _HOUR
    query = _BY_LICENSE.where(
        Verification.at >= since,
        Verification.action == Check.ACTIVATE,
        Verification.took_seat | Verification.refusal.is_not(None),
    ).having(func.count() - License.max_seats >= unit.settings[ANOMALY_ACTIVATIONS])
    for license_id, times in unit.connection.execute(query).all():
        message = f"{times} new or refused activations within an hour"
        yield Finding(license_id, AnomalyKind.ACTIVATIONS, "", message, since)


def _heartbeats(unit: Unit) -> Iterator[Finding]:
    since = unit.now - _HOUR
    query = (
        _BY_LICENSE.add_columns(Verification.holder)
        .where(Verification.at >= since, Verification.action != Check.ACTIVATE)
        .group_by(Verification.holder)
        .having(func.count() >= unit.settings[ANOMALY_HEARTBEATS])
    )
    for license_id, times, holder in unit.connection.execute(query).all():
        message = f"{times} heartbeats and verifications from {holder} within an hour"
        yield Finding(license_id, AnomalyKind.HEARTBEATS, holder, message, since)


def _moves(unit: Unit) -> Iterator[Finding]:
    """A holder that leaves and returns has not moved: there must be more holders than seats."""
    since, holders = unit.now - _DAY, func.count(Verification.holder.distinct())
    query = (
        _BY_LICENSE.add_columns(holders)
        .where(Verification.at >= since, Verification.took_seat)
        .having(holders > License.max_seats)
        .having(func.count() - License.max_seats >= unit.settings[ANOMALY_MOVES])
    )
    for license_id, times, count in unit.connection.execute(query).all():
        message = f"{count} holders took a seat {times} times within a day"
        yield Finding(license_id, AnomalyKind.HOPPING, "", message, since)


def _shared_seats(unit: Unit) -> Iterator[Finding]:
    shared = select(Seat).where(Seat.shared_at.is_not(None), Seat.active)
    for seat in unit.session.scalars(shared).all():
        message = f"Two installations use the activation of {seat.holder}"
        since = seat.shared_at or unit.now
        yield Finding(seat.license_id, AnomalyKind.HOPPING, seat.holder, message, since)


def _is_known(unit: Unit, finding: Finding) -> bool:
    """It is still open, or was resolved with some of this evidence in view."""
    same = select(Anomaly.id).where(
        Anomaly.license_id == finding.license_id,
        Anomaly.kind == finding.kind,
        Anomaly.holder == finding.holder,
        Anomaly.resolved_at.is_(None) | (Anomaly.resolved_at >= finding.since),
    )
    return unit.connection.scalar(same.limit(1)) is not None


def _report(unit: Unit, finding: Finding) -> None:
    for license in editing.locked(unit, [finding.license_id]):
        anomaly = Anomaly(
            license_id=license.id,
            kind=finding.kind,
            holder=finding.holder,
            message=finding.message,
            detected_at=unit.now,
        )
        unit.insert(anomaly)
        what = f"Detected {finding.kind} on license"
        issuing.record(unit, license, Action.CREATE, what, anomaly_id=anomaly.id)
        announcements.suspicious(unit, license, anomaly.id, finding.kind, finding.message)
