"""Brings what the console and the predecessor wrote into this pbx's terms."""

import re
from contextlib import suppress

from core.pbx.telephony import rules
from core.pbx.transfer import layouts
from core.pbx.transfer.document import Number
from core.pbx.transfer.drafts import Draft, Entry

_HIDDEN_PASSWORD = "***"
_FIXED_START = re.compile(r"\^?\(?((?:\\?\+)?(?:[0-9](?![?*+{]))*)")
# Those programs write "" where they mean their default.
_NEVER_EMPTY = ("transport", "type", "fs_domain", "jail_name")


def translate(draft: Draft) -> None:
    for entry in (*draft.entries("users", "gateways"), *draft.groups.values()):
        for name in _NEVER_EMPTY:
            if not entry.word(name):
                entry.values.pop(name, None)
        if entry.values.get("password") in ("", _HIDDEN_PASSWORD):
            del entry.values["password"]
    for gateway in draft.entries("gateways"):
        _gateway_type(gateway)
    for route in draft.entries("inbound_routes"):
        _destination(route)
    for route in draft.entries("pattern_routes"):
        if draft.layout is layouts.CONSOLE or isinstance(route.sources["strip"].value, Number):
            _strip_by_count(route)
    for part in ("blacklist", "whitelist"):
        if part in draft.lists:
            draft.lists[part] = _single_addresses(draft.lists[part])
    if draft.layout is layouts.PROVISIONING:
        # Being flat, it has one field of this name, which is the default route's.
        draft.groups["settings"].values.pop("outbound_caller_id", None)
        _leave_out_remnants(draft)
    _derive_extensions(draft)


def _gateway_type(gateway: Entry) -> None:
    """The predecessor's type is free text, and `sip` where nobody chose one."""
    given = gateway.word("type").lower()
    if given == "sip":
        del gateway.values["type"]
    elif given and given not in rules.GATEWAY_TYPES:
        gateway.values["type"] = "other"
        gateway.sources["type"].warn("is not a known type, and becomes other")


def _destination(route: Entry) -> None:
    destination, kind = route.node.child("destination"), route.node.child("destination_type")
    name = {"": "extension", "extension": "extension", "gateway": "to_gateway"}.get(
        (kind.text() or "").strip().lower()
    )
    if name is None:
        kind.refuse("must be extension or gateway")
    if destination.given and not route.word(name or "extension"):
        is_number = (destination.text() or "").strip().isdigit()
        route.take(
            name or ("extension" if is_number else "to_gateway"), destination, destination.text()
        )


def _strip_by_count(route: Entry) -> None:
    """The console counts the characters to strip, where this pbx names them."""
    source, pattern = route.sources["strip"], route.word("pattern")
    route.values.pop("strip", None)
    if not (count := source.whole()):
        return
    found = None if "|" in pattern or ")?" in pattern else _FIXED_START.match(pattern)
    start = found[1].replace("\\", "") if found else ""
    if 0 < count <= len(start):
        route.values["strip"] = start[:count]
    else:
        source.refuse(f"the pattern does not begin with {count} fixed digits that could be removed")


def _single_addresses(entries: list[Entry]) -> list[Entry]:
    """One entry of theirs may hold several addresses, and two entries the same one."""
    singles: list[Entry] = []
    seen: set[str] = set()
    for entry in entries:
        for ip in entry.sources["ip"].texts() or ("",):
            with suppress(ValueError):
                ip = rules.network(ip)
                if ip in seen:
                    entry.sources["ip"].warn(f"lists {ip} again, which is kept once")
                    continue
                seen.add(ip)
            singles.append(Entry(entry.node, entry.values | {"ip": ip}, entry.sources))
    return singles


def _leave_out_remnants(draft: Draft) -> None:
    """This export omits disabled users and gateways, but not the routes that name them."""
    for user in (peers := draft.entries("acl_users")):
        if not user.values.get("ips"):
            user.node.warn("is left out: it has no address")
    draft.lists["acl_users"] = [user for user in peers if user.values.get("ips")]
    gateways = {"", *(it.word("name") for it in draft.entries("gateways"))}
    users = {"", *(it.word("username") for it in draft.entries("users", "acl_users"))}
    known = {"gateway": gateways, "to_gateway": gateways, "username": users}

    def is_whole(entry: Entry, consequence: str) -> bool:
        for name, names in known.items():
            if entry.word(name) not in names:
                cause = f"{entry.word(name)[:64]!r} is not in the file, so {consequence}"
                entry.sources[name].warn(cause)
                return False
        return True

    for part in ("inbound_routes", "user_routes", "pattern_routes"):
        routes = draft.entries(part)
        draft.lists[part] = [it for it in routes if is_whole(it, "the route is left out")]
    if not is_whole(draft.groups["defaults"], "there is no default gateway"):
        del draft.groups["defaults"].values["gateway"]


def _derive_extensions(draft: Draft) -> None:
    """The predecessor has no list of extensions, and the console's can lack some."""
    users = draft.entries("users", "acl_users")
    routes = [*draft.entries("inbound_routes"), draft.groups["defaults"]]
    naming = users if "extensions" in draft.lists else users + routes
    extensions = draft.lists.setdefault("extensions", [])
    known = {it.word("extension") for it in extensions}
    for entry in naming:
        with suppress(ValueError):
            if (number := rules.extension(entry.word("extension"))) not in known:
                known.add(number)
                extensions.append(Entry(entry.node, {"extension": number}, entry.sources))
