"""The kinds of file that can be imported, and where each keeps the parts of a configuration."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from core.errors import Invalid
from core.pbx.telephony.snapshot import Configuration
from core.pbx.transfer.nodes import Findings, Node

FORMAT = "sipwrapper"
VERSION = 1

# What a file must not decide. It is left out, and the user is told.
UNTRUSTED = frozenset(
    (
        *("license", "licenses", "available_licenses", "license_key", "client_name"),
        *("audit", "auditLog", "audit_log", "session", "admin_password"),
        *("esl_host", "esl_port", "esl_password"),
    )
)
# Notes about the file, and state that other programs save beside their configuration.
PASSED_OVER = frozenset(
    (
        *("format", "version", "exported_at", "updated_at", "systemInfo", "gatewayStatuses"),
        *("registrations", "activeCalls", "callStats", "callLogs", "securityLogs"),
        *("eslEvents", "eslStatus", "added_at", "blocked_count", "last_blocked"),
        *("fail2ban_banned", "fail2ban_banned_at", "fs_firewall_blocked"),
    )
)


class UnknownFormat(Invalid):
    code = "unknown_format"


@dataclass(frozen=True)
class Layout:
    """`places` has the paths at which a part may stand; "" is the top of the file.

    `names` has the other names that a field goes by, as `part.field`.
    """

    name: str
    places: Mapping[str, tuple[str, ...]]
    required: tuple[str, ...]
    names: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


_SAME_NAMES: dict[str, tuple[str, ...]] = {it.name: (it.name,) for it in fields(Configuration)}
_NESTED = _SAME_NAMES | {
    "inbound_routes": ("routes.inbound",),
    "user_routes": ("routes.user_routes",),
    "pattern_routes": ("routes.outbound",),
    "blacklist": ("security.blacklist",),
    "whitelist": ("security.whitelist",),
    "whitelist_enabled": ("security.whitelist_enabled",),
    "auto_blacklist": ("security.auto_blacklist",),
    "fail2ban": ("security.fail2ban",),
}
_OTHER_NAMES = {
    "acl_users.ips": ("ip", "ip_address"),
    "defaults.gateway": ("default_gateway",),
    "defaults.extension": ("default_extension",),
    "defaults.caller_id": ("outbound_caller_id",),
    "settings.fs_internal_port": ("internal_sip_port",),
    "settings.fs_external_port": ("external_sip_port",),
    "auto_blacklist.threshold": ("max_attempts",),
    "invoice.same_as_company": ("invoice_same_as_company",),
}

OWN = Layout(FORMAT, _SAME_NAMES, ("users", "gateways"))
CONSOLE = Layout(
    "console",
    _NESTED
    | {"acl_users": ("aclUsers", "acl_users", "acl-users"), "defaults": ("routes.defaults",)},
    ("users", "gateways", "routes"),
    _OTHER_NAMES,
)
PREDECESSOR = Layout(
    "wrapper_config",
    _NESTED | {"defaults": ("routes",), "company": ("profile",), "invoice": ("profile",)},
    ("users", "gateways", "routes"),
    _OTHER_NAMES,
)
PROVISIONING = Layout(
    "provisioning",
    _SAME_NAMES
    | {
        "user_routes": ("outbound_user_routes",),
        "pattern_routes": ("outbound_routes",),
        "defaults": ("",),
        "settings": ("",),
    },
    ("users", "gateways"),
    _OTHER_NAMES,
)
LAYOUTS = (OWN, CONSOLE, PREDECESSOR, PROVISIONING)


def recognise(content: dict[str, Any]) -> Layout:
    routes = content.get("routes")
    if "format" in content:
        _check_mark(Node(content, "", Findings()))
        return OWN
    if "aclUsers" in content or (isinstance(routes, dict) and "defaults" in routes):
        return CONSOLE
    if "routes" in content:
        return PREDECESSOR
    if content.keys() & {"inbound_routes", "outbound_user_routes", "outbound_routes"}:
        return PROVISIONING
    raise UnknownFormat(
        "The file is not a configuration export: it has none of the fields format, routes "
        "and inbound_routes."
    )


def _check_mark(top: Node) -> None:
    if (top.child("format").text() or "").strip() != FORMAT:
        raise UnknownFormat.field("format", f'must be "{FORMAT}"')
    version = top.child("version").whole()
    if version is None or version < 1:
        raise UnknownFormat.field("version", f"must be {VERSION}")
    if version > VERSION:
        cause = f"is {version}, but this release reads only {VERSION}; upgrade the pbx first"
        raise UnknownFormat.field("version", cause)
