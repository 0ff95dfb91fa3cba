"""What each single value of the configuration may hold.

A rule takes a value and returns it in its stored form, or raises `ValueError` with the cause.
`fields.py` says which rule belongs to which field.
"""

import ipaddress
import re
from collections.abc import Callable, Iterable

from core.pbx.telephony import numbers, patterns

Rule = Callable[[str], str]
Network = ipaddress.IPv4Network | ipaddress.IPv6Network

CODECS = (
    *("OPUS", "G722", "PCMU", "PCMA", "G729", "GSM", "G726-32", "iLBC", "SILK"),
    *("VP8", "H264", "H263"),
)
GATEWAY_TYPES = ("provider", "pbx", "ai_platform", "other")
TRANSPORTS = ("udp", "tcp", "tls")
CONSOLE_PASSWORD = "temp1234"
MOST_ADDRESSES = 256

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_LABEL = r"[A-Za-z0-9_](?:[A-Za-z0-9_-]{0,61}[A-Za-z0-9])?"
_HOST_NAME = re.compile(rf"(?:{_LABEL}\.)*(?![0-9]+\Z){_LABEL}")


def optional(rule: Rule) -> Rule:
    """The same rule, which also takes `""`."""
    return lambda value: rule(value) if value.strip() else ""


def text(value: str, longest: int = 255) -> str:
    """One line of free text."""
    if len(value) > longest:
        raise ValueError(f"must be at most {longest} characters long")
    if found := _UNPRINTABLE.search(value):
        raise ValueError(f"must not contain the control character U+{ord(found[0]):04X}")
    return value


def lines(value: str) -> str:
    """Free text that may have line breaks, such as a postal address."""
    text(re.sub(r"[\r\n]", " ", value), 1000)
    return value


def _made_of(value: str, characters: str, described: str, longest: int) -> str:
    value = text(value.strip(" "), longest)
    if not value:
        raise ValueError("must not be empty")
    if found := re.search(f"[^{characters}]", value):
        raise ValueError(f"may contain only {described}, not {found[0]!r}")
    return value


def extension(value: str) -> str:
    return _made_of(value, "0-9", "digits", 32)


def username(value: str) -> str:
    value = _made_of(value, "A-Za-z0-9._-", "ASCII letters, digits and . _ -", 64)
    if not value.strip("."):
        raise ValueError("must not consist of dots alone")
    return value


def gateway_name(value: str) -> str:
    value = username(value)
    if value.lower() == "_all_":
        raise ValueError("must not be _all_, which means every gateway to the switch")
    return value


def user_password(value: str) -> str:
    """Empty is taken here: it means "keep" on an edit, and a user without one stays off."""
    if 0 < len(text(value, 128)) < 4:
        raise ValueError("must be at least 4 characters long")
    return value


def gateway_password(value: str) -> str:
    if len(text(value, 200).encode()) > 200:
        raise ValueError("must be at most 200 bytes long")
    if ":" in value:
        raise ValueError("must not contain ':', with which the switch cannot log in")
    return value


def sip_user(value: str) -> str:
    """The part of a SIP address before the `@`."""
    return _made_of(value, "A-Za-z0-9._+~*=!-", "ASCII letters, digits and . _ + ~ * = ! -", 128)


def auth_username(value: str) -> str:
    described = "ASCII letters, digits and . _ + ~ * = ! @ # / -"
    return _made_of(value, "A-Za-z0-9._+~*=!@#/-", described, 128)


def caller_id(value: str) -> str:
    """A phone number, or else a name to show."""
    value = text(value, 64).strip()
    if found := re.search(r'[$"<>\\]', value):
        raise ValueError(f"must not contain {found[0]!r}")
    return value


def user_agent(value: str) -> str:
    return _made_of(value, "A-Za-z0-9 ._/()+-", "ASCII letters, digits and . _ / ( ) + -", 64)


def did(value: str) -> str:
    digits = numbers.phone_number(text(value, 64).strip())
    if digits is None or numbers.country("").normalise(digits) is None:
        raise ValueError("must be a phone number, such as +4930123456 or 030123456")
    return digits


