"""Settings of the audit log and its reverse look-ups."""

from ipaddress import ip_address
from urllib.parse import urlsplit

from core.setting import Setting, number, whole


def _server(text: str) -> tuple[str, int]:
    try:
        return str(ip_address(text)), 53
    except ValueError:
        parts = urlsplit(f"//{text}")
    try:
        return str(ip_address(parts.hostname or "")), parts.port or 53
    except ValueError:
        raise ValueError("must be an IP address and a port, such as 192.0.2.53:53") from None


RETENTION_DAYS = Setting(
    "SIPWRAPPER_AUDIT_RETENTION_DAYS",
    whole(0, 36500),
    90,
    "How long entries are kept; 0: for ever.",
)
SEAL_SECONDS = Setting(
    "SIPWRAPPER_AUDIT_SEAL_SECONDS",
    whole(1, 86400),
    60,
    "How often new entries are added to the hash chain.",
)
DNS_SERVER: Setting[tuple[str, int] | None] = Setting(
    "SIPWRAPPER_DNS_SERVER",
    _server,
    None,
    "`address:port` for look-ups of host names and providers; the system's resolver if unset.",
)
DNS_TIMEOUT_SECONDS = Setting(
    "SIPWRAPPER_DNS_TIMEOUT_SECONDS", number(0.05, 60), 2.0, "Deadline of a reverse look-up."
)
