"""Whether any listener hears the switch. The event log says when that changes."""

from datetime import timedelta

from sqlalchemy import delete, select

from core.pbx.events import log
from core.pbx.events.lines import Line
from core.pbx.events.tables import Level, Link
from core.store.unit import Unit

CONFIRM_SECONDS = 8
_STALE_AFTER = timedelta(seconds=30)


def any_connected(unit: Unit) -> bool:
    return bool(unit.count(select(Link).where(Link.seen_at > unit.now - _STALE_AFTER)))


def confirm(unit: Unit, listener: str) -> None:
    log.lock(unit)
    _forget_stale(unit)
    if not any_connected(unit):
        log.append(unit, [(unit.now, Line("CONNECTED", Level.INFO, "Listening to the switch"))])
    unit.session.merge(Link(listener=listener, seen_at=unit.now))


def lose(unit: Unit, listener: str, cause: str) -> None:
    log.lock(unit)
    was_connected = unit.connection.execute(delete(Link).where(Link.listener == listener)).rowcount
    if was_connected and not any_connected(unit):
        log.append(unit, [(unit.now, Line("DISCONNECTED", Level.ERROR, cause))])


def _forget_stale(unit: Unit) -> None:
    unit.connection.execute(delete(Link).where(Link.seen_at <= unit.now - _STALE_AFTER))
