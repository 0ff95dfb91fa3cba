"""Licenses as the seat verification API describes them: with a product, an owner and guilds."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any, Literal

from core.errors import Invalid
from core.hub.customers import directory
from core.hub.licenses import editing, issuing, seats
from core.hub.licenses.tables import License, SeatKind, Status
from core.store.unit import Unit


@dataclass(frozen=True)
class Draft:
    """None stands for a field that was left out. `notes` are kept in `License.details` as given."""

    key: str | None = None
    owner_id: str | None = None
    is_active: bool | None = None
    issued_at: datetime | None = None
    expires_at: datetime | Literal["never"] | None = None
    duration_days: int | Literal["lifetime"] | None = None
    last_verified: datetime | None = None
    max_guilds: int | None = None
    guilds: list[str] | None = None
    notes: dict[str, str] = field(default_factory=dict)

    @property
    def details(self) -> dict[str, Any]:
        stated = {
            "issued_at": self.issued_at and self.issued_at.isoformat(),
            "last_verified": self.last_verified and self.last_verified.isoformat(),
            "duration_days": self.duration_days,
        }
        return self.notes | {name: value for name, value in stated.items() if value is not None}


def create(unit: Unit, draft: Draft) -> License:
    assert draft.owner_id
    customer = directory.ensure(unit, draft.owner_id, email=draft.notes.get("owner_email", ""))
    terms = issuing.Terms(
        key=draft.key,
        max_seats=draft.max_guilds or 1,
        status=Status.SUSPENDED if draft.is_active is False else Status.ACTIVE,
        details=draft.details,
    )
    if isinstance(draft.expires_at, datetime):
        terms = replace(terms, expires_at=draft.expires_at)
    elif draft.expires_at == "never" or draft.duration_days == "lifetime":
        terms = replace(terms, lifetime=True)
    elif draft.duration_days:
        start = draft.issued_at or unit.now
        terms = replace(terms, expires_at=start + timedelta(days=draft.duration_days))
    license = issuing.issue(unit, customer, terms)
    _seat(unit, license, draft.guilds)
    return license


def update(unit: Unit, license: License, draft: Draft) -> None:
    """The license must be locked."""
    if draft.key is not None and issuing.with_key(unit, draft.key) is not license:
        raise Invalid.field("licenseKey", "Cannot be changed. Renewing gives a new key.")
    changes = editing.Changes(details=license.details | draft.details)
    if draft.owner_id not in (None, license.customer.reference):
        email = draft.notes.get("owner_email", "")
        changes["customer"] = owner = directory.ensure(unit, draft.owner_id or "", email=email)
        changes["client_name"] = owner.name
    if draft.is_active not in (None, is_active(license)):
        changes["status"] = Status.ACTIVE if draft.is_active else Status.SUSPENDED
    if draft.expires_at is not None:
        changes["expires_at"] = None if draft.expires_at == "never" else draft.expires_at
    if draft.max_guilds is not None:
        changes["max_seats"] = draft.max_guilds
    editing.change(unit, license, **changes)
    _seat(unit, license, draft.guilds)


def _seat(unit: Unit, license: License, guilds: list[str] | None) -> None:
    try:
        if guilds is not None:
            seats.hand_to(unit, license, guilds, SeatKind.GUILD)
    except seats.NoFreeSeat:
        cause = f"Has more guilds than the limit of {license.max_seats}."
        raise Invalid.field("activation.activeGuilds", cause) from None


def is_active(license: License) -> bool:
    """The switch alone: this API tells of expiry by the date."""
    return license.status not in (Status.SUSPENDED, Status.EXPIRED)


def duration_days(license: License) -> int | str:
    """As stated, while that fits the kind of expiry; or else counted."""
    if license.expires_at is None:
        return "lifetime"
    stated = license.details.get("duration_days")
    return stated if isinstance(stated, int) else (license.expires_at - license.issued_at).days


def last_verified(license: License) -> datetime | None:
    """A seat without a serial was entered by an admin, and its holder has not called yet."""
    moments = [seat.last_seen_at for seat in license.seats if seat.serial]
    stated = license.details.get("last_verified")
    return max(moments, default=stated and datetime.fromisoformat(stated))
