"""Which rule each field of the configuration follows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

from core.errors import Invalid
from core.pbx.telephony import rules, snapshot
from core.pbx.telephony.rules import optional
from core.pbx.telephony.snapshot import Configuration

Item = TypeVar("Item")

_YEAR = 366 * 24 * 3600

RULES: dict[type, dict[str, Callable[[Any], Any]]] = {
    snapshot.Extension: {"extension": rules.extension, "description": rules.text},
    snapshot.SipUser: {
        "username": rules.username,
        "password": rules.user_password,
        "extension": optional(rules.extension),
        "caller_id": rules.caller_id,
    },
    snapshot.AclUser: {
        "username": rules.username,
        "ips": rules.peer_networks,
        "extension": optional(rules.extension),
        "caller_id": rules.caller_id,
        "port": rules.port,
    },
    snapshot.Gateway: {
        "name": rules.gateway_name,
        "host": rules.host,
        "port": rules.port,
        "username": optional(rules.sip_user),
        "password": rules.gateway_password,
        "transport": rules.transport,
        "auth_username": optional(rules.auth_username),
        "from_user": optional(rules.sip_user),
        "from_domain": optional(rules.host),
        "inbound_ips": rules.peer_networks,
        "type": rules.gateway_type,
        "description": rules.text,
    },
    snapshot.InboundRoute: {
        "gateway": optional(rules.gateway_name),
        "extension": optional(rules.extension),
        "did": optional(rules.did),
        "to_gateway": optional(rules.gateway_name),
        "description": rules.text,
    },
    snapshot.UserRoute: {
        "username": rules.username,
        "gateway": rules.gateway_name,
        "description": rules.text,
    },
    snapshot.PatternRoute: {
        "pattern": rules.pattern,
        "gateway": rules.gateway_name,
        "strip": rules.dial_prefix,
        "prepend": rules.dial_prefix,
        "description": rules.text,
    },
    snapshot.RouteDefaults: {
        "gateway": optional(rules.gateway_name),
        "extension": optional(rules.extension),
        "caller_id": rules.caller_id,
    },
    snapshot.SwitchSettings: {
        "fs_domain": rules.domain,
        "external_sip_ip": rules.public_address,
        "external_rtp_ip": rules.public_address,
        "fs_internal_port": rules.port,
        "fs_external_port": rules.port,
        "codec_prefs": rules.codecs,
        "outbound_codec_prefs": rules.codecs,
        "default_country_code": optional(rules.country_code),
        "outbound_caller_id": rules.caller_id,
        "sip_user_agent": optional(rules.user_agent),
    },
    snapshot.ListedAddress: {"ip": rules.network, "comment": rules.text},
    snapshot.AutoBlacklist: {
        "threshold": rules.between(1, 100_000),
        "time_window": rules.between(1, _YEAR),
        "block_duration": rules.between(0, 10 * _YEAR),
    },
    snapshot.Fail2ban: {"threshold": rules.between(1, 100_000), "jail_name": rules.jail_name},
    snapshot.Company: {each.name: rules.text for each in fields(snapshot.Company)}
    | {"company_address": rules.lines},
    snapshot.Invoice: {
        "invoice_name": rules.text,
        "invoice_address": rules.lines,
        "invoice_email": rules.text,
        "invoice_zip": rules.text,
        "invoice_city": rules.text,
    },
}


@dataclass(frozen=True)
class Flaw:
    """What is wrong, and where: `users[2].extension`, counted from 0."""

    place: str
    cause: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


def refusal(flaws: list[Flaw]) -> Invalid:
    """One error for all flaws; its text names the first few."""
    errors: dict[str, list[str]] = {}
    for flaw in flaws:
        errors.setdefault(flaw.place, []).append(flaw.cause)
    more = f"; and {len(flaws) - 5} more" if len(flaws) > 5 else ""
    return Invalid("; ".join(map(str, flaws[:5])) + more, errors=errors)


def checked(item: Item) -> Item:
    """An item or a whole configuration in its stored form. `Invalid` names every bad field."""
    item, flaws = cleaned(item)
    if flaws:
        raise refusal(flaws)
    return item


def cleaned(item: Item) -> tuple[Item, list[Flaw]]:
    """Like `checked`, but a bad value stays as it is and is reported beside the result."""
    flaws: list[Flaw] = []
    return _cleaned(item, "", flaws), flaws


def _cleaned(item: Any, place: str, flaws: list[Flaw]) -> Any:
    if isinstance(item, Configuration):
        return replace(item, **dict(_cleaned_parts(item, flaws)))
    changed = {}
    for name, rule in RULES[type(item)].items():
        value = getattr(item, name)
        try:
            if (stored := rule(value)) != value:
                changed[name] = stored
        except ValueError as error:
            flaws.append(Flaw(place + name, str(error)))
    return replace(item, **changed) if changed else item


def _cleaned_parts(configuration: Configuration, flaws: list[Flaw]) -> Iterator[tuple[str, Any]]:
    for name, part in vars(configuration).items():
        if isinstance(part, tuple):
            items = (_cleaned(item, f"{name}[{at}].", flaws) for at, item in enumerate(part))
            yield name, tuple(items)
        elif type(part) in RULES:
            yield name, _cleaned(part, f"{name}.", flaws)
