"""The whole configuration of a pbx as one immutable value.

It is what a generation stores, a rollback restores and an import produces, so it holds disabled
items too. Unset text is `""`. Nothing here checks a value: `consistency.problems` does.
"""

import json
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache
from typing import Any, get_args, get_origin, get_type_hints

_SECRET = {"secret": True}


@dataclass(frozen=True)
class Extension:
    """A number that can be dialled. While it is off, so are its users."""

    extension: str
    description: str = ""
    enabled: bool = True


@dataclass(frozen=True)
class SipUser:
    """A phone that logs in with a password."""

    username: str
    password: str = field(default="", repr=False, metadata=_SECRET)
    extension: str = ""
    caller_id: str = ""
    enabled: bool = True


@dataclass(frozen=True)
class AclUser:
    """A peer known by its addresses or networks. Its first single address takes its calls."""

    username: str
    ips: tuple[str, ...] = ()
    extension: str = ""
    caller_id: str = ""
    enabled: bool = True
    port: int = 5060


@dataclass(frozen=True)
class Gateway:
    """A provider or another pbx.

    `inbound_ips` are the addresses that its calls come from, beside `host` if that is an address.
    """

    name: str
    host: str = ""
    port: int = 5060
    username: str = ""
    password: str = field(default="", repr=False, metadata=_SECRET)
    register: bool = True
    transport: str = "udp"
    auth_username: str = ""
    from_user: str = ""
    from_domain: str = ""
    inbound_ips: tuple[str, ...] = ()
    type: str = "provider"
    description: str = ""
    enabled: bool = True

    @property
    def registers(self) -> bool:
        """The console always asks to register, even without the credentials to do it."""
        return self.register and bool(self.username and self.password)


@dataclass(frozen=True)
class InboundRoute:
    """Calls from `gateway` to the number `did` go to `extension`, or on to `to_gateway`.

    Without a `did` it takes any number; without a `gateway` it takes its `did` from any gateway.
    """

    gateway: str = ""
    extension: str = ""
    did: str = ""
    to_gateway: str = ""
    description: str = ""
    enabled: bool = True


@dataclass(frozen=True)
class UserRoute:
    """The gateway for one user's outside calls."""

    username: str
    gateway: str
    description: str = ""
    enabled: bool = True


@dataclass(frozen=True)
class PatternRoute:
    """Outside calls whose number fits `pattern`; the first route that fits wins.

    The number loses the prefix `strip`, then gains the prefix `prepend`.
    """

    pattern: str
    gateway: str
    strip: str = ""
    prepend: str = ""
    description: str = ""
    enabled: bool = True


@dataclass(frozen=True)
class RouteDefaults:
    """What a call gets when no route says otherwise."""

    gateway: str = ""
    extension: str = ""
    caller_id: str = ""


@dataclass(frozen=True)
class SwitchSettings:
    """The console's settings page. Codec lists are joined by commas."""

    fs_domain: str = "sipwrapper.local"
    external_sip_ip: str = ""
    external_rtp_ip: str = ""
    fs_internal_port: int = 5060
    fs_external_port: int = 5080
    codec_prefs: str = "PCMA,PCMU"
    outbound_codec_prefs: str = ""
    default_country_code: str = "49"
    outbound_caller_id: str = ""
    sip_user_agent: str = "SIP Wrapper"


@dataclass(frozen=True)
class ListedAddress:
    """One address or network on the blacklist or the whitelist."""

    ip: str
    comment: str = ""


@dataclass(frozen=True)
class AutoBlacklist:
    """`threshold` failures in `time_window` seconds block for `block_duration` (0: for good)."""

    enabled: bool = False
    threshold: int = 10
    time_window: int = 300
    block_duration: int = 3600
    trust_proxy: bool = False


@dataclass(frozen=True)
class Fail2ban:
    enabled: bool = False
    threshold: int = 50
    jail_name: str = "sipwrapper"


@dataclass(frozen=True)
class Company:
    company_name: str = ""
    company_email: str = ""
    company_phone: str = ""
    company_address: str = ""
    company_zip: str = ""
    company_city: str = ""
    company_country: str = ""
    company_id: str = ""


@dataclass(frozen=True)
class Invoice:
    same_as_company: bool = True
    invoice_name: str = ""
    invoice_address: str = ""
    invoice_email: str = ""
    invoice_zip: str = ""
    invoice_city: str = ""


@dataclass(frozen=True)
class Configuration:
    extensions: tuple[Extension, ...] = ()
    users: tuple[SipUser, ...] = ()
    acl_users: tuple[AclUser, ...] = ()
    gateways: tuple[Gateway, ...] = ()
    inbound_routes: tuple[InboundRoute, ...] = ()
    user_routes: tuple[UserRoute, ...] = ()
    pattern_routes: tuple[PatternRoute, ...] = ()
    defaults: RouteDefaults = RouteDefaults()
    settings: SwitchSettings = SwitchSettings()
    blacklist: tuple[ListedAddress, ...] = ()
    whitelist: tuple[ListedAddress, ...] = ()
    whitelist_enabled: bool = False
    auto_blacklist: AutoBlacklist = AutoBlacklist()
    fail2ban: Fail2ban = Fail2ban()
    company: Company = Company()
    invoice: Invoice = Invoice()

    def to_dict(self, *, passwords: bool = True) -> dict[str, Any]:
        """Plain lists and dicts, passwords in clear unless they are left out."""
        plain: dict[str, Any] = _plain(self, passwords)
        return plain

    @classmethod
    def from_dict(cls, plain: dict[str, Any]) -> "Configuration":
        """The reverse of `to_dict`, for trusted data. A missing field gets its default."""
        configuration: Configuration = _built(cls, plain)
        return configuration

    def to_json(self) -> str:
        """Equal configurations give equal text. It holds the passwords in clear."""
        return json.dumps(self.to_dict(), separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str | bytes) -> "Configuration":
        return cls.from_dict(json.loads(text))


def _plain(value: Any, passwords: bool) -> Any:
    if isinstance(value, str | int):
        return value
    if isinstance(value, tuple):
        return [_plain(item, passwords) for item in value]
    return {
        each.name: _plain(getattr(value, each.name), passwords)
        for each in fields(value)
        if passwords or not each.metadata.get("secret")
    }


_field_types = cache(get_type_hints)


def _built(kind: Any, plain: Any) -> Any:
    if isinstance(plain, list | tuple) and get_origin(kind) is tuple:
        return tuple(_built(get_args(kind)[0], item) for item in plain)
    if isinstance(kind, type) and is_dataclass(kind):
        known = _field_types(kind).items()
        return kind(**{name: _built(of, plain[name]) for name, of in known if name in plain})
    return plain
