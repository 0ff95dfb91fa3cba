"""The facts of the host that the switch runs on, which no stored configuration holds."""

from dataclasses import dataclass
from pathlib import Path

from adapters.freeswitch.address import EslAddress


@dataclass(frozen=True)
class Site:
    """An empty `sip_bind` lets the switch pick its address. Without `esl` it opens no socket.

    `esl_clients` are the networks that may use the Event Socket, beside the switch's own host.
    `certificates` is the folder with `agent.pem` for TLS; the switch has its own by default.
    """

    sip_bind: str = ""
    esl: EslAddress | None = None
    esl_clients: tuple[str, ...] = ()
    rtp_ports: tuple[int, int] = (16384, 32768)
    certificates: Path | None = None
