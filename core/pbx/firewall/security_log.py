"""Writes and reads the security log."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, select

from core.pbx.events.tables import Level
from core.pbx.firewall.tables import Incident, SecurityEntry
from core.store.unit import Unit

NEWEST_FIRST = (SecurityEntry.timestamp.desc(), SecurityEntry.id.desc())

_LEVELS = {
    Incident.AUTH_FAILURE: Level.WARNING,
    Incident.BRUTE_FORCE: Level.ERROR,
    Incident.BLOCKED: Level.ERROR,
    Incident.SPARED: Level.WARNING,
    Incident.REFUSED: Level.INFO,
    Incident.UNBLOCKED: Level.INFO,
    Incident.BANNED: Level.ERROR,
    Incident.UNBANNED: Level.INFO,
}


@dataclass(frozen=True)
class Filter:
    since: datetime | None = None
    until: datetime | None = None
    event: str | None = None
    level: str | None = None
    ip: str | None = None
    search: str | None = None

    def conditions(self) -> list[ColumnElement[bool]]:
        equal = {name: getattr(self, name) for name in ("event", "level", "ip")}
        found = [getattr(SecurityEntry, name) == value for name, value in equal.items() if value]
        if self.since:
            found.append(SecurityEntry.timestamp >= self.since)
        if self.until:
            found.append(SecurityEntry.timestamp <= self.until)
        if self.search:
            found.append(SecurityEntry.details.icontains(self.search, autoescape=True))
        return found


def record(
    unit: Unit,
    event: Incident,
    ip: str,
    details: str,
    *,
    at: datetime | None = None,
    counts: bool = False,
) -> None:
    entry = SecurityEntry(
        timestamp=at or unit.now,
        level=_LEVELS[event],
        event=event,
        ip=ip,
        details=details,
        counts=counts,
    )
    unit.session.add(entry)


def find(unit: Unit, wanted: Filter, limit: int, offset: int) -> list[SecurityEntry]:
    query = select(SecurityEntry).where(*wanted.conditions()).order_by(*NEWEST_FIRST)
    return list(unit.session.scalars(query.limit(limit).offset(offset)))
