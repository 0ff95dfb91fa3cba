"""Makes the hub's first signing key."""

from core.hub.licenses import signing
from core.service import Service


def prepare(service: Service) -> None:
    with service.unit() as unit:
        unit.lock("signing keys")
        if not signing.public_keys(unit):
            signing.add_key(unit)
