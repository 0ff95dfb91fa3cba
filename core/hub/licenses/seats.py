"""Takes, checks and frees seats, and says so in a signed lease."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import bindparam, select, update

from core import leases
from core.audit.log import Action
from core.errors import Conflict, NotFound
from core.hub.licenses import announcements, issuing, signing, verifications
from core.hub.licenses.claims import Claim, Grant, Refused, Verdict, objection
from core.hub.licenses.tables import Check, License, Seat, SeatKind, SeatOrder
from core.hub.releases.catalogue import LATEST
from core.leases import Lease, Reason, Token
from core.store.prepared import Prepared
from core.store.unit import Unit

__all__ = ["Claim", "Refused", "Verdict", "objection"]

# Verifying is most of what the hub does, so a good one reads all it needs in this one query.
_SEATED = Prepared(
    select(
        *(Seat.id, Seat.license_id, Seat.name, Seat.app_version, Seat.shared_at),
        *(Seat.serial, Seat.confirmed_serial, Seat.spent_serial, Seat.sequence),
        *(License.key, License.status, License.expires_at, License.max_connections),
        *(License.tier, License.client_name, License.version),
        signing.NEWEST.scalar_subquery().label("signing_key"),
        LATEST.scalar_subquery().label("latest_version"),
    )
    .join_from(License, Seat)
    .where(License.plain_key == bindparam("key"), Seat.holder == bindparam("holder"), Seat.active)
    .with_for_update(of=Seat, key_share=True)
)
_CHANGE = Prepared(update(Seat).where(Seat.id == bindparam("seat_id")))


class Outdated(Conflict):
    code = "outdated_request"


class NoFreeSeat(Conflict):
    code = "no_free_seat"


class SeatNotFound(NotFound):
    code = "device_not_found"


def activate(unit: Unit, claim: Claim) -> Verdict:
    """Take a seat, or find it already taken by this holder. Commit a refusal too: it is logged."""
    license, refusal = _license_for(unit, claim, lock=True)
    if license is None or refusal:
        return verifications.record(unit, Check.ACTIVATE, Verdict(claim, refusal, license))
    if not _is_newest(unit, license, claim):
        raise Outdated("This server has sent a newer request since. Check its clock.")
    seat = _seat_of(unit, license, claim.holder)
    is_new = seat is None or not seat.active
    if seat is None or is_new:
        try:
            seat = take(unit, license, claim.holder, claim.kind)
        except NoFreeSeat:
            refused = Verdict(claim, Reason.BOUND_ELSEWHERE, license)
            return verifications.record(unit, Check.ACTIVATE, refused)
    seat.confirmed_serial, seat.spent_serial = 0, seat.serial
    for name, value in _sighting(unit, seat, claim).items():
        setattr(seat, name, value)
    verdict = Verdict(claim, None, license, seat, Grant.of(license, seat, seat.serial))
    is_routine = claim.kind is SeatKind.GUILD and not is_new
    action = Check.VERIFY if is_routine else Check.ACTIVATE
    return verifications.record(unit, action, verdict, took_seat=is_new)


def take(unit: Unit, license: License, holder: str, kind: SeatKind) -> Seat:
    """The one place where a seat is taken. The license must be locked."""
    seat = _seat_of(unit, license, holder)
    if seat and seat.active:
        return seat
    before = taken(unit, license)
    if before >= license.max_seats:
        raise NoFreeSeat(f"The license has no free seat: its limit is {license.max_seats}.")
    seat = seat or Seat(license_id=license.id, holder=holder)
    seat.kind, seat.active, seat.shared_at = kind, True, None
    seat.activated_at = seat.last_seen_at = unit.now
    unit.insert(seat)
    unit.session.expire(license, ["seats"])
    what = f"Activated on {holder}"
    issuing.record(unit, license, Action.LICENSE_ACTIVATE, what, seat_id=seat.id)
    announcements.activated(unit, license, seat, before + 1)
    return seat


def register(unit: Unit, license: License, holder: str, name: str, app_version: str) -> Seat:
    """Take a seat on a device's behalf. The license must be locked."""
    if refusal := objection(license, app_version, unit.now):
        raise Refused(refusal)
    seat = take(unit, license, holder, SeatKind.DEVICE)
    seat.name, seat.app_version = name or seat.name, app_version or seat.app_version
    return seat


def verify(unit: Unit, claim: Claim, action: Check = Check.VERIFY) -> Verdict:
    """Check a seat without ever taking one, so that a server that was moved away stays out.

    A good verdict has a `grant`, but neither the license nor the seat.
    """
    unit.flush()
    wanted = {"key": leases.plain_key(claim.license_key), "holder": claim.holder}
    row = _SEATED.first(unit.connection, **wanted)
    if (
        not row
        or objection(row, claim.app_version, unit.now)
        or claim.seat_id not in (None, row.id)
    ):
        return verifications.record(unit, action, _refusal(unit, claim))
    changes = _sighting(unit, row, claim) | _follow_serials(unit, row, claim)
    _CHANGE.run(unit.connection, seat_id=row.id, **changes)
    verdict = Verdict(
        claim,
        None,
        grant=Grant.of(row, row, changes["serial"]),
        signing_key=row.signing_key,
        latest_version=row.latest_version,
    )
    return verifications.record(unit, action, verdict)


