"""Reads the switch's status replies.

Its XML replies are not always well-formed (an `&` in a user name is left bare), so their flat
records are picked apart by pattern instead of by a parser.
"""

import html
import json
import re
from dataclasses import dataclass
from datetime import UTC, datetime

from adapters.freeswitch.errors import CommandFailed

_ENTITY = re.compile(r"&(?:amp|lt|gt|quot|apos|#[0-9]{1,7}|#x[0-9A-Fa-f]{1,6});")


@dataclass(frozen=True)
class GatewayStatus:
    """`state` is the registration's (`REGED`, `FAIL_WAIT`, `NOREG`...); `status` is UP or DOWN."""

    name: str
    profile: str
    state: str
    status: str
    proxy: str
    username: str
    realm: str


@dataclass(frozen=True)
class ProfileStatus:
    """`port` is what the switch last read, which after a rescan need not be what it listens on."""

    name: str
    port: int
    inbound_codecs: str
    outbound_codecs: str


@dataclass(frozen=True)
class Registration:
    user: str
    domain: str
    ip: str
    port: int
    user_agent: str
    contact: str
    transport: str
    expires_in: int


@dataclass(frozen=True)
class ActiveCall:
    """A call as its first leg sees it; `state` is ACTIVE, RINGING, EARLY, HELD and so on."""

    uuid: str
    direction: str
    profile: str
    caller_name: str
    caller_number: str
    caller_ip: str
    destination: str
    state: str
    created_at: datetime
    other_uuid: str
    other_profile: str


def unexpected(command: str, reply: str) -> CommandFailed:
    return CommandFailed(f"The switch answered '{command}' with: {' '.join(reply.split())[:300]}")


def records(reply: str, tag: str) -> list[dict[str, str]]:
    return [
        {name: _unescaped(value) for name, value in re.findall(r"<([\w-]+)>(.*?)</\1>", block)}
        for block in re.findall(rf"<{tag}>(.*?)</{tag}>", reply, re.DOTALL)
    ]


def rows(command: str, reply: str) -> list[dict[str, str]]:
    """The rows of `show ... as json`, which leaves the key out when there are none."""
    try:
        table = json.loads(reply, strict=False)
        if int(table["row_count"]) == 0:
            return []
        return [{name: str(value) for name, value in row.items()} for row in table["rows"]]
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        raise unexpected(command, reply) from None


def gateway(record: dict[str, str]) -> GatewayStatus:
    names = ("name", "profile", "state", "status", "proxy", "username", "realm")
    return GatewayStatus(*(record.get(name, "") for name in names))


def profile(record: dict[str, str]) -> ProfileStatus:
    return ProfileStatus(
        name=record.get("name", ""),
        port=_number(r":([0-9]{1,5})(?:;|$)", record.get("url", "")),
        inbound_codecs=record.get("inbound-codecs", ""),
        outbound_codecs=record.get("outbound-codecs", ""),
    )


def legs(record: dict[str, str]) -> int:
    return _number(r"\(([0-9]{1,10})\)", record.get("state", ""))


def registration(record: dict[str, str]) -> Registration:
    user, _, domain = record.get("user", "").rpartition("@")
    status = record.get("status", "")
    transport = re.search(r"\((UDP|TCP|TLS|WSS?)", status)
    return Registration(
        user=user,
        domain=domain,
        ip=record.get("network-ip", ""),
        port=_number(r"^([0-9]{1,5})$", record.get("network-port", "")),
        user_agent=record.get("agent", ""),
        contact=record.get("contact", ""),
        transport=transport[1].lower() if transport else "",
        expires_in=_number(r"expsecs\(([0-9]{1,10})\)", status),
    )


def call(row: dict[str, str]) -> ActiveCall:
    created = _number(r"^([0-9]{1,10})$", row.get("created_epoch", ""))
    return ActiveCall(
        uuid=row.get("uuid", ""),
        direction=row.get("direction", ""),
        profile=_profile_of(row.get("name", "")),
        caller_name=row.get("cid_name", ""),
        caller_number=row.get("cid_num", ""),
        caller_ip=row.get("ip_addr", ""),
        destination=row.get("dest", ""),
        state=row.get("callstate", ""),
        created_at=datetime.fromtimestamp(created, UTC),
        other_uuid=row.get("b_uuid", ""),
        other_profile=_profile_of(row.get("b_name", "")),
    )


def _unescaped(text: str) -> str:
    """Only XML's entities: after a bare `&`, HTML's rules would read `R&copy` as `R©`."""
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)


def _profile_of(channel_name: str) -> str:
    found = re.match(r"sofia/([^/]+)/", channel_name)
    return found[1] if found else ""


def _number(pattern: str, text: str) -> int:
    found = re.search(pattern, text)
    return int(found[1]) if found else 0
