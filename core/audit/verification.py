"""Checks every entry against its seal and every seal against the chain."""

import heapq
import json
import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum
from typing import Any

from sqlalchemy import Row, Select, exists, select

from core.audit import chain, signatures
from core.audit.tables import AWAITS_CHAIN, Chain, Entry, Seal
from core.errors import Invalid
from core.jobs.kinds import JobKind, Queue
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun, Result
from core.jobs.tables import Job
from core.store.tables import Fact
from core.store.unit import Unit

log = logging.getLogger(__name__)

VERIFY = JobKind("audit_verify", Queue.BACKGROUND, time_limit=timedelta(hours=6))

Progress = Callable[[int, int], object]

_LAST_CHECK = "audit_check"
_LISTED = 100
_BATCH = 5000
_SEALED = (
    select(*signatures.SEAL_COLUMNS, *signatures.ENTRY_COLUMNS)
    .select_from(Seal)
    .outerjoin(Entry, Entry.id == Seal.entry_id)
)
_WITHOUT_SEAL = select(Entry.id).where(~exists().where(Seal.entry_id == Entry.id))


class Damage(StrEnum):
    EDITED = "edited"
    REMOVED = "removed"
    INSERTED = "inserted"
    CHAIN = "chain"


@dataclass(frozen=True)
class Finding:
    """`near` sorts it among the entries, also when its own entry is not known."""

    damage: Damage
    entry_id: int | None
    detail: str
    near: float

    def as_stored(self) -> dict[str, Any]:
        entry_id = None if self.entry_id is None else str(self.entry_id)
        return {"damage": self.damage.value, "entry_id": entry_id, "detail": self.detail}


def _of(entry_id: int, damage: Damage, what: str) -> Finding:
    return Finding(damage, entry_id, f"Entry {entry_id} {what}.", entry_id)


class Walk:
    """One pass over the snapshot of a unit, in constant memory."""

    def __init__(self, unit: Unit, progress: Progress = lambda *_: None) -> None:
        self._unit, self._vault, self._progress = unit, unit.service.vault, progress
        self._total, self._done = unit.count(select(Seal.entry_id)), 0
        self.ends = chain.ends(unit)
        self.entries = self.unchained = 0

    def findings(self) -> Iterator[Finding]:
        if self.ends is None:
            detail = "The record of the chain's ends was changed or removed."
            yield Finding(Damage.CHAIN, None, detail, float("inf"))
        yield from self._chained()
        for row in self._rows(_SEALED.where(AWAITS_CHAIN)):
            self.unchained += 1
            yield from self._entry(row)
        for entry_id in self._unit.connection.scalars(
            _WITHOUT_SEAL.execution_options(yield_per=_BATCH)
        ):
            self.entries += 1
            yield _of(entry_id, Damage.INSERTED, "has no seal: it was inserted by something else")

    def _chained(self) -> Iterator[Finding]:
        ends, entry_id = self.ends, None
        position, link = (ends.base, ends.base_link) if ends else (None, "")
        for row in self._rows(_SEALED.where(Seal.position.is_not(None)).order_by(Seal.position)):
            if not isinstance(row.position, int) or (
                ends and not ends.base < row.position <= ends.head
            ):
                yield _of(row.entry_id, Damage.INSERTED, "was inserted outside the chain")
                continue
            if position is not None and row.position > position + 1:
                yield _gap(row.position - position - 1, entry_id, row.entry_id)
            own = list(self._entry(row))
            follows = row.position - 1 == position and not own
            if follows and row.link != signatures.link(self._vault, link, row.position, row):
                own = [_of(row.entry_id, Damage.CHAIN, "is not at its place in the chain")]
            yield from own
            position, link, entry_id = row.position, row.link, row.entry_id
        if ends and position is not None and position < ends.head:
            yield _gap(ends.head - position, entry_id, None)
        elif ends and link != ends.head_link:
            yield Finding(Damage.CHAIN, None, "The chain does not end at its head.", float("inf"))

    def _entry(self, row: Row[*tuple[Any, ...]]) -> Iterator[Finding]:
        if row.id is not None:
            self.entries += 1
            if not signatures.is_intact(self._vault, row, row):
                yield _of(row.id, Damage.EDITED, "was edited")
        elif row.state != signatures.expired(self._vault, row):
            yield _of(row.entry_id, Damage.REMOVED, "was removed")

    def _rows(self, query: Select[*tuple[Any, ...]]) -> Iterator[Row[*tuple[Any, ...]]]:
        with self._unit.connection.execute(query.execution_options(yield_per=_BATCH)) as result:
            for rows in result.partitions():
                yield from rows
                self._done += len(rows)
                self._progress(self._done, self._total)


