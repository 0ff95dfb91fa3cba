"""Introduces a pbx to the hub that runs beside it."""

from core.access import keys
from core.access.settings import HUB_API_KEY
from core.caller import Role
from core.hub.licenses import signing
from core.pbx.licensing import hub_link
from core.service import Service


def pair(pbx: Service, hub: Service, url: str) -> list[str]:
    """Keeps the earlier client key while the hub still takes it. Returns lines to show."""
    earlier, notices = hub_link.paired(pbx), []
    with hub.unit() as unit:
        known = (hub.settings[HUB_API_KEY], earlier.api_key)
        api_key = next((it for it in known if it and keys.holder(unit, keys.digest(hub, it))), None)
        if api_key is None:
            api_key = keys.create(unit, "client", Role.CLIENT).secret
            notices.append(f"hub client key (shown only once): {api_key}")
        # The oldest key leads to every later one, so leases that the pbx holds stay good.
        public_key = signing.public_keys(unit)[0]
    if earlier.public_key and earlier.public_key != public_key:
        notices.append(
            "Warning: this is not the hub that the pbx was paired with, and the other's licenses "
            "do not count. If you restored only the pbx, restore the hub's backup too."
        )
    hub_link.pair(pbx, hub_link.Link(url, api_key, public_key))
    return notices
