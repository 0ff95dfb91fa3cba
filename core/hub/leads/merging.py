"""Gathers a file's rows into leads, and merges those into the stored ones."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Select, insert, select, update

from core.errors import Invalid
from core.hub.leads import contacts, institutions
from core.hub.leads.tables import Contact, Institution, folded
from core.store.unit import Unit

Facts = dict[str, Any]


def _defaults(table: type[Institution | Contact]) -> Facts:
    return {it.name: it.default.arg for it in table.__table__.columns if it.default}


_BATCH = 1000
_NEW_LEAD, _NEW_CONTACT = _defaults(Institution), _defaults(Contact)


@dataclass
class Draft:
    """What the rows from `row` on say of one institution, or of one of its `people`."""

    row: int
    facts: Facts = field(default_factory=dict)
    people: dict[str, "Draft"] = field(default_factory=dict)

    def check(self, facts: Facts, what: str) -> None:
        for name in filter(self.facts.__contains__, facts):
            if folded(self.facts[name]) != folded(facts[name]):
                raise Invalid.field(name, f"Differs for the same {what}, first in row {self.row}.")


def gather(drafts: dict[str, Draft], row: int, facts: Facts, person: Facts) -> None:
    """Add a row to `drafts`, or refuse it and leave them as they are."""
    key, person_key = folded(facts["name"]), contacts.key_of(person)
    lead = drafts.get(key, Draft(row))
    lead.check(facts, "institution")
    if person:
        if not person_key:
            raise Invalid.field("contact", contacts.NAMELESS)
        known = lead.people.get(person_key, Draft(row))
        known.check(person, "contact")
        known.facts, lead.people[person_key] = person | known.facts, known
    lead.facts, drafts[key] = facts | lead.facts, lead


@dataclass
class _Writes:
    """Plain rows, written in bulk: objects would hold SQLite's only write lock for seconds."""

    table: type[Institution | Contact]
    new: list[Facts] = field(default_factory=list)
    changed: list[Facts] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=lambda: Counter(created=0, updated=0, unchanged=0))

    def note(self, before: Facts | None, after: Facts) -> bool:
        """Count the row, and say whether it differs."""
        self.counts["unchanged" if before == after else "updated" if before else "created"] += 1
        return before != after

    def keep(self, row: Facts) -> None:
        (self.changed if "id" in row else self.new).append(row)

    def write(self, unit: Unit) -> None:
        if self.changed:
            unit.session.execute(update(self.table), self.changed)
        if self.new:
            unit.connection.execute(insert(self.table), self.new)
        self.new, self.changed = [], []


def store(unit: Unit, drafts: dict[str, Draft]) -> dict[str, dict[str, int]]:
    """Returns how many institutions and contacts were created, updated and left unchanged."""
    institutions.lock(unit)
    leads, people, keys = _Writes(Institution), _Writes(Contact), list(drafts)
    for start in range(0, len(keys), _BATCH):
        _store_batch(
            unit, {key: drafts[key] for key in keys[start : start + _BATCH]}, leads, people
        )
    return {"institutions": dict(leads.counts), "contacts": dict(people.counts)}


def _store_batch(unit: Unit, drafts: dict[str, Draft], leads: _Writes, people: _Writes) -> None:
    is_wanted = Institution.key.in_(drafts)
    stored = {row["key"]: row for row in _rows(unit, select(Institution).where(is_wanted))}
    known: dict[int | None, list[Facts]] = defaultdict(list)
    for row in _rows(unit, select(Contact).join(Institution).where(is_wanted)):
        known[row["institution_id"]].append(row)
    touched = []
    for key, draft in drafts.items():
        before = stored.get(key)
        lead = (before or _NEW_LEAD | {"key": key, "created_at": unit.now}) | draft.facts
        pairs = _paired(known[lead.get("id")], draft.people)
        theirs = [(key, after) for person, after in pairs if people.note(person, after)]
        if leads.note(before, lead) or theirs:
            leads.keep(lead | {"updated_at": unit.now})
        touched += theirs
    leads.write(unit)
    ids = dict(unit.session.execute(select(Institution.key, Institution.id).where(is_wanted)).all())
    for key, person in touched:
        people.keep(person | {"institution_id": ids[key]})
    people.write(unit)


def _paired(known: list[Facts], people: dict[str, Draft]) -> Iterator[tuple[Facts | None, Facts]]:
    """Each person before and after: known by email address, or by name if either side has none."""
    by_key = {contact["key"]: contact for contact in known}
    by_name = defaultdict(list)
    for contact in known:
        if contact["name"] and contact["key"] not in people:
            by_name[folded(contact["name"])].append(contact)
    for key, draft in people.items():
        before, namesakes = by_key.get(key), by_name[folded(draft.facts.get("name", ""))]
        if not before and len(namesakes) == 1:
            before = None if namesakes[0]["email"] and "email" in draft.facts else namesakes.pop()
        after = (before or _NEW_CONTACT) | draft.facts
        yield before, after | {"key": contacts.key_of(after)}


def _rows(unit: Unit, query: Select[Any]) -> Iterator[Facts]:
    return map(dict, unit.connection.execute(query).mappings())
