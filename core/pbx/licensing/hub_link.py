"""Where the hub is, and the one way to ask it something: an answer counts only if it is signed."""

import json
import os
import secrets
import socket
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

from adapters import hub_client
from core import leases
from core.access.settings import HUB_API_KEY
from core.errors import Unavailable
from core.jobs.running import JobRun
from core.leases import Lease, Token
from core.pbx.licensing import installation
from core.pbx.licensing.settings import HUB_PUBLIC_KEY, HUB_TIMEOUT_SECONDS, HUB_URL
from core.service import Service
from core.version import VERSION


class HubUnreachable(Unavailable):
    code = "license_server_unreachable"

    def __init__(self, cause: str, retry_after: float | None = None) -> None:
        detail = f"The license server gave no valid answer: {cause}."
        super().__init__(detail, retry_after=retry_after)


@dataclass(frozen=True)
class Link:
    url: str = ""
    api_key: str = ""
    public_key: str = ""

    @property
    def missing(self) -> list[str]:
        parts = {HUB_URL: self.url, HUB_API_KEY: self.api_key, HUB_PUBLIC_KEY: self.public_key}
        return [setting.name for setting, value in parts.items() if not value]


@dataclass(frozen=True)
class Answer:
    """`sequence` numbers the request that it answers."""

    lease: Lease
    token: Token
    sequence: int


def of(service: Service) -> Link:
    """From the settings if they name a hub or its key, or else as `sipwrapper up` paired it."""
    url, api_key, public_key = (
        service.settings[setting] or "" for setting in (HUB_URL, HUB_API_KEY, HUB_PUBLIC_KEY)
    )
    return Link(url, api_key, public_key) if url or public_key else paired(service)


def paired(service: Service) -> Link:
    try:
        return Link(**json.loads(_pairing_file(service).read_bytes()))
    except (OSError, ValueError):
        return Link()


def pair(service: Service, link: Link) -> None:
    with tempfile.NamedTemporaryFile("w", dir=service.folder, delete=False) as draft:
        json.dump(asdict(link), draft)
        draft.flush()
        os.fsync(draft.fileno())
    Path(draft.name).replace(_pairing_file(service))


def _pairing_file(service: Service) -> Path:
    return service.data_dir / service.name / "hub.json"


def ask(
    run: JobRun,
    action: Literal["activate", "verify", "release"],
    key: str,
    sequence: int,
    serial: int | None = None,
) -> Answer:
    link = of(run.service)
    if link.missing:
        raise HubUnreachable(f"{link.missing[0]} is not set")
    with run.service.reading() as unit:
        server_id = installation.read(unit).server_id
    claim = {
        "license_key": key,
        "hardware_hash": server_id,
        "machine_name": socket.gethostname(),
        "app_version": VERSION,
        "nonce": secrets.token_urlsafe(16),
        "sequence": sequence,
        **({} if serial is None else {"serial": serial}),
    }
    try:
        seconds = run.settings[HUB_TIMEOUT_SECONDS]
        token = hub_client.ask(link.url, link.api_key, action, claim, seconds)
        lease = leases.verified(token, link.public_key)
    except hub_client.NoLease as error:
        raise HubUnreachable(str(error), error.retry_after) from None
    except leases.Forged as error:
        raise HubUnreachable(str(error)) from None
    if lease.nonce != claim["nonce"] or not lease.is_about(key, server_id):
        raise HubUnreachable("its lease answers another request")
    return Answer(lease, token, sequence)
