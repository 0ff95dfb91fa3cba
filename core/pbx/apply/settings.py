"""Where the switch is, and when changes reach it."""

from ipaddress import ip_address
from pathlib import Path

from adapters.freeswitch import EslAddress
from core.setting import Setting, flag, path, whole


def _address(text: str) -> str:
    address = ip_address(text)
    if address.is_unspecified or "%" in text:
        raise ValueError(
            "must be one address of the switch's host; leave it unset for the main one"
        )
    return str(address)


FREESWITCH_DIR: Setting[Path | None] = Setting(
    "SIPWRAPPER_FREESWITCH_DIR",
    path,
    None,
    "The switch's configuration folder; `freeswitch` in the data folder if unset.",
)
ESL_URL: Setting[EslAddress | None] = Setting(
    "SIPWRAPPER_ESL_URL",
    EslAddress.parse,
    None,
    "The switch's Event Socket, as `esl://:password@host:port`. No switch is attached if unset.",
)
SIP_BIND: Setting[str | None] = Setting(
    "SIPWRAPPER_SIP_BIND",
    _address,
    None,
    "The address that the switch's SIP profiles bind; the host's main address if unset.",
)
AUTO_APPLY = Setting(
    "SIPWRAPPER_AUTO_APPLY",
    flag,
    True,
    "Whether every change is applied by itself. If off, changes wait for `POST /config/apply`.",
)
GENERATIONS_KEPT = Setting(
    "SIPWRAPPER_GENERATIONS_KEPT", whole(2, 10_000), 50, "Generations kept for a rollback."
)
