"""Edits the parts of the configuration that exist once: defaults, settings, billing, blocking."""

from dataclasses import replace

from core.audit.log import Category
from core.pbx.telephony import consistency, editing, fields, references, snapshot, stored
from core.pbx.telephony.editing import Changes, Subject
from core.pbx.telephony.fields import Flaw
from core.pbx.telephony.snapshot import RouteDefaults, SwitchSettings
from core.store.unit import Unit

_SUBJECTS: dict[type, Subject] = {
    RouteDefaults: Subject(Category.ROUTE, "route defaults"),
    SwitchSettings: Subject(Category.CONFIG, "settings"),
    snapshot.AutoBlacklist: Subject(Category.SECURITY, "auto-blacklist"),
    snapshot.Fail2ban: Subject(Category.SECURITY, "fail2ban"),
    snapshot.Company: Subject(Category.CONFIG, "company"),
    snapshot.Invoice: Subject(Category.CONFIG, "invoice address"),
}


def update(unit: Unit, kind: type, changes: Changes, **why: str) -> None:
    """Fields that are not given stay as they are."""
    stored.lock(unit)
    old: object = stored.section(unit, kind)
    new = editing.edited(old, changes)
    if new == old:
        return
    if isinstance(new, RouteDefaults):
        references.require(unit, new)
    if isinstance(new, SwitchSettings):
        _check_settings(unit, new)
    stored.write_section(unit, new)
    _SUBJECTS[kind].updated(unit, old, new, **why)


def _check_settings(unit: Unit, settings: SwitchSettings) -> None:
    """Ports can clash with a TLS gateway, and another country can make two numbers the same."""
    if flaws := consistency.problems(replace(stored.read(unit), settings=settings)):
        raise fields.refusal([Flaw(it.place.removeprefix("settings."), it.cause) for it in flaws])