def _gap(missing: int, before: int | None, after: int | None) -> Finding:
    """Ids can skip, so the missing ones are certain only if they fill the gap exactly."""
    if before is not None and after is not None and after - before - 1 == missing:
        more = f", and the {missing - 1} after it" if missing > 1 else ""
        return _of(before + 1, Damage.REMOVED, f"was removed with its seal{more}")
    sides = {"after": before, "before": after}
    where = " and".join(f" {side} entry {it}" for side, it in sides.items() if it is not None)
    what = "One entry was" if missing == 1 else f"{missing} entries were"
    return Finding(Damage.REMOVED, None, f"{what} removed{where}.", (before or 0) + 0.5)


def _lost_head(unit: Unit, ends: Chain | None, noted: str) -> Iterator[Finding]:
    number, _, link = noted.partition(":")
    position = int(number)
    if ends and position < ends.base:
        raise Invalid.field(
            "head", "retention has removed that part of the chain; give a newer one"
        )
    found = unit.connection.scalar(select(Seal.link).where(Seal.position == position))
    if link != (ends.base_link if ends and position == ends.base else found):
        detail = f"The chain no longer holds the head {position}: it was rolled back or rewritten."
        yield Finding(Damage.CHAIN, None, detail, float("inf"))


def check(unit: Unit, progress: Progress = lambda *_: None, noted_head: str = "") -> Result:
    """`noted_head` is the `head` of an earlier check, which the chain must still hold."""
    walk, damaged = Walk(unit, progress), 0

    def counted() -> Iterator[Finding]:
        nonlocal damaged
        anchored = _lost_head(unit, walk.ends, noted_head) if noted_head else ()
        for findings in (anchored, walk.findings()):
            for finding in findings:
                damaged += 1
                yield finding

    listed = [it.as_stored() for it in heapq.nsmallest(_LISTED, counted(), lambda it: it.near)]
    return {
        "intact": not damaged,
        "checked_at": unit.now.isoformat(timespec="milliseconds").replace("+00:00", "Z"),
        "entries": walk.entries,
        "unchained": walk.unchained,
        "head": chain.head(walk.ends) if walk.ends else None,
        "damaged": damaged,
        "first": listed[0] if listed else None,
        "findings": listed,
    }


def request(unit: Unit) -> Job:
    return enqueue(unit, VERIFY, unique=VERIFY.name)


def verify(run: JobRun) -> None:
    """The job succeeds whatever it finds."""
    with run.service.reading() as unit:
        result = check(unit, run.progress)
    if not result["intact"]:
        log.error("The audit log was tampered with. %s", result["first"]["detail"])
    with run.finishing() as unit:
        remember(unit, result)
        run.result = result


def remember(unit: Unit, result: Result) -> None:
    value = {"value": json.dumps(result)}
    fact = unit.upsert(Fact).values(name=_LAST_CHECK, **value)
    unit.connection.execute(fact.on_conflict_do_update(index_elements=[Fact.name], set_=value))


def last(unit: Unit) -> Result | None:
    fact = unit.session.get(Fact, _LAST_CHECK)
    return json.loads(fact.value) if fact else None
