"""Answers the request file of a pbx without internet with a license file."""

from dataclasses import replace
from datetime import timedelta

from core import license_files
from core.audit.log import Action
from core.hub.licenses import issuing, seats
from core.hub.licenses.claims import Claim, Refused
from core.hub.licenses.tables import SeatKind
from core.store.unit import Unit


def activate(unit: Unit, request: license_files.Request, days: int | None = None) -> bytes:
    """Nothing can revoke the file, so `days` may end it before the license does."""
    claim = Claim(
        request.license_key,
        request.server_id,
        SeatKind.PBX,
        name=request.machine_name,
        app_version=request.app_version,
        nonce=request.nonce,
        sequence=request.sequence,
    )
    verdict = seats.activate(unit, claim)
    if verdict.refusal:
        raise Refused(verdict.refusal)
    grant = verdict.grant
    assert grant and verdict.license and verdict.seat
    # The caller is whoever carried the file, not the pbx.
    verdict.seat.ip = ""
    if days:
        cap = (unit.now + timedelta(days=days)).date()
        grant = replace(grant, last_day=min(cap, grant.last_day or cap))
    facts = {"seat_id": grant.seat_id, "valid_until": grant.last_day and str(grant.last_day)}
    what = f"Issued an offline license file to {claim.holder}"
    issuing.record(unit, verdict.license, Action.EXPORT, what, **facts)
    lease = seats.lease(unit, replace(verdict, grant=grant), offline=True)
    return license_files.write_license(lease)
