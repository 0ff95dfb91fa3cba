"""Takes, checks and frees seats, and says so in a signed lease."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select

from core import leases
from core.audit.log import Action
from core.errors import Conflict, Problem
from core.hub.licenses import issuing, signing
from core.hub.licenses.tables import License, Seat, SeatKind, SeatOrder, Status
from core.leases import Lease, Reason, Token
from core.store.unit import Unit

_STATUSES = {Reason.FORMAT: 400, Reason.UNKNOWN: 404, Reason.BOUND_ELSEWHERE: 409}


@dataclass(frozen=True)
class Claim:
    """What a holder sends. A pbx adds `sequence`, which grows with each of its requests, and the
    `serial` of the lease that it holds."""

    license_key: str
    holder: str
    kind: SeatKind = SeatKind.DEVICE
    name: str = ""
    app_version: str = ""
    nonce: str = ""
    sequence: int | None = None
    serial: int | None = None


@dataclass(frozen=True)
class Verdict:
    claim: Claim
    refusal: Reason | None
    license: License | None = None
    seat: Seat | None = None


class Refused(Problem):
    code = "invalid_license"

    def __init__(self, reason: Reason, **extra: Token) -> None:
        super().__init__(leases.EXPLANATIONS[reason], reason=reason, **extra)
        self.status = _STATUSES.get(reason, 403)


class Outdated(Conflict):
    code = "outdated_request"


def activate(unit: Unit, claim: Claim) -> Verdict:
    """Take a seat, or find it already taken by this holder."""
    license, refusal = _license_for(unit, claim, lock=True)
    if license is None or refusal:
        return Verdict(claim, refusal, license)
    if not _is_newest(unit, license, claim):
        raise Outdated("This server has sent a newer request since. Check its clock.")
    seat = _seat_of(unit, license, claim.holder)
    if seat is None or not seat.active:
        if taken(unit, license) >= license.max_seats:
            return Verdict(claim, Reason.BOUND_ELSEWHERE, license)
        now = {"kind": claim.kind, "active": True, "activated_at": unit.now, "shared_at": None}
        if seat is None:
            own = {"license_id": license.id, "holder": claim.holder, "last_seen_at": unit.now}
            seat = unit.insert(Seat(**own, **now))
        for name, value in now.items():
            setattr(seat, name, value)
        what = f"Activated on {claim.holder}"
        issuing.record(unit, license, Action.LICENSE_ACTIVATE, what, seat_id=seat.id)
    seat.confirmed_serial, seat.spent_serial = 0, seat.serial
    _see(unit, seat, claim)
    return Verdict(claim, None, license, seat)


def verify(unit: Unit, claim: Claim) -> Verdict:
    """Check a seat without ever taking one, so that a server that was moved away stays out."""
    license, refusal = _license_for(unit, claim, lock=False)
    if license is None or refusal:
        return Verdict(claim, refusal, license)
    seat = _seat_of(unit, license, claim.holder)
    if seat is None or not seat.active:
        is_full = taken(unit, license) >= license.max_seats
        return Verdict(claim, Reason.BOUND_ELSEWHERE if is_full else Reason.NOT_ACTIVATED, license)
    _follow_serials(unit, license, seat, claim)
    _see(unit, seat, claim)
    return Verdict(claim, None, license, seat)


def release(unit: Unit, claim: Claim) -> Verdict:
    """Free the holder's seat. The verdict has the seat only if this call freed it."""
    license = issuing.with_key(unit, claim.license_key, lock=True)
    if license is None:
        return Verdict(claim, Reason.UNKNOWN)
    if not _is_newest(unit, license, claim):
        raise Outdated("This server has sent a newer request since. Check its clock.")
    seat = _seat_of(unit, license, claim.holder)
    if seat is None or not seat.active:
        return Verdict(claim, Reason.NOT_ACTIVATED, license)
    free(unit, license, seat)
    return Verdict(claim, Reason.NOT_ACTIVATED, license, seat)


def free(unit: Unit, license: License, seat: Seat) -> None:
    seat.active = False
    what = f"Released from {seat.holder}"
    issuing.record(unit, license, Action.LICENSE_DELETE, what, seat_id=seat.id)


def taken(unit: Unit, license: License) -> int:
    return unit.count(select(Seat.id).where(Seat.license_id == license.id, Seat.active))


def lease(unit: Unit, verdict: Verdict, *, offline: bool = False) -> Token:
    claim, license, seat = verdict.claim, verdict.license, verdict.seat
    if verdict.refusal or license is None or seat is None:
        said = Lease(claim.license_key, claim.holder, claim.nonce, unit.now, verdict.refusal)
    else:
        said = Lease(
            license.key,
            claim.holder,
            claim.nonce,
            unit.now,
            connections=license.max_connections,
            expires=license.last_day,
            tier=license.tier,
            client_name=license.client_name,
            version=license.version or claim.app_version,
            serial=seat.serial,
            offline=offline,
        )
    return signing.sign(unit, said)


def objection(license: License, app_version: str, now: datetime) -> Reason | None:
    standing = license.standing(now)
    if standing in (Status.SUSPENDED, Status.EXPIRED):
        return Reason(standing)
    if license.version and app_version and _major(license.version) != _major(app_version):
        return Reason.WRONG_VERSION
    return None


def _major(version: str) -> str:
    return version.strip().lstrip("vV").partition(".")[0]


def _license_for(unit: Unit, claim: Claim, *, lock: bool) -> tuple[License | None, Reason | None]:
    license = issuing.with_key(unit, claim.license_key, lock=lock)
    if license is None:
        return None, Reason.UNKNOWN if leases.looks_generated(claim.license_key) else Reason.FORMAT
    return license, objection(license, claim.app_version, unit.now)


def _seat_of(unit: Unit, license: License, holder: str) -> Seat | None:
    own = select(Seat).where(Seat.license_id == license.id, Seat.holder == holder)
    return unit.session.scalar(own.with_for_update(key_share=True))


def _see(unit: Unit, seat: Seat, claim: Claim) -> None:
    seat.last_seen_at, seat.ip = unit.now, unit.caller.ip
    seat.name, seat.app_version = claim.name or seat.name, claim.app_version or seat.app_version
    seat.serial = max(seat.serial, claim.serial or 0) + 1
    seat.sequence = max(seat.sequence, claim.sequence or 0)


def _is_newest(unit: Unit, license: License, claim: Claim) -> bool:
    """A paused worker's request may arrive after a later one of the same pbx, and must not undo it."""
    if claim.sequence is None:
        return True
    last = unit.session.get(SeatOrder, (license.id, claim.holder))
    if last and claim.sequence < last.sequence:
        return False
    order = SeatOrder(license_id=license.id, holder=claim.holder, sequence=claim.sequence)
    unit.session.merge(order)
    return True


def _follow_serials(unit: Unit, license: License, seat: Seat, claim: Claim) -> None:
    """Notice a copied installation, which has the same server id but other leases.

    One installation shows the lease it showed last (our answer got lost), or one issued since.
    Any other was given to a second installation.
    """
    if claim.serial is None or (claim.sequence or 0) < seat.sequence:
        return
    if claim.serial > seat.spent_serial:
        seat.confirmed_serial, seat.spent_serial = claim.serial, max(seat.serial, claim.serial)
    elif claim.serial != seat.confirmed_serial and seat.shared_at is None:
        seat.shared_at = unit.now
        what = f"Two installations use the activation of {seat.holder}"
        issuing.record(unit, license, Action.UPDATE, what, seat_id=seat.id)
