"""Changes, renews and deletes licenses. Each function wants its license locked."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, TypedDict, Unpack

from sqlalchemy import delete, select
from sqlalchemy.exc import IntegrityError

from core import leases
from core.audit.log import Action
from core.errors import Conflict, Invalid
from core.hub.customers.tables import Customer
from core.hub.licenses import issuing, seats
from core.hub.licenses.tables import License, SeatKind, Status
from core.leases import Tier
from core.store.unit import Unit

_LAST_YEAR = 9000
# The audit log names these when they change, but does not show their values.
_PRIVATE = ("renewal_code", "details", "customer")


class LicenseInUse(Conflict):
    code = "license_in_use"


class Changes(TypedDict, total=False):
    """What is left out stays as it is. An `expires_at` of None is a lifetime."""

    status: Status
    expires_at: datetime | None
    max_seats: int
    max_connections: int
    tier: Tier
    client_name: str
    version: str
    plan: str | None
    subscriber_id: str | None
    renewal_code: str | None
    details: dict[str, Any]
    customer: Customer


def change(unit: Unit, license: License, **changes: Unpack[Changes]) -> None:
    """Seats above a lowered limit stay taken; no new one is given until there is room."""
    if "expires_at" in changes and license.status is Status.EXPIRED:
        changes.setdefault("status", Status.ACTIVE)
    new = {name: value for name, value in changes.items() if getattr(license, name) != value}
    if not new:
        return
    was_suspended = license.status is Status.SUSPENDED
    shown = {
        name: {"from": _plain(getattr(license, name)), "to": _plain(value)}
        for name, value in new.items()
        if name not in _PRIVATE
    }
    for name, value in new.items():
        setattr(license, name, value)
    license.updated_at = unit.now
    action, what = Action.UPDATE, f"Changed {', '.join(new)} of license"
    if was_suspended != (license.status is Status.SUSPENDED):
        action, verb = (
            (Action.ENABLE, "Resumed") if was_suspended else (Action.DISABLE, "Suspended")
        )
        what = f"{verb} license"
    issuing.record(unit, license, action, what, changed=list(new), values=shown)


def _plain(value: object) -> object:
    return value.isoformat() if isinstance(value, datetime) else value


def toggle(unit: Unit, license: License) -> bool:
    """Suspend or resume, and return whether it is switched on now."""
    was_suspended = license.status is Status.SUSPENDED
    issuing.set_suspended(unit, license, not was_suspended)
    return was_suspended


def bind(unit: Unit, license: License, holder: str | None) -> None:
    """Free every seat, and give one to `holder` if there is one."""
    seats.hand_to(unit, license, [holder] if holder else [], SeatKind.DEVICE)


def set_address(unit: Unit, license: License, ip: str | None) -> None:
    """The address is only shown, and the holder's next check overwrites it."""
    if ip and not license.taken_seats:
        raise Conflict("No device is registered, so there is no address to set.")
    if stale := [seat for seat in license.taken_seats if seat.ip != (ip or "")]:
        for seat in stale:
            seat.ip = ip or ""
        what = f"{'Set' if ip else 'Cleared'} the registered address of license"
        issuing.record(unit, license, Action.UPDATE, what)


def renew(unit: Unit, license: License, months: int) -> None:
    """A new key and no seats. The months are added to the time left; a lifetime stays one."""
    if license.expires_at:
        start = unit.now if license.status is Status.EXPIRED else max(license.expires_at, unit.now)
        license.expires_at = issuing.months_after(start, months)
        if license.expires_at.year > _LAST_YEAR:
            raise Invalid.field("duration", f"Must not end after the year {_LAST_YEAR}.")
    bind(unit, license, None)
    old_ending, license.key = license.key[-4:], issuing.new_key()
    license.plain_key = leases.plain_key(license.key)
    license.status, license.renewal_code, license.updated_at = Status.ACTIVE, None, unit.now
    facts = {"old_key_ending": old_ending, "expires_at": _plain(license.expires_at)}
    issuing.record(unit, license, Action.UPDATE, "Renewed license", **facts)


def remove(unit: Unit, license: License, reason: str = "") -> None:
    """Its seats go and its resources return to their pool. Both logs keep their entries."""
    facts = {"reason": reason} if reason else {}
    issuing.record(unit, license, Action.DELETE, "Deleted license", **facts)
    try:
        unit.session.execute(delete(License).where(License.id == license.id))
    except IntegrityError:
        cause = f"A service uses the license ••••{license.key[-4:]}. Terminate the service first."
        raise LicenseInUse(cause) from None


def locked(unit: Unit, ids: Collection[int]) -> list[License]:
    """Those that exist, locked in one order so that two bulk actions cannot deadlock."""
    query = select(License).where(License.id.in_(ids)).order_by(License.id)
    return list(unit.session.scalars(query.with_for_update(key_share=True)))


def set_all_suspended(unit: Unit, ids: Collection[int], suspended: bool) -> list[int]:
    """Returns the ids that exist."""
    found = locked(unit, ids)
    for license in found:
        issuing.set_suspended(unit, license, suspended)
    return [license.id for license in found]


def remove_all(unit: Unit, ids: Collection[int]) -> list[int]:
    """Returns the ids that existed."""
    found = locked(unit, ids)
    for license in found:
        remove(unit, license)
    return [license.id for license in found]
