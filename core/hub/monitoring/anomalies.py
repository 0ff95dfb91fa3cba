"""Lists, counts and resolves anomalies."""

from dataclasses import dataclass

from sqlalchemy import func, select, update

from core.audit.log import Action
from core.errors import NotFound
from core.hub.licenses import issuing
from core.hub.licenses.tables import Seat
from core.hub.monitoring.tables import Anomaly, AnomalyKind
from core.store.unit import Page, Unit


class AnomalyNotFound(NotFound):
    code = "anomaly_not_found"


@dataclass(frozen=True)
class Tally:
    total_anomalies: int
    unresolved: int
    by_type: dict[str, int]


def find(
    unit: Unit,
    *,
    resolved: bool | None = None,
    kind: AnomalyKind | None = None,
    license_id: int | None = None,
    limit: int,
    offset: int = 0,
) -> Page[Anomaly]:
    """Newest first."""
    query, is_open = select(Anomaly).order_by(Anomaly.id.desc()), Anomaly.resolved_at.is_(None)
    if resolved is not None:
        query = query.where(~is_open if resolved else is_open)
    if kind:
        query = query.where(Anomaly.kind == kind)
    if license_id is not None:
        query = query.where(Anomaly.license_id == license_id)
    return unit.page(query, limit, offset)


def tally(unit: Unit) -> Tally:
    counts = select(Anomaly.kind, func.count(), func.count(Anomaly.resolved_at))
    rows = unit.session.execute(counts.group_by(Anomaly.kind)).all()
    by_type = {kind.value: 0 for kind in AnomalyKind} | {row[0].value: row[1] for row in rows}
    total = sum(by_type.values())
    return Tally(total, total - sum(row[2] for row in rows), by_type)


def resolve(unit: Unit, anomaly_id: int, note: str = "") -> Anomaly:
    """It is reported again only on evidence from after this."""
    license_id = unit.session.scalar(select(Anomaly.license_id).where(Anomaly.id == anomaly_id))
    if license_id is None:
        raise AnomalyNotFound("There is no such anomaly.")
    license = issuing.by_id(unit, license_id, lock=True)
    anomaly = unit.session.get_one(Anomaly, anomaly_id)
    if anomaly.resolved_at is None:
        anomaly.resolved_at, anomaly.resolved_by, anomaly.note = unit.now, unit.caller.user, note
        if anomaly.kind is AnomalyKind.HOPPING and anomaly.holder:
            own = Seat.license_id == license.id, Seat.holder == anomaly.holder
            unit.session.execute(update(Seat).where(*own).values(shared_at=None))
        what = f"Resolved {anomaly.kind} on license"
        issuing.record(unit, license, Action.UPDATE, what, anomaly_id=anomaly.id)
    return anomaly
