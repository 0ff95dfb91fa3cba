"""The routes that a pbx or a device calls about its own seat."""

from typing import Any

from core import leases
from core.audit.log import Action, Category
from core.hub.licenses import seats
from core.hub.licenses.seats import Claim
from schemas.hub.activation import ActivatedSchema, ClaimSchema, ReleasedSchema, VerifiedSchema
from webapp import context
from webapp.blueprint import Blueprint, route_traits
from webapp.context import unit
from webapp.hub.error_shapes import LICENSE_SERVER
from webapp.hub.guard import CLIENTS

blueprint = Blueprint(
    "activation",
    __name__,
    url_prefix="/api/license",
    category=Category.LICENSE,
    guard=CLIENTS,
    errors=LICENSE_SERVER,
    description="Seats, for the holder of a client key",
)


@blueprint.post("/activate")
@blueprint.arguments(ClaimSchema)
@blueprint.response(200, ActivatedSchema)
@route_traits(action=Action.LICENSE_ACTIVATE)
def activate(claim: Claim) -> dict[str, Any]:
    """Activate a license."""
    verdict = seats.activate(unit(), claim)
    lease = seats.lease(unit(), verdict)
    if verdict.refusal:
        raise seats.Refused(verdict.refusal, lease=lease)
    assert verdict.license is not None
    activation = {**vars(verdict.seat), "license_key": verdict.license.key}
    return {"message": "License activated successfully", "activation": activation, "lease": lease}


@blueprint.post("/verify")
@blueprint.arguments(ClaimSchema)
@blueprint.response(200, VerifiedSchema)
@route_traits(action=Action.LICENSE_REFRESH)
def verify(claim: Claim) -> dict[str, Any]:
    """Verify a seat.

    A license that does not hold is a 200 with `valid: false` and the `reason`.
    """
    # It only notes that the seat was seen, which a power cut may undo.
    verdict = seats.verify(context.writing(durable=False), claim)
    return {
        "valid": verdict.refusal is None,
        "message": leases.EXPLANATIONS.get(verdict.refusal or "", "License is valid"),
        "reason": verdict.refusal,
        "license": None if verdict.refusal else verdict.license,
        "lease": seats.lease(unit(), verdict),
    }


@blueprint.post("/release")
@blueprint.arguments(ClaimSchema)
@blueprint.response(200, ReleasedSchema)
@route_traits(action=Action.LICENSE_DELETE)
def release(claim: Claim) -> dict[str, Any]:
    """Release a seat.

    `released` is false if the caller held none.
    """
    verdict = seats.release(unit(), claim)
    return {"released": verdict.seat is not None, "lease": seats.lease(unit(), verdict)}
