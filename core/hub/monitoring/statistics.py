"""Counts licenses, seats and sessions: of the whole hub, or of one customer."""

from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import func, select

from core.errors import NotFound
from core.hub.customers.tables import Customer
from core.hub.licenses import issuing
from core.hub.licenses.tables import Check, License, Seat, Verification
from core.hub.monitoring.settings import SESSION_MINUTES
from core.store.unit import Unit

_TAKEN = select(Seat.id).where(Seat.active)


class CustomerNotFound(NotFound):
    code = "customer_not_found"


@dataclass(frozen=True)
class Live:
    """A verification counts as a heartbeat."""

    active_licenses: int
    total_activations: int
    active_sessions: int
    heartbeats_per_minute: int


@dataclass(frozen=True)
class Holdings:
    """`total_users` is the connections of the licenses that hold."""

    total_licenses: int
    active_licenses: int
    total_activations: int
    total_users: int


def active_sessions(unit: Unit) -> int:
    since = unit.now - timedelta(minutes=unit.settings[SESSION_MINUTES])
    return unit.count(_TAKEN.where(Seat.last_seen_at >= since))


def live(unit: Unit) -> Live:
    beats = select(Verification.id).where(
        Verification.at >= unit.now - timedelta(minutes=1), Verification.action != Check.ACTIVATE
    )
    holding = select(License.id).where(issuing.holds(unit.now))
    return Live(unit.count(holding), unit.count(_TAKEN), active_sessions(unit), unit.count(beats))


def customer(unit: Unit, customer_id: int) -> Customer:
    if found := unit.session.get(Customer, customer_id):
        return found
    raise CustomerNotFound("There is no such customer.")


def holdings(unit: Unit, owner: Customer) -> Holdings:
    is_own = License.customer_id == owner.id
    holding = select(func.count(), func.sum(License.max_connections))
    active, users = unit.session.execute(holding.where(is_own, issuing.holds(unit.now))).one()
    total = unit.count(select(License.id).where(is_own))
    return Holdings(total, active, unit.count(_TAKEN.join(License).where(is_own)), users or 0)
