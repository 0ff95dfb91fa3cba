"""Stores call records and finds them again."""

from dataclasses import dataclass, replace
from datetime import datetime

from sqlalchemy import ColumnElement, delete, or_, select

from core.pbx.calls.legs import Answer, EndedCall
from core.pbx.calls.statistics import midnight
from core.pbx.calls.tables import Call, Pickup
from core.store.unit import Unit

NEWEST_FIRST = (Call.start_time.desc(), Call.id.desc())


@dataclass(frozen=True)
class Filter:
    since: datetime | None = None
    until: datetime | None = None
    direction: str | None = None
    result: str | None = None
    gateway: str | None = None
    search: str | None = None

    def conditions(self) -> list[ColumnElement[bool]]:
        equal = {name: getattr(self, name) for name in ("direction", "result", "gateway")}
        found = [getattr(Call, name) == value for name, value in equal.items() if value]
        if self.since:
            found.append(Call.start_time >= self.since)
        if self.until:
            found.append(Call.start_time <= self.until)
        if self.search:
            searched = (Call.caller_id, Call.destination, Call.number, Call.user)
            found.append(or_(*(each.icontains(self.search, autoescape=True) for each in searched)))
        return found


def note_answer(unit: Unit, answer: Answer) -> None:
    """After a transfer, the later answer counts."""
    latest = {"extension": answer.extension, "answered_at": unit.now}
    adding = unit.upsert(Pickup).values(call_uuid=answer.call_uuid, **latest)
    unit.connection.execute(adding.on_conflict_do_update(index_elements=["call_uuid"], set_=latest))


def add(unit: Unit, call: EndedCall) -> None:
    pickup = delete(Pickup).where(Pickup.call_uuid == call.uuid).returning(Pickup.extension)
    parties = call.parties
    adding = unit.upsert(Call).values(
        uuid=call.uuid,
        direction=parties.direction,
        internal=parties.internal,
        caller_id=parties.caller_id,
        destination=parties.destination(unit.connection.scalar(pickup) or ""),
        number=parties.number,
        gateway=parties.gateway,
        user=parties.user,
        start_time=call.start_time,
        duration=call.duration,
        result=call.result,
        hangup_cause=call.hangup_cause,
    )
    unit.connection.execute(adding.on_conflict_do_nothing())


def find(unit: Unit, wanted: Filter, limit: int, offset: int) -> list[Call]:
    """Without a span, today's calls: the console shows their number as today's total."""
    if not (wanted.since or wanted.until):
        wanted = replace(wanted, since=midnight(unit))
    query = select(Call).where(*wanted.conditions()).order_by(*NEWEST_FIRST)
    return list(unit.session.scalars(query.limit(limit).offset(offset)))
