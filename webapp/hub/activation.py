"""The routes that a pbx or a device calls about its own seat."""

from typing import Any

from core import leases
from core.audit.log import Action, Category
from core.hub.licenses import seats, verifications
from core.hub.licenses.claims import Claim, Refused, Verdict
from core.hub.licenses.settings import HEARTBEATS_PER_MINUTE
from core.hub.licenses.tables import Check
from core.hub.releases import catalogue
from core.store.unit import Unit
from schemas.hub.activation import (
    ActivatedSchema,
    ClaimSchema,
    HeartbeatSchema,
    KeylessActivatedSchema,
    KeylessClaimSchema,
    KeylessValidationSchema,
    LicenseInfoSchema,
    ReleasedSchema,
    ValidatedSchema,
    VerifiedSchema,
)
from webapp import context, limits
from webapp.blueprint import Blueprint, open_route, route_traits
from webapp.context import unit
from webapp.hub.error_shapes import LICENSE_SERVER
from webapp.hub.guard import CLIENTS

blueprint = Blueprint(
    "activation",
    __name__,
    url_prefix="/api",
    category=Category.LICENSE,
    guard=CLIENTS,
    errors=LICENSE_SERVER,
    description="Seats, for the holder of a client key or, under /api/v1, of a license key",
)

# A timer of one minute is sometimes a little early.
_HEARTBEAT_WINDOW_SECONDS = 58


@blueprint.post("/license/activate")
@blueprint.arguments(ClaimSchema)
@blueprint.response(200, ActivatedSchema)
@route_traits(action=Action.LICENSE_ACTIVATE)
def activate(claim: Claim) -> dict[str, Any]:
    """Activate a license."""
    verdict = seats.activate(unit(), claim)
    return _activated(verdict, lease=seats.lease(unit(), verdict))


@blueprint.post("/license/verify")
@blueprint.arguments(ClaimSchema)
@blueprint.response(200, VerifiedSchema)
@route_traits(action=Action.LICENSE_REFRESH)
def verify(claim: Claim) -> dict[str, Any]:
    """Verify a seat.

    A license that does not hold is a 200 with `valid: false` and the `reason`.
    """
    noting = _noting()
    verdict = seats.verify(noting, claim)
    return {**_verified(verdict), "lease": seats.lease(noting, verdict)}


@blueprint.post("/license/heartbeat")
@blueprint.arguments(ClaimSchema)
@blueprint.response(200, HeartbeatSchema)
@route_traits(action=Action.LICENSE_REFRESH)
def heartbeat(claim: Claim) -> dict[str, Any]:
    """Note that a seat is in use.

    It answers as verifying does, without a lease.
    """
    service = context.service()
    seat = service.vault.sign("heartbeat", f"{leases.plain_key(claim.license_key)} {claim.holder}")
    try:
        most = service.settings[HEARTBEATS_PER_MINUTE]
        limits.enforce(f"heartbeat:{seat[:32]}", most, _HEARTBEAT_WINDOW_SECONDS)
    except limits.RateLimited:
        verifications.record_throttled(_noting(), claim)
        context.commit()
        raise
    return {**_verified(seats.verify(_noting(), claim, Check.HEARTBEAT)), "timestamp": unit().now}


@blueprint.post("/license/release")
@blueprint.arguments(ClaimSchema)
@blueprint.response(200, ReleasedSchema)
@route_traits(action=Action.LICENSE_DELETE)
def release(claim: Claim) -> dict[str, Any]:
    """Release a seat.

    `released` is false if the caller held none.
    """
    verdict = seats.release(unit(), claim)
    return {"released": verdict.seat is not None, "lease": seats.lease(unit(), verdict)}


@blueprint.get("/license/info/<license_key>")
@blueprint.response(200, LicenseInfoSchema)
def read_license(license_key: str) -> dict[str, Any]:
    """Describe a license and the seats taken on it."""
    license = seats.license_of(unit(), license_key)
    details = {
        **vars(license),
        "type": license.type,
        "last_day": license.last_day,
        "valid_from": license.issued_at.date(),
        "is_active": license.holds(unit().now),
    }
    return {"license": details, "activations": license.taken_seats}


@blueprint.post("/v1/activate")
@blueprint.arguments(KeylessClaimSchema)
@blueprint.response(200, KeylessActivatedSchema)
@open_route
def activate_without_api_key(claim: Claim) -> dict[str, Any]:
    """Activate a license, with its key as the only credential."""
    answer = _activated(seats.activate(unit(), claim))
    return {**answer, "activation_id": answer["activation"]["id"]}


@blueprint.post("/v1/validate")
@blueprint.arguments(KeylessValidationSchema)
@blueprint.response(200, ValidatedSchema)
@open_route
def validate_without_api_key(claim: Claim) -> dict[str, Any]:
    """Verify a seat, with the license key as the only credential."""
    return _verified(seats.verify(_noting(), claim))


def _noting() -> Unit:
    """A check only notes that a seat was seen, which a power cut may undo."""
    return context.writing(durable=False)


def _activated(verdict: Verdict, **more: Any) -> dict[str, Any]:
    if verdict.refusal:
        # The verification log keeps the attempt.
        context.commit()
        raise Refused(verdict.refusal, **more)
    assert verdict.grant is not None
    activation = {**vars(verdict.seat), "license_key": verdict.grant.key}
    return {"message": "License activated successfully", "activation": activation, **more}


def _verified(verdict: Verdict) -> dict[str, Any]:
    own_version = verdict.claim.app_version
    return {
        "valid": verdict.refusal is None,
        "message": leases.EXPLANATIONS.get(verdict.refusal or "", "License is valid"),
        "reason": verdict.refusal,
        "license": verdict.grant,
        "update_available": catalogue.is_newer(verdict.latest_version, own_version),
        "latest_version": verdict.latest_version or own_version or None,
    }
