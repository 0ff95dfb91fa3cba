"""Activates a license by files: a request goes to the hub by hand, and a license comes back.

A request stays open until its license is installed, so a file cannot bring back a license that
was removed and has since moved to another server.
"""

import secrets
import socket
from datetime import UTC, datetime, timedelta

from core import leases, license_files
from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Conflict, Invalid
from core.leases import Lease, Reason
from core.pbx.licensing import activation, hub_link, installation
from core.pbx.licensing.activation import LicenseInvalid
from core.pbx.licensing.settings import HUB_PUBLIC_KEY
from core.store.tables import Fact
from core.store.unit import Unit
from core.version import VERSION


class WrongLicenseFile(Invalid):
    code = "license_file_invalid"


class NoOpenRequest(Conflict):
    code = "license_file_used"


class NoPublicKey(Conflict):
    code = "hub_public_key_missing"


def request(unit: Unit, key: str) -> bytes:
    """Asking again before the answer is installed leaves the earlier file good."""
    if not leases.is_key(key):
        raise LicenseInvalid(Reason.FORMAT)
    _public_key(unit)
    key, sequence = leases.tidy_key(key), installation.next_sequence(unit)
    own = installation.read(unit)
    if not (waiting := unit.session.get(Fact, _fact_name(key))):
        waiting = unit.insert(Fact(name=_fact_name(key), value=secrets.token_urlsafe(16)))
    asked_at = str(int(installation.time(own, unit.now).timestamp()))
    nonce = f"{asked_at}.{_proof(unit, waiting, asked_at)}"
    details = f"Made an offline request for license: {key}"
    audit.record(unit, Category.LICENSE, Action.EXPORT, details)
    return license_files.write_request(
        license_files.Request(key, own.server_id, socket.gethostname(), VERSION, nonce, sequence)
    )


def install(unit: Unit, data: bytes) -> Lease:
    """It replaces the license of the same key, which is how an offline license is extended."""
    token = license_files.read_license(data)
    try:
        lease = leases.verified(token, _public_key(unit))
    except leases.Forged as error:
        raise WrongLicenseFile(f"The license file is not accepted: {error}.") from None
    if lease.refusal or not lease.offline:
        raise WrongLicenseFile("The file holds no offline license.")
    sequence = installation.next_sequence(unit)
    own = installation.read(unit)
    if lease.server_id != own.server_id:
        cause = f"The file is for the server {lease.server_id}, and this is {own.server_id}."
        raise WrongLicenseFile(cause)
    now = _time(lease, _close_request(unit, lease), installation.time(own, unit.now))
    if lease.expires and lease.expires < now.date():
        raise LicenseInvalid(Reason.EXPIRED)
    with installation.changing(unit, hub_time=now):
        activation.hold(unit, hub_link.Answer(lease, token, sequence))
    return lease


def _close_request(unit: Unit, lease: Lease) -> datetime:
    """Returns when the request was made."""
    waiting = unit.session.get(Fact, _fact_name(lease.license_key))
    asked_at, _, proof = lease.nonce.partition(".")
    if not (
        waiting and secrets.compare_digest(proof.encode(), _proof(unit, waiting, asked_at).encode())
    ):
        raise NoOpenRequest(
            "The file answers no open request of this server: a file is installed only once. "
            "Make a new request."
        )
    unit.session.delete(waiting)
    return datetime.fromtimestamp(int(asked_at), UTC)


def _time(lease: Lease, asked_at: datetime, own_time: datetime) -> datetime:
    """The hub's time mends a wrong clock, but keeping a file in a drawer wins no days."""
    latest_possible = lease.issued_at + max(own_time - asked_at, timedelta())
    return max(lease.issued_at, min(own_time, latest_possible))


def _proof(unit: Unit, waiting: Fact, asked_at: str) -> str:
    return unit.service.vault.sign("offline request", f"{waiting.name} {waiting.value} {asked_at}")


def _fact_name(key: str) -> str:
    return f"offline request {leases.plain_key(key)}"


def _public_key(unit: Unit) -> str:
    if public_key := hub_link.of(unit.service).public_key:
        return public_key
    raise NoPublicKey(f"Set {HUB_PUBLIC_KEY.name} first: a license file is checked with it.")
