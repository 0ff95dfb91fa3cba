"""Where the switch is, and when changes reach it."""

from ipaddress import ip_address
from pathlib import Path

from adapters.freeswitch import EslAddress
from core.setting import Networks, Setting, flag, networks, path, whole


def _address(text: str) -> str:
    address = ip_address(text)
    if address.is_unspecified or "%" in text:
        raise ValueError(
            "must be one address of the switch's host; leave it unset for the main one"
        )
    return str(address)


def _port_range(text: str) -> tuple[int, int]:
    first, _, last = text.partition("-")
    if not (first.isdigit() and last.isdigit() and 1024 <= int(first) < int(last) <= 65535):
        raise ValueError("must be two ports from 1024 to 65535, such as 16384-32768")
    return int(first), int(last)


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
ESL_CLIENTS: Setting[Networks] = Setting(
    "SIPWRAPPER_ESL_CLIENTS",
    networks,
    (),
    "Networks that may use the Event Socket, beside the switch's own host.",
)
RTP_PORTS = Setting(
    "SIPWRAPPER_RTP_PORTS", _port_range, (16384, 32768), "The switch's UDP ports for audio."
)
SIP_BIND = Setting(
    "SIPWRAPPER_SIP_BIND",
    _address,
    "",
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
DRIFT_SECONDS = Setting(
    "SIPWRAPPER_DRIFT_SECONDS",
    whole(1, 86_400),
    60,
    "How often the folder and the switch are compared with the current generation, and repaired.",
)
