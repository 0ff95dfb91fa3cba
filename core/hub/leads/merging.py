"""Gathers a file's rows into leads, and merges those into the stored ones."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import selectinload

from core.errors import Invalid
from core.hub.leads import contacts, institutions
from core.hub.leads.tables import Contact, Institution, folded
from core.store.unit import Unit

_BATCH = 1000

Facts = dict[str, Any]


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


def store(unit: Unit, drafts: dict[str, Draft]) -> dict[str, dict[str, int]]:
    """Returns how many institutions and contacts were created, updated and left unchanged."""
    institutions.lock(unit)
    leads, people = (Counter(created=0, updated=0, unchanged=0) for _ in range(2))
    keys = list(drafts)
    for start in range(0, len(keys), _BATCH):
        batch = keys[start : start + _BATCH]
        query = select(Institution).where(Institution.key.in_(batch))
        found = unit.session.scalars(query.options(selectinload(Institution.contacts)))
        stored = {lead.key: lead for lead in found}
        for key in batch:
            lead = stored.get(key) or Institution(key=key, created_at=unit.now)
            own = _fill(lead, drafts[key].facts, is_new=key not in stored)
            theirs = _merge_people(lead, drafts[key].people)
            if {own, *theirs} != {"unchanged"}:
                lead.updated_at = unit.now
            unit.session.add(lead)
            leads[own] += 1
            people.update(theirs)
        unit.flush()
    return {"institutions": dict(leads), "contacts": dict(people)}


def _merge_people(lead: Institution, people: dict[str, Draft]) -> list[str]:
    """A person is known by the email address, or by the name if either side has no address."""
    by_key = {contact.key: contact for contact in lead.contacts}
    by_name: dict[str, list[Contact]] = {}
    for contact in lead.contacts:
        if contact.name and contact.key not in people:
            by_name.setdefault(folded(contact.name), []).append(contact)
    outcomes = []
    for key, draft in people.items():
        known = by_key.get(key)
        namesakes = by_name.get(folded(draft.facts.get("name", "")), [])
        if not known and len(namesakes) == 1:
            known = None if namesakes[0].email and "email" in draft.facts else namesakes.pop()
        contact = known or Contact(name="", email="")
        outcomes.append(_fill(contact, draft.facts, is_new=not known))
        contact.key = contacts.key_of({"name": contact.name, "email": contact.email})
        if not known:
            lead.contacts.append(contact)
    return outcomes


def _fill(row: Institution | Contact, facts: Facts, *, is_new: bool) -> str:
    changed = institutions.assign(row, facts)
    return "created" if is_new else "updated" if changed else "unchanged"
