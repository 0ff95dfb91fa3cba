"""Tells webhooks what happens to licenses. No event holds a key."""

from typing import Any

from core.hub.licenses.settings import SEAT_ALERT_PERCENT
from core.hub.licenses.tables import License, Seat
from core.hub.webhooks import events
from core.store.unit import Unit


def activated(unit: Unit, license: License, seat: Seat, taken: int) -> None:
    """`taken` counts this seat too. A license with one seat has no threshold to cross."""
    _emit(unit, "license.activated", license, activation_id=f"act_{seat.id}")
    crossed = [
        percent
        for percent in (unit.settings[SEAT_ALERT_PERCENT], 100)
        if (taken - 1) * 100 < percent * license.max_seats <= taken * 100
    ]
    if crossed and license.max_seats > 1:
        usage = {"threshold_percent": crossed[-1], "used": taken, "limit": license.max_seats}
        _emit(unit, "license.usage_threshold", license, **usage)


def expired(unit: Unit, license: License) -> None:
    last_day = license.last_day and license.last_day.isoformat()
    _emit(unit, "license.expired", license, valid_until=last_day)


def suspicious(unit: Unit, license: License, anomaly_id: int, kind: str, message: str) -> None:
    facts = {"anomaly_id": anomaly_id, "type": kind, "message": message}
    _emit(unit, "license.suspicious_activity", license, **facts)


def _emit(unit: Unit, name: str, license: License, **facts: Any) -> None:
    data = {"license_id": license.id, **facts, "customer_id": license.customer_id}
    events.emit(unit, name, data)
