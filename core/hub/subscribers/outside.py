"""The hub's RADIUS database and NetBox, with their failures as problems."""

from collections.abc import Iterator
from contextlib import contextmanager

from adapters.netbox import NetBox, NetBoxError, NoneFree
from adapters.radius import Radius, RadiusError
from core.errors import Problem, Unavailable
from core.hub.subscribers.pools import PoolExhausted
from core.hub.subscribers.settings import NETBOX_TOKEN, NETBOX_URL, RADIUS_URL, TIMEOUT_SECONDS
from core.setting import Settings


class RadiusUnavailable(Unavailable):
    code = "radius_unavailable"


class NetBoxUnavailable(Unavailable):
    code = "netbox_unavailable"


class NetBoxRefused(Problem):
    code = "netbox_refused"
    status = 503


@contextmanager
def radius(settings: Settings) -> Iterator[Radius]:
    if not (url := settings[RADIUS_URL]):
        raise RadiusUnavailable(f"{RADIUS_URL.name} is not set.")
    try:
        yield Radius(url, settings[TIMEOUT_SECONDS])
    except RadiusError as error:
        raise RadiusUnavailable(f"The RADIUS database failed: {error}.") from None


@contextmanager
def netbox(settings: Settings) -> Iterator[NetBox]:
    if not (url := settings[NETBOX_URL]):
        raise NetBoxRefused(f"{NETBOX_URL.name} is not set.")
    try:
        yield NetBox(url, settings[NETBOX_TOKEN], settings[TIMEOUT_SECONDS])
    except NoneFree:
        raise PoolExhausted("The pool in NetBox is used up.") from None
    except NetBoxError as error:
        raise (NetBoxRefused if error.final else NetBoxUnavailable)(
            f"NetBox failed: {error}."
        ) from None
