"""Takes in the switch's events, each once however many listeners bring it."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from adapters.freeswitch import Event
from core.pbx.calls import legs, records
from core.pbx.calls.legs import Answer, EndedCall
from core.pbx.events import lines, log
from core.pbx.events.fields import Fields
from core.pbx.events.lines import Line
from core.pbx.events.tables import SeenEvent
from core.pbx.firewall import failures, protection, signs
from core.pbx.firewall.signs import Failure, Sighting
from core.pbx.telephony import stored
from core.store.unit import Unit


@dataclass(frozen=True)
class Notice:
    """What is worth keeping of an event: a small part, so that many can wait for the store."""

    key: str
    at: datetime
    line: Line
    answer: Answer | None
    call: EndedCall | None
    failure: Failure | None
    sighting: Sighting | None


def notice(event: Event, now: datetime) -> Notice | None:
    fields = Fields(event)
    if (line := lines.line(fields)) is None:
        return None
    return Notice(
        key=_key(event),
        at=now,
        line=line,
        answer=legs.answer(fields),
        call=legs.ended_call(fields, now),
        failure=signs.failure(fields, now),
        sighting=signs.sighting(fields),
    )


def record(unit: Unit, notices: Sequence[Notice]) -> None:
    if any(each.failure for each in notices):
        stored.lock(unit)
    log.lock(unit)
    fresh = _not_seen_before(unit, notices)
    log.append(unit, [(each.at, each.line) for each in fresh])
    for each in fresh:
        if each.answer:
            records.note_answer(unit, each.answer)
        if each.call:
            records.add(unit, each.call)
    protection.remember(unit, {each.sighting for each in fresh if each.sighting})
    failures.note(unit, [each.failure for each in fresh if each.failure])


def _key(event: Event) -> str:
    """Every subscriber is sent the same fields, the switch's run and a serial number among them."""
    names = ("Core-UUID", "Event-Sequence", "Event-Date-Timestamp", "Event-Name", "Unique-ID")
    identity = [event.get(name) for name in names] if "Event-Sequence" in event else event
    return hashlib.sha256(ascii(identity).encode()).hexdigest()[:32]


def _not_seen_before(unit: Unit, notices: Sequence[Notice]) -> list[Notice]:
    by_key = {each.key: each for each in notices}
    if not by_key:
        return []
    adding = unit.upsert(SeenEvent).values([{"key": key, "seen_at": unit.now} for key in by_key])
    added = set(unit.connection.scalars(adding.on_conflict_do_nothing().returning(SeenEvent.key)))
    return [each for key, each in by_key.items() if key in added]
