"""Renders for this host, and finds the number by which a document names its generation."""

import re

from adapters.freeswitch import Switch
from core.pbx.apply import settings
from core.pbx.render import Site, render
from core.pbx.render.names import GENERATION_CONTEXT
from core.pbx.telephony.snapshot import Configuration
from core.service import Service

_MARKER = re.compile(rf'<context name="{GENERATION_CONTEXT}">\s*<extension name="([0-9]{{1,18}})"')


def site(service: Service) -> Site:
    chosen = service.settings
    return Site(
        sip_bind=chosen[settings.SIP_BIND],
        esl=chosen[settings.ESL_URL],
        esl_clients=tuple(map(str, chosen[settings.ESL_CLIENTS])),
        rtp_ports=chosen[settings.RTP_PORTS],
    )


def text(service: Service, configuration: Configuration, number: int) -> str:
    return render(configuration, site(service), number)


def generation_in(document: str) -> int | None:
    found = _MARKER.search(document)
    return int(found[1]) if found else None


def loaded_generation(switch: Switch) -> int | None:
    context = switch.locate("dialplan", "context", GENERATION_CONTEXT)
    marker = None if context is None else context.find("extension")
    name = "" if marker is None else marker.get("name", "")
    return int(name) if re.fullmatch(r"[0-9]{1,18}", name) else None
