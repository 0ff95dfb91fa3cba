"""The event log: the newest lines, which a client follows by the last timestamp that it saw."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import delete, insert, select

from core.audit import log as audit
from core.audit.log import Action, Category
from core.pbx.events.lines import Line
from core.pbx.events.settings import EVENT_LOG_SIZE
from core.pbx.events.tables import EPOCH, EventLine, EventLogState
from core.store.unit import Unit

_THE_ROW = 1


@dataclass(frozen=True)
class Buffer:
    buffer_size: int
    max_size: int


def lock(unit: Unit) -> None:
    """Writers take turns, or a line could appear behind one that a client has already read."""
    unit.lock("event log")


def append(unit: Unit, lines: Sequence[tuple[datetime, Line]]) -> None:
    state = _state(unit)
    if not (lines and state.running):
        return
    rows = []
    for moment, line in lines:
        position = max((moment - EPOCH) // timedelta(microseconds=1), state.last_position + 1)
        state.last_position = position
        rows.append({"position": position, **vars(line)})
    unit.connection.execute(insert(EventLine), rows)
    newest = select(EventLine.position).order_by(EventLine.position.desc())
    first_too_many = newest.offset(unit.settings[EVENT_LOG_SIZE]).limit(1).scalar_subquery()
    unit.connection.execute(delete(EventLine).where(EventLine.position <= first_too_many))


def after(unit: Unit, since: float, count: int) -> list[EventLine]:
    """Oldest first. A first look (`since` 0) gets the newest lines; later ones skip none."""
    if not since:
        newest = select(EventLine).order_by(EventLine.position.desc()).limit(count)
        return list(unit.session.scalars(newest))[::-1]
    later = select(EventLine).where(EventLine.position > round(since * 1_000_000))
    return list(unit.session.scalars(later.order_by(EventLine.position).limit(count)))


def buffer(unit: Unit) -> Buffer:
    return Buffer(unit.count(select(EventLine.position)), unit.settings[EVENT_LOG_SIZE])


def is_running(unit: Unit) -> bool:
    state = unit.session.get(EventLogState, _THE_ROW)
    return state is None or state.running


def set_running(unit: Unit, running: bool) -> None:
    """Only this log pauses. Calls and failed logins are always recorded."""
    state = _state(unit)
    if state.running != running:
        state.running = running
        action, verb = (Action.ENABLE, "Started") if running else (Action.DISABLE, "Stopped")
        audit.record(unit, Category.SYSTEM, action, f"{verb} the event log")


def clear(unit: Unit) -> None:
    lock(unit)
    removed = unit.connection.execute(delete(EventLine)).rowcount
    audit.record(unit, Category.SYSTEM, Action.DELETE, "Cleared the event log", lines=removed)


def _state(unit: Unit) -> EventLogState:
    lock(unit)
    return unit.session.get(EventLogState, _THE_ROW) or unit.insert(
        EventLogState(id=_THE_ROW, running=True, last_position=0)
    )
