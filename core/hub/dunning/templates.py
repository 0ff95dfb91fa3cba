"""The wording of notices: what is built in, and what a tenant puts in its place."""

import re
import string
from dataclasses import dataclass

from core.audit.log import Action, Category
from core.errors import Conflict, Invalid, NotFound
from core.hub.dunning.tables import Campaign, OwnTemplate
from core.hub.tenants import owned
from core.store.unit import Unit

PLACEHOLDERS = ("customer_name", "company", "invoice_number", "amount", "due_date", "days_overdue")


@dataclass(frozen=True)
class Template:
    name: str
    subject: str
    body: str
    built_in: bool = False

    def filled(self, facts: dict[str, str]) -> tuple[str, str]:
        """The subject, on one line, and the body."""
        subject, body = (string.Template(it).substitute(facts) for it in (self.subject, self.body))
        return " ".join(subject.split()), body


def _letter(name: str, subject: str, request: str) -> Template:
    debt = "Invoice $invoice_number was due on $due_date, and $amount of it is still unpaid."
    thanks = "If you have paid in the meantime, thank you, and please ignore this message."
    parts = "Dear $customer_name,", f"{debt}\n{request}", thanks, "$company\n"
    return Template(name, subject, "\n\n".join(parts), built_in=True)


_BUILT_IN = {
    it.name: it
    for it in (
        _letter(
            "payment_reminder_1",
            "Reminder: invoice $invoice_number",
            "Please pay it in the next few days.",
        ),
        _letter(
            "payment_reminder_2",
            "Second reminder: invoice $invoice_number",
            "Please pay it now, or tell us what stands in the way.",
        ),
        _letter(
            "final_notice",
            "Final notice: invoice $invoice_number",
            "Unless it is paid, we will have to suspend your service.",
        ),
        Template(
            "payment_alert",
            "Invoice $invoice_number is overdue",
            "$company: $amount of invoice $invoice_number is overdue. Please pay it now.",
            built_in=True,
        ),
    )
}


def of(unit: Unit, operator: str) -> dict[str, Template]:
    own = unit.session.scalars(owned.rows(OwnTemplate, operator))
    return _BUILT_IN | {it.name: Template(it.name, it.subject, it.body) for it in own}


def lock(unit: Unit, operator: str) -> None:
    """Held to change a template or a campaign, since campaigns name templates."""
    unit.lock(f"campaigns:{operator}")


def put(unit: Unit, operator: str, name: str, *, subject: str, body: str) -> Template:
    if not re.fullmatch(r"[\w.-]{1,64}", name):
        raise Invalid.field("name", "Must have 1 to 64 letters, digits, dots, - or _.")
    for field, text in {"subject": subject, "body": body}.items():
        parsed = string.Template(text)
        if not parsed.is_valid() or set(parsed.get_identifiers()) - set(PLACEHOLDERS):
            known = ", ".join(f"${it}" for it in PLACEHOLDERS)
            raise Invalid.field(field, f"May use {known}, and $$ for a dollar sign.")
    row = _own(unit, operator, name)
    if row is None:
        row = OwnTemplate(operator=operator, name=name, created_at=unit.now)
    row.subject, row.body = subject, body
    details = f"Saved dunning template: {name}"
    owned.record(unit, unit.insert(row), Category.BILLING, Action.UPDATE, details)
    return Template(name, subject, body)


def remove(unit: Unit, operator: str, name: str) -> None:
    """A built-in one of that name holds again."""
    row = _own(unit, operator, name)
    if row is None:
        raise NotFound("Template not found", name=name)
    for campaign in unit.session.scalars(owned.rows(Campaign, operator)):
        if name not in _BUILT_IN and any(it.get("template") == name for it in campaign.actions):
            raise Conflict(f"The campaign {campaign.name} uses this template.")
    unit.session.delete(row)
    owned.record(unit, row, Category.BILLING, Action.DELETE, f"Deleted dunning template: {name}")


def _own(unit: Unit, operator: str, name: str) -> OwnTemplate | None:
    lock(unit, operator)
    return unit.session.scalar(owned.rows(OwnTemplate, operator, OwnTemplate.name == name))
