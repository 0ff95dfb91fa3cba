"""Throttles and records wrong keys. A right key never comes here, so it is never locked out."""

from ipaddress import ip_address, ip_network

from adapters import counters
from core.access.settings import WRONG_KEYS_PER_MINUTE
from core.audit import log as audit
from core.audit.log import Action, Category
from core.caller import Caller
from core.errors import Problem, TooManyRequests, Unauthorized
from core.service import Service

ENTRIES_PER_ADDRESS = 20
ENTRIES_IN_ALL = 200
_HOUR = 3600


class WrongKey(Unauthorized):
    code = "invalid_api_key"


def origin(ip: str) -> str:
    """What counts as one address: an IPv6 user has a whole /64 to choose from."""
    is_v6 = bool(ip) and ip_address(ip).version == 6
    return str(ip_network(f"{ip}/64", strict=False)) if is_v6 else ip


def wrong_key(service: Service, caller: Caller, details: str = "Invalid API key") -> Problem:
    """Record the attempt, unless this hour's share of the log is used up; return the refusal."""
    source = origin(caller.ip)
    own = counters.hit(service.broker, f"wrong-key-entries:{source}", _HOUR).hits
    if own <= ENTRIES_PER_ADDRESS:
        in_all = counters.hit(service.broker, "wrong-key-entries", _HOUR).hits
        if in_all <= ENTRIES_IN_ALL:
            is_last = own == ENTRIES_PER_ADDRESS or in_all == ENTRIES_IN_ALL
            facts = {"further_attempts_unrecorded": True} if is_last else {}
            with service.unit(caller) as unit:
                audit.record(
                    unit, Category.AUTH, Action.LOGIN_FAILED, details, success=False, **facts
                )
    count = counters.hit(service.broker, f"wrong-keys:{source}", 60)
    if count.hits > service.settings[WRONG_KEYS_PER_MINUTE]:
        cause = "Too many wrong keys from this address."
        return TooManyRequests(cause, retry_after=count.seconds_left)
    return WrongKey(details)
