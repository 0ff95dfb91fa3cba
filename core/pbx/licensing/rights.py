"""Works out what the held leases allow at this moment."""

import json
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any

from sqlalchemy import select

from core import leases
from core.leases import Lease, Reason, Tier, Token
from core.pbx.licensing import hub_link, installation
from core.pbx.licensing.tables import HeldLicense
from core.store.prepared import Prepared
from core.store.unit import Unit
from core.version import VERSION

GRACE = timedelta(days=7)

ACTIVE, IN_GRACE, LAPSED, INVALID = "active", "grace", "lapsed", "invalid"

_NOT_SIGNED = (
    "Its lease does not bear the signature of this pbx's hub. If a refresh does not mend that, "
    "it was issued by another hub."
)
_HELD = Prepared(
    select(HeldLicense.__table__).order_by(HeldLicense.added_at, HeldLicense.plain_key)
)


@dataclass(frozen=True)
class License:
    """`status` is one of the four above, or the reason for which the hub refused it."""

    license_key: str
    server_id: str
    status: str
    client_name: str = ""
    tier: str = Tier.PAID
    expires: date | None = None
    days_remaining: int = 0
    max_connections: int = 0
    version: str = ""
    serial: int | None = None
    offline: bool = False
    checked_at: datetime | None = None
    grace_until: datetime | None = None
    trouble: str | None = None

    @property
    def licensed(self) -> bool:
        return self.status in (ACTIVE, IN_GRACE)

    @property
    def trial(self) -> bool:
        return self.tier == Tier.TRIAL

    @property
    def nfr(self) -> bool:
        return self.tier == Tier.NFR


@dataclass(frozen=True)
class Rights:
    """`now` is the time that they were judged by."""

    server_id: str
    licenses: list[License]
    unlimited: bool
    now: datetime

    @property
    def connections(self) -> int:
        return sum(each.max_connections for each in self.licenses if each.licensed)

    @property
    def grace_left(self) -> timedelta | None:
        """Until the first license lapses if the hub stays away; None if none needs the hub."""
        ends = [each.grace_until for each in self.licenses if each.grace_until]
        return max(min(ends) - self.now, timedelta()) if ends else None

    def with_key(self, key: str) -> License | None:
        plain = leases.plain_key(key)
        return next((it for it in self.licenses if leases.plain_key(it.license_key) == plain), None)


def current(unit: Unit) -> Rights:
    own = installation.read(unit)
    now = installation.time(own, unit.now)
    rows = _HELD.run(unit.connection)
    public_key = hub_link.of(unit.service).public_key if rows else ""
    licenses = [_held(row, own.server_id, public_key, now) for row in rows]
    if own.trial_key:
        licenses.insert(0, _trial(own, now))
    if not installation.is_intact(unit, own):
        invalid = [replace(each, status=INVALID) for each in licenses]
        return Rights(own.server_id, invalid, False, now)
    return Rights(own.server_id, licenses, not own.has_held_license, now)


def judged(lease: Lease, refusal: str | None, trouble: str | None, now: datetime) -> License:
    grace_until = None if lease.offline else lease.issued_at + GRACE
    if refusal:
        status, grace_until = refusal, None
    elif lease.expires and lease.expires < now.date():
        status, grace_until = Reason.EXPIRED, None
    elif grace_until and grace_until < now:
        status = LAPSED
    else:
        status = IN_GRACE if trouble else ACTIVE
    return License(
        lease.license_key,
        lease.server_id,
        status,
        client_name=lease.client_name,
        tier=lease.tier,
        expires=lease.expires,
        days_remaining=max((lease.expires - now.date()).days, 0) if lease.expires else 0,
        max_connections=lease.connections,
        version=lease.version,
        serial=lease.serial,
        offline=lease.offline,
        checked_at=lease.issued_at,
        grace_until=grace_until,
        trouble=trouble,
    )


def _held(row: Any, server_id: str, public_key: str, now: datetime) -> License:
    grant = _verified(row.grant, public_key)
    if grant is None:
        return License(row.key, server_id, INVALID, trouble=row.trouble or _NOT_SIGNED)
    if grant.refusal or not grant.is_about(row.plain_key, server_id):
        return License(row.key, server_id, INVALID, trouble=row.trouble)
    if leases.plain_key(row.plain_key) != row.plain_key:
        return License(row.key, server_id, INVALID)
    if row.refusal is None:
        return judged(grant, None, row.trouble, now)
    refused = _verified(row.refusal, public_key)
    return judged(grant, (refused and refused.refusal) or INVALID, row.trouble, now)


def _trial(own: Any, now: datetime) -> License:
    terms = Lease(
        own.trial_key,
        own.server_id,
        nonce="",
        issued_at=now,
        connections=installation.TRIAL_CONNECTIONS,
        expires=own.trial_last_day,
        tier=Tier.TRIAL,
        client_name="Trial",
        version=VERSION,
        offline=True,
    )
    return replace(judged(terms, None, None, now), checked_at=None)


def _verified(token: Token, public_key: str) -> Lease | None:
    return _verified_text(json.dumps(token), public_key)


@lru_cache(maxsize=256)
def _verified_text(token: str, public_key: str) -> Lease | None:
    try:
        return leases.verified(json.loads(token), public_key)
    except leases.Forged:
        return None
