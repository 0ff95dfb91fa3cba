"""Issues, finds, suspends and resumes licenses."""

import calendar
import secrets
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from typing import Any

from sqlalchemy import ColumnElement, or_, select
from sqlalchemy.orm import selectinload

from core import leases
from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Conflict, Invalid, NotFound
from core.hub.customers.tables import Customer
from core.hub.licenses.tables import License, Status
from core.leases import Tier
from core.store.unit import Page, Unit

# No 0, 1, I or O: a key is read out over the phone.
_KEY_LETTERS = "23456789ABCDEFGHJKLMNPQRSTUVWXYZ"
_CONNECTIONS = {Tier.PAID: 10, Tier.NFR: 2, Tier.TRIAL: 2}
_TRIAL = timedelta(days=14)
_MONTHS = 12

KEY_RULE = "Must have 8 to 128 ASCII characters besides dashes, and none of / \\ ? # % < > ' \""


class LicenseNotFound(NotFound):
    code = "license_not_found"


class KeyTaken(Conflict):
    code = "license_key_taken"


@dataclass(frozen=True)
class Terms:
    """What is left out comes from the tier. `lifetime` wins over `expires_at`, then `months`."""

    tier: Tier = Tier.PAID
    max_connections: int | None = None
    max_seats: int = 1
    months: int | None = None
    expires_at: datetime | None = None
    lifetime: bool = False
    status: Status = Status.ACTIVE
    key: str | None = None
    client_name: str = ""
    version: str = ""
    plan: str | None = None
    subscriber_id: str | None = None
    details: dict[str, Any] = field(default_factory=dict)

    def expiry(self, now: datetime) -> datetime | None:
        if self.lifetime or self.expires_at:
            return None if self.lifetime else self.expires_at
        if self.months is None and self.tier is Tier.TRIAL:
            return now + _TRIAL
        return months_after(now, self.months or _MONTHS)


def months_after(moment: datetime, months: int) -> datetime:
    year, month = divmod(moment.year * 12 + moment.month - 1 + months, 12)
    day = min(moment.day, calendar.monthrange(year, month + 1)[1])
    return moment.replace(year=year, month=month + 1, day=day)


def new_key() -> str:
    return "-".join("".join(secrets.choice(_KEY_LETTERS) for _ in range(4)) for _ in range(4))


def issue(unit: Unit, customer: Customer, terms: Terms) -> License:
    key = terms.key or new_key()
    if not leases.is_key(key):
        raise Invalid.field("key", KEY_RULE)
    license = License(
        key=key,
        plain_key=leases.plain_key(key),
        customer=customer,
        client_name=terms.client_name or customer.name,
        tier=terms.tier,
        status=terms.status,
        max_connections=terms.max_connections or _CONNECTIONS[terms.tier],
        max_seats=terms.max_seats,
        version=terms.version,
        plan=terms.plan,
        subscriber_id=terms.subscriber_id,
        details=terms.details,
        expires_at=terms.expiry(unit.now),
        created_at=unit.now,
        updated_at=unit.now,
    )
    unit.insert(license, on_duplicate=KeyTaken("A license with this key exists already."))
    record(unit, license, Action.CREATE, "Issued license")
    return license


def record(unit: Unit, license: License, action: Action, what: str, **facts: Any) -> None:
    """The key is a credential, so the log has only its end."""
    details = f"{what}: ••••{license.key[-4:]} ({license.client_name})"
    audit.record(unit, Category.LICENSE, action, details, license_id=license.id, **facts)


def with_key(unit: Unit, key: str, *, lock: bool = False) -> License | None:
    """Hold the `lock` to change a license or its seats."""
    return _one(unit, License.plain_key == leases.plain_key(key), lock)


def by_key(unit: Unit, key: str, *, lock: bool = False) -> License:
    return _found(with_key(unit, key, lock=lock))


def by_id(unit: Unit, license_id: int, *, lock: bool = False) -> License:
    return _found(_one(unit, License.id == license_id, lock))


def _one(unit: Unit, condition: ColumnElement[bool], lock: bool) -> License | None:
    query = select(License).where(condition)
    if lock:
        query = query.with_for_update(key_share=True).execution_options(populate_existing=True)
    return unit.session.scalar(query)


def _found(license: License | None) -> License:
    if license is None:
        raise LicenseNotFound("Licence not found")
    return license


def has_standing(status: Status, now: datetime) -> ColumnElement[bool]:
    """`License.standing` as a condition."""
    today = datetime.combine(now.date(), time.min, now.tzinfo)
    is_stored = License.status == status
    if status is Status.SUSPENDED:
        return is_stored
    if status is Status.EXPIRED:
        return is_stored | ((License.status != Status.SUSPENDED) & (License.expires_at < today))
    return is_stored & or_(License.expires_at.is_(None), License.expires_at >= today)


def holds(now: datetime) -> ColumnElement[bool]:
    """`License.holds` as a condition."""
    return has_standing(Status.ACTIVE, now) | has_standing(Status.PENDING_RENEWAL, now)


def find(
    unit: Unit,
    *,
    status: Status | None = None,
    reference: str | None = None,
    customer_id: int | None = None,
    limit: int,
    offset: int = 0,
) -> Page[License]:
    query = select(License).order_by(License.id.desc())
    if status:
        query = query.where(has_standing(status, unit.now))
    if reference:
        query = query.join(Customer).where(Customer.reference == reference)
    if customer_id is not None:
        query = query.where(License.customer_id == customer_id)
    loading = query.options(selectinload(License.customer), selectinload(License.seats))
    return unit.page(loading, limit, offset)


def set_suspended(unit: Unit, license: License, suspended: bool) -> None:
    if suspended != (license.status is Status.SUSPENDED):
        license.status = Status.SUSPENDED if suspended else Status.ACTIVE
        license.updated_at = unit.now
        action, what = (Action.DISABLE, "Suspended") if suspended else (Action.ENABLE, "Resumed")
        record(unit, license, action, f"{what} license")
