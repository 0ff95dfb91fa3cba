"""Finds audit entries by the filters of the API."""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, func, select

from core.audit import tallies, trigrams
from core.audit.tables import Action, Category, Entry
from core.store.unit import Page, Unit

SORTS = {
    name: getattr(Entry, name)
    for name in (
        "timestamp",
        "id",
        "category",
        "action",
        "user",
        "ip",
        "user_agent",
        "details",
        "success",
    )
} | {"hostname": func.coalesce(Entry.hostname, "")}


@dataclass(frozen=True)
class Filter:
    """`since` and `until` are both inclusive."""

    category: Category | None = None
    action: Action | None = None
    since: datetime | None = None
    until: datetime | None = None
    ip: str = ""
    user: str = ""
    success: bool | None = None
    search: str = ""
    sort: str = "timestamp"
    order: str = "desc"

    def conditions(self) -> list[ColumnElement[bool]]:
        found: list[ColumnElement[bool]] = []
        if self.category:
            found.append(Entry.category == self.category)
        if self.action:
            found.append(Entry.action == self.action)
        if self.since:
            found.append(Entry.timestamp >= self.since)
        if self.until:
            found.append(Entry.timestamp <= self.until)
        if self.ip:
            found.append(Entry.ip.contains(self.ip.strip().lower(), autoescape=True))
        if self.user:
            found.append(func.lower(Entry.user).contains(self.user.lower(), autoescape=True))
        if self.success is not None:
            found.append(Entry.success == self.success)
        if self.needle:
            found.append(Entry.search_text.contains(self.needle, autoescape=True))
        return found

    @property
    def needle(self) -> str:
        return self.search.strip().casefold()

    def kind(self) -> dict[str, Any]:
        given = {"category": self.category, "action": self.action, "success": self.success}
        return {name: it for name, it in given.items() if it not in (None, "")}

    def ordering(self) -> list[ColumnElement[Any]]:
        columns = dict.fromkeys((self.sort, "id"))
        return [getattr(SORTS[name], self.order)() for name in columns]

    def as_stored(self) -> dict[str, Any]:
        given = {name: it for name, it in asdict(self).items() if it not in (None, "")}
        return {n: it.isoformat() if isinstance(it, datetime) else it for n, it in given.items()}

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> "Filter":
        times: dict[str, Any] = {
            n: datetime.fromisoformat(stored[n]) for n in ("since", "until") if n in stored
        }
        return cls(**(stored | times))


def find(unit: Unit, wanted: Filter, limit: int, offset: int) -> Page[Entry]:
    query = select(Entry).where(*wanted.conditions()).order_by(*wanted.ordering())
    if wanted.needle:
        query = query.where(*trigrams.narrow(unit, wanted.needle))
    if wanted.needle or wanted.ip or wanted.user:
        total = unit.count(query)
    else:
        total = sum(
            row.entries for row in tallies.kinds(unit, wanted.since, wanted.until, **wanted.kind())
        )
    if total <= offset:
        return Page([], total)
    # With the limit at what is left, a scan ends at the last match.
    page = query.limit(min(limit, total - offset)).offset(offset)
    return Page(list(unit.session.scalars(page)), total)
