"""What the holder of a key asks for, and the verdict that it gets."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from core import leases
from core.errors import Problem
from core.hub.licenses.tables import License, Seat, SeatKind, Status, standing
from core.leases import Reason

_STATUSES = {Reason.FORMAT: 400, Reason.UNKNOWN: 404, Reason.BOUND_ELSEWHERE: 409}


@dataclass(frozen=True)
class Claim:
    """What a holder sends. A pbx adds `sequence`, which grows with each of its requests, and the
    `serial` of the lease that it holds. With a `seat_id`, only that seat will do."""

    license_key: str
    holder: str
    kind: SeatKind = SeatKind.DEVICE
    name: str = ""
    app_version: str = ""
    nonce: str = ""
    sequence: int | None = None
    serial: int | None = None
    seat_id: int | None = None
    device_id: str = ""


@dataclass(frozen=True)
class Grant:
    """What a seat allows."""

    license_id: int
    seat_id: int
    key: str
    max_connections: int
    last_day: date | None
    tier: str
    client_name: str
    version: str
    serial: int

    @classmethod
    def of(cls, license: Any, seat: Any, serial: int) -> "Grant":
        """From the models, or from rows with their columns."""
        return cls(
            seat.license_id,
            seat.id,
            license.key,
            license.max_connections,
            license.expires_at and license.expires_at.date(),
            license.tier,
            license.client_name,
            license.version,
            serial,
        )


@dataclass(frozen=True)
class Verdict:
    """It has a `refusal` or a `grant`. A verification reads the last two fields along."""

    claim: Claim
    refusal: Reason | None
    license: License | None = None
    seat: Seat | None = None
    grant: Grant | None = None
    signing_key: str | None = None
    latest_version: str | None = None


class Refused(Problem):
    code = "invalid_license"

    def __init__(self, reason: Reason, **extra: Any) -> None:
        super().__init__(leases.EXPLANATIONS[reason], reason=reason, **extra)
        self.status = _STATUSES.get(reason, 403)


def objection(license: Any, app_version: str, now: datetime) -> Reason | None:
    """Why a license, or a row with its columns, is of no use to this version now."""
    status = standing(license.status, license.expires_at, now)
    if status in (Status.SUSPENDED, Status.EXPIRED):
        return Reason(status)
    if license.version and app_version and _major(license.version) != _major(app_version):
        return Reason.WRONG_VERSION
    return None


def _major(version: str) -> str:
    return version.strip().lstrip("vV").partition(".")[0]
