"""Counts entries from sums by day, which triggers keep exact in the entries' own transactions.

On PostgreSQL each connection adds to rows of its own (`slot`), so that no request waits for
another's commit. `gather` folds those into slot 0.
"""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Date,
    Row,
    Select,
    TableClause,
    Text,
    cast,
    column,
    delete,
    func,
    literal_column,
    select,
    table,
    text,
    type_coerce,
    union_all,
)

from core.audit.tables import Entry
from core.jobs.running import JobRun
from core.store.unit import Unit

Rows = Sequence[Row[*tuple[Any, ...]]]

_KEYS: dict[str, dict[str, Any]] = {
    "raw_audit_kinds": {"category": Text(), "action": Text(), "success": Boolean()},
    "raw_audit_addresses": {"ip": Text()},
}
_KINDS, _ADDRESSES = (
    table(name, column("day", Date), column("entries"), *(column(*it) for it in keys.items()))
    for name, keys in _KEYS.items()
)
_GATHER = """
WITH taken AS (
    DELETE FROM {name} WHERE ctid = ANY (ARRAY(
        SELECT ctid FROM {name} WHERE slot <> 0 LIMIT {size} FOR UPDATE SKIP LOCKED
    )) RETURNING *
), added AS (
    INSERT INTO {name} ({keys}, day, slot, entries)
    SELECT {keys}, day, 0, sum(entries) FROM taken GROUP BY {keys}, day
    ON CONFLICT ({keys}, day, slot) DO UPDATE SET entries = {name}.entries + excluded.entries
)
SELECT count(*) FROM taken
"""
_GATHERED_AT_ONCE = 2000
_DAY = timedelta(days=1)
_INSTANT = timedelta(microseconds=1)


def kinds(unit: Unit, since: datetime | None, until: datetime | None, **equal: Any) -> Rows:
    """`entries` for each `category`, `action` and `success`."""
    return unit.connection.execute(_counts(_KINDS, since, until, equal)).all()


def busiest_addresses(
    unit: Unit, since: datetime | None, until: datetime | None, most: int
) -> Rows:
    """`ip` and `entries`, and in each row how many `addresses` there are in all."""
    counts = _counts(_ADDRESSES, since, until, {}).subquery()
    ranked = select(counts, func.count().over().label("addresses")).where(counts.c.ip != "")
    busiest = ranked.order_by(counts.c.entries.desc(), counts.c.ip).limit(most)
    return unit.connection.execute(busiest).all()


def _counts(
    tally: TableClause, since: datetime | None, until: datetime | None, equal: dict[str, Any]
) -> Select[*tuple[Any, ...]]:
    """Whole days come from the tally, and the hours at either end from the entries."""
    keys = _KEYS[tally.name]
    days = select(*(tally.c[name] for name in keys), tally.c.entries).where(
        *(tally.c[name] == it for name, it in equal.items())
    )
    own = [type_coerce(getattr(Entry, name), kind).label(name) for name, kind in keys.items()]
    entries = select(*own, literal_column("1").label("entries")).where(
        *(getattr(Entry, name) == it for name, it in equal.items())
    )
    first = since and _day(since - _INSTANT) + _DAY
    after_last = until and _day(until + _INSTANT)
    parts = []
    if first and after_last and first > after_last:
        parts.append(entries.where(Entry.timestamp.between(since, until)))
    else:
        if first:
            days = days.where(tally.c.day >= first)
            parts.append(entries.where(Entry.timestamp >= since, Entry.timestamp < _start(first)))
        if after_last:
            days = days.where(tally.c.day < after_last)
            parts.append(entries.where(Entry.timestamp.between(_start(after_last), until)))
        parts.append(days)
    rows = union_all(*parts).subquery()
    grouped, total = [rows.c[name] for name in keys], func.sum(rows.c.entries)
    summed = select(*grouped, cast(total, BigInteger).label("entries"))
    return summed.group_by(*grouped).having(total > 0)


def _day(moment: datetime) -> date:
    return moment.astimezone(UTC).date()


def _start(day: date) -> datetime:
    return datetime.combine(day, time.min, UTC)


def gather(run: JobRun) -> None:
    """Fold the connections' rows into one. It passes over those that a request holds."""
    if run.service.store.is_sqlite:
        return
    for name, keys in _KEYS.items():
        statement = text(_GATHER.format(name=name, keys=", ".join(keys), size=_GATHERED_AT_ONCE))
        taken = _GATHERED_AT_ONCE
        while taken == _GATHERED_AT_ONCE:
            with run.unit(durable=False) as unit:
                unit.lock("audit tallies")
                taken = unit.connection.execute(statement).scalar_one()


def drop_empty(run: JobRun) -> None:
    """A tally must not keep an address that retention has removed from the log."""
    gather(run)
    with run.unit() as unit:
        unit.lock("audit tallies")
        for tally in (_KINDS, _ADDRESSES):
            unit.connection.execute(delete(tally).where(tally.c.entries == 0, column("slot") == 0))
