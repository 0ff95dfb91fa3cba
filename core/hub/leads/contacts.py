"""The people of a lead. The audit log, which cannot forget, knows them only by their ids."""

from core.audit.log import Action
from core.errors import Conflict, Invalid, NotFound
from core.hub.leads import institutions
from core.hub.leads.tables import Contact, Institution, folded
from core.store.unit import Unit

NAMELESS = "A contact needs a name or an email address."


class ContactNotFound(NotFound):
    code = "contact_not_found"


class ContactExists(Conflict):
    code = "contact_exists"


def key_of(facts: dict[str, str]) -> str:
    return folded(facts.get("email") or facts.get("name", ""))


def add(unit: Unit, lead_id: int, **facts: str) -> Contact:
    lead = institutions.held(unit, lead_id)
    contact = Contact(key=_free_key(lead, facts), **facts)
    lead.contacts.append(contact)
    _record(unit, lead, contact, Action.CREATE, "Added a contact to lead")
    return contact


def get(lead: Institution, contact_id: int) -> Contact:
    for contact in lead.contacts:
        if contact.id == contact_id:
            return contact
    raise ContactNotFound("The lead has no such contact.")


def change(unit: Unit, lead_id: int, contact_id: int, **changes: str) -> Contact:
    lead = institutions.held(unit, lead_id)
    contact = get(lead, contact_id)
    after = {"name": contact.name, "email": contact.email, **changes}
    contact.key = _free_key(lead, after, contact)
    if institutions.assign(contact, changes):
        _record(unit, lead, contact, Action.UPDATE, "Changed a contact of lead")
    return contact


def remove(unit: Unit, lead_id: int, contact_id: int) -> None:
    lead = institutions.held(unit, lead_id)
    contact = get(lead, contact_id)
    lead.contacts.remove(contact)
    _record(unit, lead, contact, Action.DELETE, "Removed a contact from lead")


def _free_key(lead: Institution, facts: dict[str, str], own: Contact | None = None) -> str:
    if not (key := key_of(facts)):
        raise Invalid.field("name", NAMELESS)
    if any(other.key == key and other is not own for other in lead.contacts):
        cause = "The lead has this contact already."
        raise ContactExists(cause, errors={"email" if facts.get("email") else "name": [cause]})
    return key


def _record(unit: Unit, lead: Institution, contact: Contact, action: Action, what: str) -> None:
    lead.updated_at = unit.now
    unit.flush()
    institutions.record(unit, lead, action, what, contact_id=contact.id)