def _refusal(unit: Unit, claim: Claim) -> Verdict:
    license, refusal = _license_for(unit, claim, lock=False)
    if license and not refusal:
        seat = _seat_of(unit, license, claim.holder)
        is_outside = not (seat and seat.active) and taken(unit, license) >= license.max_seats
        refusal = Reason.BOUND_ELSEWHERE if is_outside else Reason.NOT_ACTIVATED
    return Verdict(claim, refusal, license, latest_version=unit.connection.scalar(LATEST))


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


def free(unit: Unit, license: License, seat: Seat, why: str = "Released from") -> None:
    if seat.active:
        seat.active = False
        issuing.record(
            unit, license, Action.LICENSE_DELETE, f"{why} {seat.holder}", seat_id=seat.id
        )


def free_by_id(unit: Unit, license: License, seat_id: int) -> None:
    seat = unit.session.get(Seat, seat_id)
    if seat is None or seat.license_id != license.id:
        raise SeatNotFound("The license has no such device.")
    free(unit, license, seat)


def hand_to(unit: Unit, license: License, holders: Collection[str], kind: SeatKind) -> None:
    """Make these the only holders; with none, free every seat. The license must be locked."""
    unit.session.expire(license, ["seats"])
    present, wanted = {seat.holder: seat for seat in license.taken_seats}, set(holders)
    for holder, seat in present.items():
        if holder not in wanted:
            free(unit, license, seat)
    for holder in holders:
        if holder not in present:
            take(unit, license, holder, kind)


def taken(unit: Unit, license: License) -> int:
    return unit.count(select(Seat.id).where(Seat.license_id == license.id, Seat.active))


def lease(unit: Unit, verdict: Verdict, *, offline: bool = False) -> Token:
    claim, grant = verdict.claim, verdict.grant
    if grant is None:
        said = Lease(claim.license_key, claim.holder, claim.nonce, unit.now, verdict.refusal)
    else:
        said = Lease(
            grant.key,
            claim.holder,
            claim.nonce,
            unit.now,
            connections=grant.max_connections,
            expires=grant.last_day,
            tier=grant.tier,
            client_name=grant.client_name,
            version=grant.version or claim.app_version,
            serial=grant.serial,
            offline=offline,
        )
    return signing.sign(unit, said, verdict.signing_key)


def license_of(unit: Unit, key: str) -> License:
    """For a client that names no seat; a key that is not known is refused as in an activation."""
    if license := issuing.with_key(unit, key):
        return license
    raise Refused(_why_unknown(key))


def _why_unknown(key: str) -> Reason:
    return Reason.UNKNOWN if leases.looks_generated(key) else Reason.FORMAT


def _license_for(unit: Unit, claim: Claim, *, lock: bool) -> tuple[License | None, Reason | None]:
    license = issuing.with_key(unit, claim.license_key, lock=lock)
    if license is None:
        return None, _why_unknown(claim.license_key)
    return license, objection(license, claim.app_version, unit.now)


def _seat_of(unit: Unit, license: License, holder: str) -> Seat | None:
    own = select(Seat).where(Seat.license_id == license.id, Seat.holder == holder)
    fresh = own.with_for_update(key_share=True).execution_options(populate_existing=True)
    return unit.session.scalar(fresh)


def _sighting(unit: Unit, seat: Any, claim: Claim) -> dict[str, Any]:
    """What a claim changes in its seat, which may be a row of `_SEATED`."""
    return {
        "last_seen_at": unit.now,
        "ip": unit.caller.ip,
        "name": claim.name or seat.name,
        "app_version": claim.app_version or seat.app_version,
        "serial": max(seat.serial, claim.serial or 0) + 1,
        "sequence": max(seat.sequence, claim.sequence or 0),
    }


def _is_newest(unit: Unit, license: License, claim: Claim) -> bool:
    """A paused worker's request may arrive after a later one of its pbx, and must not undo it."""
    if claim.sequence is None:
        return True
    last = unit.session.get(SeatOrder, (license.id, claim.holder))
    if last and claim.sequence < last.sequence:
        return False
    order = SeatOrder(license_id=license.id, holder=claim.holder, sequence=claim.sequence)
    unit.session.merge(order)
    return True


def _follow_serials(unit: Unit, seat: Any, claim: Claim) -> dict[str, Any]:
    """Notice a copied installation, which has the same server id but other leases.

    One installation shows the lease it showed last (our answer got lost), or one issued since.
    Any other was given to a second installation.
    """
    if claim.serial is None or (claim.sequence or 0) < seat.sequence:
        return {}
    if claim.serial > seat.spent_serial:
        return {"confirmed_serial": claim.serial, "spent_serial": max(seat.serial, claim.serial)}
    if claim.serial == seat.confirmed_serial or seat.shared_at:
        return {}
    what = f"Two installations use the activation of {claim.holder}"
    issuing.record(unit, issuing.by_id(unit, seat.license_id), Action.UPDATE, what, seat_id=seat.id)
    return {"shared_at": unit.now}
