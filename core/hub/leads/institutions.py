"""Creates, finds, changes, deletes and counts leads."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from sqlalchemy import ColumnElement, func, or_, select
from sqlalchemy.orm import selectinload

from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Conflict, NotFound
from core.hub.leads.tables import USUAL_TYPES, Activity, Contact, Institution, Stage, folded
from core.store.unit import Page, Unit

RECENT = timedelta(days=30)


class LeadNotFound(NotFound):
    code = "lead_not_found"


class LeadExists(Conflict):
    code = "lead_exists"


@dataclass(frozen=True)
class Filter:
    search: str = ""
    type: str = ""
    status: str = ""

    def conditions(self) -> list[ColumnElement[bool]]:
        wanted = [Institution.type == self.type] if self.type else []
        if self.status:
            wanted.append(Institution.status == Stage(self.status))
        if self.search:
            of_contact = self._within(Contact.key, Contact.name, Contact.phone)
            with_contact = select(Contact.institution_id).where(of_contact).correlate(None)
            own = self._within(Institution.key, Institution.city, Institution.country)
            wanted.append(own | Institution.id.in_(with_contact))
        return wanted

    def _within(self, key: Any, *columns: Any) -> ColumnElement[bool]:
        others = (column.icontains(self.search, autoescape=True) for column in columns)
        return or_(key.contains(folded(self.search), autoescape=True), *others)


@dataclass(frozen=True)
class Statistics:
    total_institutions: int
    total_contacts: int
    recent_activities: int
    conversion_rate: float
    by_type: dict[str, int]


def create(unit: Unit, name: str, **facts: Any) -> Institution:
    lock(unit)
    lead = Institution(
        key=_free_key(unit, name), name=name, created_at=unit.now, updated_at=unit.now, **facts
    )
    record(unit, unit.insert(lead), Action.CREATE, "Created lead")
    return lead


def get(unit: Unit, lead_id: int) -> Institution:
    if lead := unit.session.get(Institution, lead_id):
        return lead
    raise LeadNotFound("There is no such lead.")


def lock(unit: Unit) -> None:
    """One lock covers all leads, because an import may touch any of them."""
    unit.lock("leads")


def held(unit: Unit, lead_id: int) -> Institution:
    lock(unit)
    return get(unit, lead_id)


def find(unit: Unit, wanted: Filter, limit: int, offset: int = 0) -> Page[Institution]:
    query = select(Institution).where(*wanted.conditions()).order_by(Institution.key)
    return unit.page(query.options(selectinload(Institution.contacts)), limit, offset)


def change(unit: Unit, lead_id: int, **changes: Any) -> Institution:
    lead = held(unit, lead_id)
    if (name := changes.get("name")) and folded(name) != lead.key:
        lead.key = _free_key(unit, name)
    if changed := assign(lead, changes):
        lead.updated_at = unit.now
        record(unit, lead, Action.UPDATE, f"Changed {', '.join(changed)} of lead")
    return lead


def remove(unit: Unit, lead_id: int) -> None:
    """Its contacts and activities go with it."""
    lead = held(unit, lead_id)
    record(unit, lead, Action.DELETE, "Deleted lead")
    unit.session.delete(lead)


def statistics(unit: Unit) -> Statistics:
    counts = select(Institution.type, func.count()).group_by(Institution.type)
    by_type = dict.fromkeys(USUAL_TYPES, 0)
    by_type.update((type, count) for type, count in unit.session.execute(counts.order_by("type")))
    total = sum(by_type.values())
    converted = unit.count(select(Institution.id).where(Institution.status == Stage.CONVERTED))
    recent = select(Activity.id).where(Activity.at.between(unit.now - RECENT, unit.now))
    rate = round(100 * converted / total, 1) if total else 0.0
    return Statistics(total, unit.count(select(Contact.id)), unit.count(recent), rate, by_type)


def assign(row: Institution | Contact, values: dict[str, Any]) -> list[str]:
    """Returns the names of those that differed."""
    changed = [name for name, value in values.items() if getattr(row, name) != value]
    for name in changed:
        setattr(row, name, values[name])
    return changed


def record(unit: Unit, lead: Institution, action: Action, what: str, **facts: Any) -> None:
    audit.record(unit, Category.CUSTOMER, action, f"{what}: {lead.name}", lead_id=lead.id, **facts)


def _free_key(unit: Unit, name: str) -> str:
    if unit.count(select(Institution.id).where(Institution.key == folded(name))):
        cause = "A lead with this name exists already."
        raise LeadExists(cause, errors={"name": [cause]})
    return folded(name)
