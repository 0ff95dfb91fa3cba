"""Writes the stored configuration in the pbx's own format."""

from typing import Any

from core.audit import log as audit
from core.audit.log import Action, Category
from core.caller import Caller, Role
from core.pbx.telephony import stored
from core.pbx.transfer.layouts import FORMAT, VERSION
from core.service import Service


def document(service: Service, caller: Caller, *, passwords: bool) -> dict[str, Any]:
    """Only an admin gets passwords, whatever is asked for."""
    passwords = passwords and caller.role is Role.ADMIN
    with service.reading(caller) as unit:
        configuration = stored.read(unit)
    with service.unit(caller) as unit:
        details = f"Configuration exported {'with' if passwords else 'without'} passwords"
        audit.record(unit, Category.CONFIG, Action.CONFIG_EXPORT, details, passwords=passwords)
    exported_at = f"{unit.now:%Y-%m-%dT%H:%M:%SZ}"
    mark = {"format": FORMAT, "version": VERSION, "exported_at": exported_at}
    return mark | configuration.to_dict(passwords=passwords)
