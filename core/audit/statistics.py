"""Counts of logins and actions over a span of time."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo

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


@dataclass(frozen=True)
class Day:
    day: date
    logins: int
    failed: int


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
        total_logins=_logins(counts),
        failed_logins=_failed(counts),
        unique_ips=busiest[0].addresses if busiest else 0,
        actions_by_category=by_category,
        recent_logins=_recent_logins(unit, within),
        top_ips=[
            Address(row.ip, row.entries, unit.session.scalars(last_seen, {"ip": row.ip}).one())
            for row in busiest
        ],
    )


def by_day(unit: Unit, days: int, zone: tzinfo) -> list[Day]:
    """Logins on each of the last days as they begin and end in `zone`; today comes last."""
    today, found = unit.now.astimezone(zone).date(), []
    for day in (today - timedelta(days=back) for back in reversed(range(days))):
        since, until = (datetime.combine(day, edge, zone) for edge in (time.min, time.max))
        counts = tallies.kinds(
            unit, since.astimezone(UTC), until.astimezone(UTC), category=Category.AUTH
        )
        found.append(Day(day, _logins(counts), _failed(counts)))
    return found


def last_login(unit: Unit) -> Entry | None:
    latest = select(Entry).where(Entry.success).order_by(*Filter().ordering()).limit(1)
    found = (unit.session.scalar(latest.where(Entry.action == action)) for action in LOGINS)
    return max(filter(None, found), key=lambda it: (it.timestamp, it.id), default=None)


def _logins(counts: tallies.Rows) -> int:
    return sum(row.entries for row in counts if row.action in LOGINS and row.success)


def _failed(counts: tallies.Rows) -> int:
    return sum(row.entries for row in counts if row.action == Action.LOGIN_FAILED)


def _recent_logins(unit: Unit, within: list[ColumnElement[bool]]) -> list[Entry]:
    """A query for each action, since only then does the index give them in order."""
    latest = select(Entry).where(*within).order_by(*Filter().ordering()).limit(_LISTED)
    attempts = [
        entry
        for action in (*LOGINS, Action.LOGIN_FAILED)
        for entry in unit.session.scalars(latest.where(Entry.action == action))
    ]
    return sorted(attempts, key=lambda it: (it.timestamp, it.id), reverse=True)[:_LISTED]
