"""The seat verification API, whose seats are Discord guilds."""

from typing import Any

from core.audit.log import Action, Category
from core.hub.licenses import editing, guilds, issuing, seats, verifications
from core.hub.licenses.claims import Claim
from core.hub.licenses.tables import License, SeatKind, Verification
from core.leases import Reason
from schemas.base import OkSchema
from schemas.hub.guilds import (
    GuildClaimSchema,
    GuildLicenseListSchema,
    GuildLicenseQuerySchema,
    GuildLicenseSchema,
    GuildReleasedSchema,
    GuildSchema,
    GuildVerdictSchema,
    NewGuildLicenseSchema,
    OneGuildLicenseSchema,
    VerificationListSchema,
    VerificationQuerySchema,
)
from webapp.blueprint import Blueprint, route_traits
from webapp.context import unit
from webapp.hub.error_shapes import SEAT_VERIFICATION
from webapp.hub.guard import ANALYSTS, CLIENTS

blueprint = Blueprint(
    "seat_verification",
    __name__,
    url_prefix="/api",
    category=Category.LICENSE,
    errors=SEAT_VERIFICATION,
    description="Licenses whose seats are guilds, and the verification log",
)

_REASONS: dict[str | None, str] = {
    None: "Valid license",
    Reason.FORMAT: "License not found",
    Reason.UNKNOWN: "License not found",
    Reason.EXPIRED: "License expired",
    Reason.SUSPENDED: "License is inactive",
    Reason.WRONG_VERSION: "License is for another version",
    Reason.BOUND_ELSEWHERE: "Maximum guild limit reached",
    Reason.NOT_ACTIVATED: "License is not activated",
    verifications.TOO_FREQUENT: "Heartbeat came too soon",
}


@blueprint.post("/verify-license")
@blueprint.arguments(GuildClaimSchema)
@blueprint.response(200, GuildVerdictSchema)
@route_traits(guard=CLIENTS, action=Action.LICENSE_REFRESH)
def verify_guild(claim: Claim) -> dict[str, Any]:
    """Verify a license for a guild, which takes a seat if it has none.

    A license that does not hold is a 200 with `valid: false` and the `reason`.
    """
    verdict = seats.activate(unit(), claim)
    answer = {"valid": verdict.refusal is None, "reason": _REASONS[verdict.refusal]}
    if verdict.refusal or verdict.license is None:
        return answer
    return {**answer, "license": _terms(verdict.license)}


@blueprint.post("/licenses/<key>/deactivate")
@blueprint.arguments(GuildSchema)
@blueprint.response(200, GuildReleasedSchema)
@route_traits(guard=CLIENTS, action=Action.LICENSE_DELETE)
def deactivate_guild(guild: dict[str, str], key: str) -> dict[str, Any]:
    """Free a guild's seat."""
    verdict = seats.release(unit(), Claim(key, guild["holder"], SeatKind.GUILD))
    if verdict.license is None:
        raise issuing.LicenseNotFound("License not found")
    message = "Guild deactivated successfully" if verdict.seat else "The guild held no seat"
    return {"message": message, "released": verdict.seat is not None}


@blueprint.post("/licenses")
@blueprint.arguments(NewGuildLicenseSchema)
@blueprint.response(201, OneGuildLicenseSchema)
def create_license(draft: guilds.Draft) -> dict[str, Any]:
    """Create a license."""
    license = guilds.create(unit(), draft)
    return {"message": "License created successfully", "license": _shown(license)}


@blueprint.get("/licenses")
@blueprint.arguments(GuildLicenseQuerySchema, location="query")
@blueprint.response(200, GuildLicenseListSchema)
def list_licenses(query: dict[str, Any]) -> dict[str, Any]:
    """List licenses, newest first."""
    page = issuing.find(unit(), **query)
    return {"licenses": [_shown(license) for license in page.items], "total": page.total}


@blueprint.get("/licenses/<key>")
@blueprint.response(200, OneGuildLicenseSchema)
def read_license(key: str) -> dict[str, Any]:
    """Describe a license."""
    return {"license": _shown(issuing.by_key(unit(), key))}


@blueprint.put("/licenses/<key>")
@blueprint.arguments(GuildLicenseSchema)
@blueprint.response(200, OneGuildLicenseSchema)
def update_license(draft: guilds.Draft, key: str) -> dict[str, Any]:
    """Update a license.

    What is left out stays as it is, at any depth.
    """
    license = issuing.by_key(unit(), key, lock=True)
    guilds.update(unit(), license, draft)
    return {"message": "License updated successfully", "license": _shown(license)}


@blueprint.delete("/licenses/<key>")
@blueprint.response(200, OkSchema)
def delete_license(key: str) -> dict[str, Any]:
    """Delete a license."""
    editing.remove(unit(), issuing.by_key(unit(), key, lock=True))
    return {"message": "License deleted successfully"}


@blueprint.get("/analytics/logs")
@blueprint.arguments(VerificationQuerySchema, location="query")
@blueprint.response(200, VerificationListSchema)
@route_traits(guard=ANALYSTS)
def list_verifications(query: dict[str, Any]) -> dict[str, Any]:
    """List the activations, verifications and heartbeats of every API, newest first."""
    page = verifications.find(unit(), **query)
    return {"logs": [_logged(entry) for entry in page.items], "total": page.total}


def _terms(license: License) -> dict[str, Any]:
    """What a bot may see: not the owner, the vendor's notes or the other guilds."""
    return {
        "key": license.key,
        "product": {name: license.details.get(name, "") for name in ("product_name", "product_id")},
        "validity": {
            "issued_at": license.issued_at,
            "expires_at": license.expires_at or "never",
            "duration_days": guilds.duration_days(license),
        },
        "status": "active" if guilds.is_active(license) else "inactive",
        "activation": {"max_guilds": license.max_seats},
    }


def _shown(license: License) -> dict[str, Any]:
    stated, owner = license.details, license.customer
    holders = [seat.holder for seat in license.taken_seats]
    return {
        **_terms(license),
        "id": license.id,
        "owner": {
            "owner_id": owner.reference,
            "owner_email": stated.get("owner_email", owner.email),
        },
        "activation": {"max_guilds": license.max_seats, "guilds": holders},
        "metadata": {name: stated.get(name, "") for name in ("notes", "reseller")},
        "verification": {
            "last_verified": guilds.last_verified(license),
            "checksum": stated.get("checksum", ""),
        },
    }


def _logged(entry: Verification) -> dict[str, Any]:
    is_guild = entry.kind is SeatKind.GUILD
    is_full = entry.refusal == Reason.BOUND_ELSEWHERE and not is_guild
    return {
        **vars(entry),
        "guild": entry.holder if is_guild else None,
        "device": (entry.device_id or None) if is_guild else entry.holder,
        "success": entry.refusal is None,
        "reason": "Maximum device limit reached" if is_full else _REASONS[entry.refusal],
    }
