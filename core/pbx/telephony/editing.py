"""What all changes to the configuration share: the checks of one item, the audit and the apply."""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Conflict
from core.pbx import apply
from core.pbx.telephony import consistency, fields
from core.store.unit import Unit

Item = TypeVar("Item")
Changes = dict[str, Any]


class Duplicate(Conflict):
    code = "duplicate"


def checked(item: Item) -> Item:
    """The item in its stored form. `Invalid` names every bad field."""
    item, flaws = fields.cleaned(item)
    refused = {flaw.place for flaw in flaws}
    flaws += (flaw for flaw in consistency.item_problems(item) if flaw.place not in refused)
    if flaws:
        raise fields.refusal(flaws)
    return item


def edited(item: Item, changes: Changes) -> Item:
    """The checked item after an edit, in which an empty password means "keep"."""
    given = {name: value for name, value in changes.items() if value or name != "password"}
    return checked(replace(item, **given))  # type: ignore[type-var]


def record(unit: Unit, category: Category, action: Action, details: str, **facts: Any) -> None:
    audit.record(unit, category, action, details, **facts)
    # Once is enough, and one deletion can take thousands of routes along.
    if "apply_job" not in unit.session.info:
        unit.session.info["apply_job"] = apply.request(unit)


@dataclass(frozen=True)
class Subject:
    """What an audit entry speaks of: `Created {noun}: {name}`."""

    category: Category
    noun: str
    name: str = ""

    def created(self, unit: Unit, **facts: Any) -> None:
        self._record(unit, Action.CREATE, "Created", facts)

    def deleted(self, unit: Unit, **facts: Any) -> None:
        self._record(unit, Action.DELETE, "Deleted", facts)

    def updated(self, unit: Unit, old: object, new: object, **facts: Any) -> None:
        """Fields are named without their values. An edit that changes nothing leaves no entry."""
        before, after = vars(old), vars(new)
        changed = [name for name in after if after[name] != before[name]]
        if others := [name for name in changed if name != "enabled"]:
            self._record(unit, Action.UPDATE, "Updated", {"fields": others, **facts})
        if "enabled" in changed:
            self.switched(unit, after["enabled"], **facts)

    def switched(self, unit: Unit, on: bool, **facts: Any) -> None:
        action, verb = (Action.ENABLE, "Enabled") if on else (Action.DISABLE, "Disabled")
        self._record(unit, action, verb, facts)

    def _record(self, unit: Unit, action: Action, verb: str, facts: dict[str, Any]) -> None:
        details = f"{verb} {self.noun}" + (f": {self.name}" if self.name else "")
        record(unit, self.category, action, details, **facts)


def renamed(old: str, new: str) -> dict[str, str]:
    """The audit facts of an edit that may have changed a name."""
    return {"renamed_from": old} if old != new else {}
