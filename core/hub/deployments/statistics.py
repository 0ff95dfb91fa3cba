"""The state and health of deployments, and sums over them. An `operator` of None means all."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, func, or_, select, true

from core.hub.deployments.tables import Deployment, Phase
from core.hub.licenses.tables import License, Seat, Status
from core.store.unit import Unit

# A pbx checks its license daily, and keeps it for seven days without the hub.
_ON_TIME, _IN_GRACE = timedelta(hours=26), timedelta(days=7)


class Health(StrEnum):
    HEALTHY = "healthy"
    DEGRADED = "degraded"
    UNHEALTHY = "unhealthy"


@dataclass(frozen=True)
class Observed:
    state: Phase
    health: Health
    last_heartbeat_at: datetime | None


def observe(unit: Unit, deployment: Deployment) -> Observed:
    return _observed(unit, Deployment.id == deployment.id)[0]


def overview(unit: Unit, operator: str | None) -> dict[str, Any]:
    found = _observed(unit, _of(operator))
    states, health = Counter(it.state for it in found), Counter(it.health for it in found)
    return {
        "total_instances": len(found),
        "states": {it.value: states[it] for it in Phase},
        "health": {it.value: health[it] for it in Health},
    }


def templates(unit: Unit, operator: str | None) -> dict[str, Any]:
    name, instances = Deployment.template_name, func.count().label("instances")
    shown = func.coalesce(func.max(Deployment.template_display_name), name).label("display_name")
    query = select(name, shown, instances).where(_of(operator)).group_by(name)
    rows = unit.session.execute(query.order_by(instances.desc(), name)).mappings().all()
    total = sum(row["instances"] for row in rows)
    return {"templates": rows, "total_templates": len(rows), "total_instances": total}


def resources(unit: Unit, operator: str | None) -> dict[str, Any]:
    sums = (
        func.coalesce(func.sum(getattr(Deployment, name)), 0).label(f"total_{name}")
        for name in ("cpu", "memory", "storage")
    )
    return dict(unit.session.execute(select(*sums).where(_of(operator))).mappings().one())


def _of(operator: str | None) -> ColumnElement[bool]:
    return true() if operator is None else Deployment.operator == operator


def _observed(unit: Unit, condition: ColumnElement[bool]) -> list[Observed]:
    its_own = or_(Deployment.server_id.is_(None), Seat.holder == Deployment.server_id)
    seats = Seat.license_id == Deployment.license_id, Seat.active, its_own
    heard = select(func.max(Seat.last_seen_at)).where(*seats).scalar_subquery()
    query = select(Deployment, License, heard).select_from(Deployment).outerjoin(License)
    return [_judged(unit.now, *row) for row in unit.session.execute(query.where(condition))]


def _judged(
    now: datetime, deployment: Deployment, license: License | None, heard: datetime | None
) -> Observed:
    state, health = deployment.state, Health.UNHEALTHY
    if license and license.status is Status.SUSPENDED and state is Phase.ACTIVE:
        state = Phase.SUSPENDED
    if license and license.holds(now) and heard and now - heard <= _IN_GRACE:
        health = Health.HEALTHY if now - heard <= _ON_TIME else Health.DEGRADED
    return Observed(state, health, heard)
