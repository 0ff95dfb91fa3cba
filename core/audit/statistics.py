"""Counts of logins and actions over a span of time."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, select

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


def between(unit: Unit, since: datetime | None = None, until: datetime | None = None) -> Statistics:
    within = Filter(since=since, until=until).conditions()
    count = func.count().label("entries")
    kinds = (Entry.category, Entry.action, Entry.success)
    counts = unit.session.execute(select(*kinds, count).where(*within).group_by(*kinds)).all()
    is_hub = unit.service.name is ServiceName.HUB
    by_category = {each.value: 0 for each in Category if is_hub or each not in _HUB_ONLY}
    for row in counts:
        by_category[row.category] += row.entries
    addresses = (
        select(Entry.ip, count, func.max(Entry.timestamp))
        .where(*within, Entry.ip != "")
        .group_by(Entry.ip)
        .order_by(count.desc(), Entry.ip)
    )
    attempts = select(Entry).where(*within, Entry.action.in_((*LOGINS, Action.LOGIN_FAILED)))
    latest = attempts.order_by(*Filter().ordering()).limit(_LISTED)
    return Statistics(
        total_logins=sum(row.entries for row in counts if row.action in LOGINS and row.success),
        failed_logins=sum(row.entries for row in counts if row.action is Action.LOGIN_FAILED),
        unique_ips=unit.count(addresses),
        actions_by_category=by_category,
        recent_logins=list(unit.session.scalars(latest)),
        top_ips=[Address(*row) for row in unit.session.execute(addresses.limit(_LISTED))],
    )
