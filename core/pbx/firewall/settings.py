"""Settings of the security log and of fail2ban."""

import shlex

from core.setting import Setting, whole


def _command(text: str) -> tuple[str, ...]:
    return tuple(shlex.split(text))


SECURITY_RETENTION_DAYS = Setting(
    "SIPWRAPPER_SECURITY_RETENTION_DAYS",
    whole(0, 36500),
    90,
    "How long entries of the security log are kept; 0: for ever.",
)
SECURITY_LOG_SIZE = Setting(
    "SIPWRAPPER_SECURITY_LOG_SIZE",
    whole(1),
    1_000_000,
    "The most entries that the security log keeps, whatever their age.",
)
FAIL2BAN_CLIENT: Setting[tuple[str, ...]] = Setting(
    "SIPWRAPPER_FAIL2BAN_CLIENT",
    _command,
    ("fail2ban-client",),
    "The command that runs fail2ban's client, such as `sudo -n fail2ban-client`.",
)
