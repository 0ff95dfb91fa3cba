"""The error body of each license API, as its own specification has it."""

from typing import Any

from core.access.failures import WrongKey
from core.errors import Problem
from core.hub.licenses.issuing import LicenseNotFound
from core.leases import Reason
from schemas.hub.activation import LicenseServerErrorSchema
from schemas.hub.admin_licences import AdminLicenceErrorSchema
from schemas.hub.guilds import GuildErrorSchema
from webapp.errors import ErrorShape


def _license_server(problem: Problem) -> dict[str, Any]:
    if problem.status == 401:
        return {"error": "Invalid or missing API key", "code": "INVALID_API_KEY", "status": 401}
    details = dict(problem.extra)
    lease = {"lease": details.pop("lease")} if "lease" in details else {}
    if problem.code == "invalid_license":
        details["field"] = "license_key"
        if details["reason"] == Reason.FORMAT:
            details["reason"] = "format_invalid"
    elif errors := details.get("errors"):
        field = next(iter(errors))
        details |= {"field": field, "reason": errors[field][0]}
    error = {"code": problem.code.upper(), "message": problem.detail, "details": details}
    return {"error": error, **lease}


def _admin_licences(problem: Problem) -> dict[str, Any]:
    if problem.status == 401:
        return {
            "error": "UNAUTHORIZED",
            "message": "Admin authentication required",
            "hint": "Use X-Admin-Code header or Authorization Bearer token",
        }
    return _with_causes(problem)


def _seat_verification(problem: Problem) -> Any:
    """It tells a missing key, 401, from a wrong one, 403."""
    body = {"success": False, "valid": False, "code": problem.code, **_with_causes(problem)}
    if isinstance(problem, LicenseNotFound):
        body["error"] = "License not found"
    return (body, 403) if isinstance(problem, WrongKey) else body


def _with_causes(problem: Problem) -> dict[str, Any]:
    if errors := problem.extra.get("errors"):
        details = [
            {"path": field.split("."), "message": cause}
            for field, causes in errors.items()
            for cause in causes
        ]
        return {"error": "Validation error", "details": details}
    return {"error": problem.detail}


LICENSE_SERVER = ErrorShape(LicenseServerErrorSchema, _license_server, invalid=400)
ADMIN_LICENCES = ErrorShape(AdminLicenceErrorSchema, _admin_licences, invalid=400)
SEAT_VERIFICATION = ErrorShape(GuildErrorSchema, _seat_verification, invalid=400)
