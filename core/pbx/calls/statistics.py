"""Counts calls by gateway and direction."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Select, func, select

from core.pbx.calls.settings import CALL_TIME_ZONE
from core.pbx.calls.tables import Call, Way
from core.store.unit import Unit


@dataclass(frozen=True)
class Counts:
    """`month` is the calendar month. The 90 and 180 days include today."""

    gateway: str
    direction: Way
    today: int
    month: int
    days_90: int
    days_180: int


def midnight(unit: Unit) -> datetime:
    local = unit.now.astimezone(unit.settings[CALL_TIME_ZONE])
    return local.replace(hour=0, minute=0, second=0, microsecond=0, fold=0)


def by_gateway(unit: Unit) -> list[Counts]:
    today = midnight(unit)
    starts = (today, today.replace(day=1), today - timedelta(89), today - timedelta(179))
    counts = (func.count().filter(Call.start_time >= start) for start in starts)
    query: Select[*tuple[Any, ...]] = (
        select(Call.gateway, Call.direction, *counts)
        .where(Call.start_time >= starts[-1], Call.gateway != "")
        .group_by(Call.gateway, Call.direction)
        .order_by(Call.gateway, Call.direction)
    )
    return [Counts(*row) for row in unit.connection.execute(query)]
