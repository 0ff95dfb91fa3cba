"""Whether the parts of a configuration fit together."""

from collections.abc import Hashable, Iterable, Iterator

from core.pbx.telephony import fields, numbers, rules
from core.pbx.telephony.fields import Flaw
from core.pbx.telephony.snapshot import (
    AclUser,
    Configuration,
    Gateway,
    InboundRoute,
    SipUser,
)

# The switch joins the scheme, the realm, the user and the password in 256 bytes.
_CREDENTIAL_BYTES = 240


def problems(configuration: Configuration) -> list[Flaw]:
    """Every bad value, duplicate, dangling reference and clash, each named by its place."""
    configuration, flaws = fields.cleaned(configuration)
    refused = {flaw.place for flaw in flaws}
    for check in (_items, _duplicates, _references, _ports):
        flaws += (flaw for flaw in check(configuration) if flaw.place not in refused)
    return flaws


def item_problems(item: object) -> Iterator[Flaw]:
    """What is wrong between the fields of one item. Each place is a bare field name."""
    match item:
        case SipUser(enabled=True, password=""):
            yield Flaw("password", "must be set before the user is enabled")
        case SipUser(enabled=True, password=rules.CONSOLE_PASSWORD):
            yield Flaw("password", "is the console's placeholder; set another to enable the user")
        case AclUser(ips=()):
            yield Flaw("ips", "must hold at least one address")
        case Gateway():
            login = (item.from_domain or item.host) + (item.auth_username or item.username)
            size = len((login + item.password).encode(errors="replace"))
            if item.password and size > _CREDENTIAL_BYTES:
                cause = f"with the host and the user it must fit in {_CREDENTIAL_BYTES} bytes"
                yield Flaw("password", cause)
        case InboundRoute():
            yield from _inbound_problems(item)


def _inbound_problems(route: InboundRoute) -> Iterator[Flaw]:
    if not route.gateway and not route.did:
        yield Flaw("gateway", "must be set unless the route has a did")
    if not route.extension and not route.to_gateway:
        yield Flaw("extension", "must be set unless the route has a to_gateway")
    if route.extension and route.to_gateway:
        yield Flaw("to_gateway", "must be empty when the route has an extension")
    elif route.to_gateway and not route.did:
        yield Flaw("did", "must be set with to_gateway, or callers could choose the number")
    elif route.to_gateway and route.to_gateway == route.gateway:
        yield Flaw("to_gateway", "must differ from gateway, or the call would go in circles")


def _items(configuration: Configuration) -> Iterator[Flaw]:
    for part in ("users", "acl_users", "gateways", "inbound_routes"):
        for at, item in enumerate(getattr(configuration, part)):
            for flaw in item_problems(item):
                yield Flaw(f"{part}[{at}].{flaw.place}", flaw.cause)


def _values(configuration: Configuration, part: str, field: str) -> Iterator[tuple[str, str]]:
    for at, item in enumerate(getattr(configuration, part)):
        yield f"{part}[{at}].{field}", getattr(item, field)


def _repeats(keys: Iterable[tuple[str, Hashable]], what: str) -> Iterator[Flaw]:
    first: dict[Hashable, str] = {}
    for place, key in keys:
        if first.setdefault(key, place) != place:
            yield Flaw(place, f"{what} as {first[key]}")


def _duplicates(configuration: Configuration) -> Iterator[Flaw]:
    def folded(field: str, *parts: str) -> Iterator[tuple[str, str]]:
        for part in parts:
            yield from ((at, value.lower()) for at, value in _values(configuration, part, field))

    yield from _repeats(folded("extension", "extensions"), "is the same number")
    yield from _repeats(folded("username", "users", "acl_users"), "is the same name, case aside,")
    yield from _repeats(folded("name", "gateways"), "is the same name, case aside,")
    yield from _repeats(folded("username", "user_routes"), "routes the same user")
    yield from _repeats(folded("ip", "blacklist"), "is the same address")
    yield from _repeats(folded("ip", "whitelist"), "is the same address")

    code = configuration.settings.default_country_code
    country = numbers.country(code if code.isdecimal() and len(code) <= 3 else "")
    inbound = (
        (f"inbound_routes[{at}]", (r.gateway, country.did_digits(r.did), r.extension, r.to_gateway))
        for at, r in enumerate(configuration.inbound_routes)
    )
    yield from _repeats(inbound, "is the same route")

    # The console renames a peer by adding a second one while its extension is off.
    off = {each.extension for each in configuration.extensions if not each.enabled}
    addresses = (
        (f"acl_users[{at}].ips", ip)
        for at, user in enumerate(configuration.acl_users)
        if user.enabled and user.extension not in off
        for ip in user.ips
    )
    yield from _repeats(addresses, "has the same address")


def _references(configuration: Configuration) -> Iterator[Flaw]:
    users: list[SipUser | AclUser] = [*configuration.users, *configuration.acl_users]
    known = {
        "gateway": {gateway.name for gateway in configuration.gateways},
        "user": {user.username for user in users},
        "extension": {each.extension for each in configuration.extensions}
        | {user.extension for user in users},
    }
    defaults = configuration.defaults
    for kind, references in (
        ("gateway", _values(configuration, "inbound_routes", "gateway")),
        ("gateway", _values(configuration, "inbound_routes", "to_gateway")),
        ("extension", _values(configuration, "inbound_routes", "extension")),
        ("user", _values(configuration, "user_routes", "username")),
        ("gateway", _values(configuration, "user_routes", "gateway")),
        ("gateway", _values(configuration, "pattern_routes", "gateway")),
        ("gateway", [("defaults.gateway", defaults.gateway)]),
        ("extension", [("defaults.extension", defaults.extension)]),
    ):
        for place, name in references:
            if name and name not in known[kind]:
                yield Flaw(place, f"there is no {kind} {name}")


def _ports(configuration: Configuration) -> Iterator[Flaw]:
    settings = configuration.settings
    if settings.fs_internal_port == settings.fs_external_port:
        yield Flaw("settings.fs_external_port", "must differ from fs_internal_port")
    uses_tls = any(each.enabled and each.transport == "tls" for each in configuration.gateways)
    if uses_tls and settings.fs_external_port + 1 in (settings.fs_internal_port, 65536):
        yield Flaw("settings.fs_external_port", "the port after it must be free for TLS gateways")
