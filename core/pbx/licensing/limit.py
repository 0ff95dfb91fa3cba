"""How many connections may be switched on."""

from core.errors import Forbidden
from core.pbx.licensing import rights
from core.store.unit import Unit


class LicenseLimit(Forbidden):
    code = "license_limit"


def allowance(unit: Unit) -> int | None:
    """None is no limit. Call it before counting: parallel changes take turns from here on."""
    unit.lock("connections")
    held = rights.current(unit)
    return None if held.unlimited else held.connections
