"""Checks that the hub answers, takes the pbx's key, and signs with the pinned one."""

import secrets
from datetime import timedelta

from adapters import hub_client
from core import leases
from core.access.settings import HUB_API_KEY
from core.doctor.findings import Finding, failed, ok, warning
from core.pbx.licensing import hub_link
from core.pbx.licensing.settings import HUB_PUBLIC_KEY, HUB_TIMEOUT_SECONDS, HUB_URL
from core.service import Service

_LARGEST_SKEW = timedelta(minutes=5)
# The hub signs its refusal of a key that it does not have, which proves as much as a lease.
_NO_LICENSE = "SIPWRAPPER-DOCTOR"


def check(service: Service) -> Finding:
    link = hub_link.of(service)
    if link.missing:
        judge = failed if link.url else warning
        remedy = f"Set {', '.join(link.missing)}, or start `sipwrapper up` with its own hub."
        return judge("The link to the hub is not set up, so no license can be activated.", remedy)
    claim = {
        "license_key": _NO_LICENSE,
        "hardware_hash": "doctor",
        "nonce": secrets.token_urlsafe(16),
    }
    try:
        seconds = service.settings[HUB_TIMEOUT_SECONDS]
        token = hub_client.ask(link.url, link.api_key, "verify", claim, seconds)
        lease = leases.verified(token, link.public_key)
    except hub_client.NoLease as error:
        return failed(
            f"The hub gave no answer that counts: {error}.",
            f"Check that it runs, and {HUB_URL.name} and {HUB_API_KEY.name}. "
            "Held licenses last 7 days without it.",
        )
    except leases.Forged as error:
        return failed(
            f"The hub's answer cannot be trusted: {error}.",
            f"Set {HUB_PUBLIC_KEY.name} to what `sipwrapper licenses public-key` prints there.",
        )
    if lease.nonce != claim["nonce"]:
        return failed("The hub's answer is an old one.", "Let no proxy cache the hub's answers.")
    if (skew := abs(lease.issued_at - service.now())) > _LARGEST_SKEW:
        detail = f"This host's time is {skew // timedelta(minutes=1)} minutes from the hub's."
        return warning(detail, "Keep the time with NTP.")
    return ok("It answers, accepts this pbx's key, and signs with the pinned key.")
