"""Counts of logins and actions over a span of time."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, bindparam, func, select

from core.audit import tallies
from core.audit.search import Filter
from core.audit.tables import Action, Category, Entry
from core.discovery import ServiceName
from core.store.unit import Unit

LOGINS = (Action.LOGIN, Action.LOGIN_FORCE)
_HUB_ONLY = (Category.CUSTOMER, Category.SERVICE, Category.BILLING)
_LISTED = 10


@dataclass(frozen=True)
class Address:
    ip: str
    count: int
    last_seen: datetime


@dataclass(frozen=True)
class Statistics:
    total_logins: int
    failed_logins: int
    unique_ips: int
    actions_by_category: dict[str, int]
    recent_logins: list[Entry]
    top_ips: list[Address]


def categories(service: ServiceName) -> list[Category]:
    return [each for each in Category if service is ServiceName.HUB or each not in _HUB_ONLY]


def between(unit: Unit, since: datetime | None = None, until: datetime | None = None) -> Statistics:
    within = Filter(since=since, until=until).conditions()
    counts = tallies.kinds(unit, since, until)
    by_category = {each.value: 0 for each in categories(unit.service.name)}
    for row in counts:
        by_category[row.category] += row.entries
    busiest = tallies.busiest_addresses(unit, since, until, _LISTED)
    last_seen = select(func.max(Entry.timestamp)).where(*within, Entry.ip == bindparam("ip"))
    return Statistics(
        total_logins=sum(row.entries for row in counts if row.action in LOGINS and row.success),
        failed_logins=sum(row.entries for row in counts if row.action == Action.LOGIN_FAILED),
        unique_ips=busiest[0].addresses if busiest else 0,
        actions_by_category=by_category,
        recent_logins=_recent_logins(unit, within),
        top_ips=[
            Address(row.ip, row.entries, unit.session.scalars(last_seen, {"ip": row.ip}).one())
            for row in busiest
        ],
    )


def _recent_logins(unit: Unit, within: list[ColumnElement[bool]]) -> list[Entry]:
    """A query for each action, since only then does the index give them in order."""
    latest = select(Entry).where(*within).order_by(*Filter().ordering()).limit(_LISTED)
    attempts = [
        entry
        for action in (*LOGINS, Action.LOGIN_FAILED)
        for entry in unit.session.scalars(latest.where(Entry.action == action))
    ]
    return sorted(attempts, key=lambda it: (it.timestamp, it.id), reverse=True)[:_LISTED]
