"""Makes the first admin key, so that no default secret has to exist."""

from core.access import keys
from core.caller import Role
from core.service import Service


def prepare(service: Service) -> list[str]:
    with service.unit() as unit:
        unit.lock("first key")
        roles = {each.role for each in keys.presets(service)}
        if Role.ADMIN in roles | {each.role for each in keys.all_keys(unit)}:
            return []
        made = keys.create(unit, "admin", Role.ADMIN)
    return [f"{service.name} admin key (shown only once): {made.secret}"]
