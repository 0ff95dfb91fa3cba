"""The switch that a service is attached to."""

from adapters.freeswitch import Switch
from core.pbx.apply.settings import ESL_URL
from core.service import Service


def attached(service: Service, timeout: float = 5.0) -> Switch | None:
    """A new connection, which the caller closes, or None if no switch is attached.

    Raises `SwitchUnreachable` if one is attached and does not answer within `timeout`.
    """
    address = service.settings[ESL_URL]
    return None if address is None else Switch(address, timeout)