def dial_prefix(value: str) -> str:
    value = value.strip(" ")
    if not re.fullmatch(r"\+?[0-9*#]{0,20}", value):
        raise ValueError("must be at most 20 digits, * or #, with or without a leading +")
    return value


def pattern(value: str) -> str:
    value = text(value, 128).strip(" ")
    patterns.expression(value)
    return value


def country_code(value: str) -> str:
    found = re.fullmatch(r"(?:\+|00)?([1-9][0-9]{0,2})", value.strip(" "))
    if found is None:
        raise ValueError("must be a country's calling code, such as 49")
    return found[1]


def is_address(value: str) -> bool:
    try:
        ipaddress.ip_address(value)
    except ValueError:
        return False
    return "%" not in value


def host(value: str) -> str:
    value = text(value, 253).strip(" ")
    if is_address(bare := value.removeprefix("[").removesuffix("]")):
        return network(bare)
    if not _HOST_NAME.fullmatch(value):
        raise ValueError("must be a host name or an IP address, without 'sip:' or a port")
    return value


def domain(value: str) -> str:
    if ":" in (value := host(value)):
        raise ValueError("must be a host name or an IPv4 address")
    return value


def public_address(value: str) -> str:
    """Empty, like the `auto` of other tools, leaves the address that the switch binds."""
    return "" if value.strip().lower() in ("", "auto", "auto-nat") else host(value)


def network(value: str) -> str:
    """An address stays bare; a network loses its host bits."""
    value = text(value, 64).strip(" ")
    try:
        parsed = ipaddress.ip_network(value, strict=False)
    except ValueError:
        parsed = None
    if parsed is None or "%" in value:
        raise ValueError(f"{value!r} is not an IP address or a network such as 192.0.2.0/24")
    if parsed.version == 6 and (mapped := parsed.network_address.ipv4_mapped):
        parsed = ipaddress.ip_network((mapped, parsed.prefixlen - 96))
    # The switch would read 0.0.0.0/32 as every address.
    if parsed.num_addresses == 1 and parsed.network_address.is_unspecified:
        raise ValueError(f"{value!r} is no host's address")
    return str(parsed.network_address if parsed.num_addresses == 1 else parsed)


def networks(values: Iterable[str]) -> tuple[str, ...]:
    values = tuple(values)
    if len(values) > MOST_ADDRESSES:
        raise ValueError(f"must be at most {MOST_ADDRESSES} addresses or networks")
    return tuple(dict.fromkeys(map(network, values)))


def peer_networks(values: Iterable[str]) -> tuple[str, ...]:
    """Addresses that stand in for a password."""
    cleaned = networks(values)
    if any(each.endswith("/0") for each in cleaned):
        raise ValueError("must not be the whole internet: anyone could call without a password")
    return cleaned


def codecs(value: str) -> str:
    known = {name.lower(): name for name in CODECS}
    asked = [name.strip() for name in text(value).split(",") if name.strip()]
    for name in asked:
        if name.lower() not in known:
            raise ValueError(f"{name!r} is not one of {', '.join(CODECS)}")
    return ",".join(dict.fromkeys(known[name.lower()] for name in asked))


def one_of(*choices: str) -> Rule:
    def rule(value: str) -> str:
        if (chosen := value.strip().lower()) not in choices:
            raise ValueError(f"must be one of {', '.join(choices)}")
        return chosen

    return rule


def between(least: int, most: int) -> Callable[[int], int]:
    def rule(value: int) -> int:
        if not least <= value <= most:
            raise ValueError(f"must be between {least} and {most}")
        return value

    return rule


def jail_name(value: str) -> str:
    value = _made_of(value, "A-Za-z0-9._-", "ASCII letters, digits and . _ -", 64)
    if not value[0].isalnum():
        raise ValueError("must start with a letter or a digit")
    return value


port = between(1, 65535)
transport = one_of(*TRANSPORTS)
gateway_type = one_of(*GATEWAY_TYPES)
