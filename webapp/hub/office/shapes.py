"""What all back-office blueprints share: the guard, the error body and the page."""

from collections.abc import Callable
from typing import Any

from flask import g, request

from core.audit.log import Category
from core.errors import Problem
from core.hub.tenants import owned
from core.hub.tenants.owned import Listing, Owned, Row
from core.store.unit import Page
from schemas.hub.office.base import OfficeErrorSchema
from webapp.blueprint import Blueprint, Guard
from webapp.context import unit
from webapp.errors import ErrorShape
from webapp.hub.office.access import MEMBERS, operator

_CODES = {401: "UNAUTHORIZED", 404: "RESOURCE_NOT_FOUND", 422: "VALIDATION_ERROR"}
_SECRETS = ("password", "token", "secret", "key", "url")


def _error(problem: Problem) -> dict[str, Any]:
    message, details = problem.detail, dict(problem.extra)
    if errors := details.get("errors"):
        message = "Request validation failed"
        details["errors"] = [
            {"field": field, "message": cause, **_sent(field)}
            for field, causes in errors.items()
            for cause in causes
        ]
    code = _CODES.get(problem.status, problem.code.upper())
    return {"error": {"code": code, "message": message, "details": details}}


def _sent(field: str) -> dict[str, Any]:
    """The refused value, if it is short and cannot be a secret."""
    value: Any = g.get("json_body") or request.args
    try:
        for step in field.split("."):
            value = value[int(step) if isinstance(value, list) else step]
    except (LookupError, TypeError, ValueError):
        return {}
    is_plain = not isinstance(value, dict | list) and len(str(value)) <= 200
    is_secret = any(word in field.lower() for word in _SECRETS)
    return {"value": value} if is_plain and not is_secret else {}


BACK_OFFICE = ErrorShape(OfficeErrorSchema, _error)


def office_blueprint(
    name: str, prefix: str, category: Category, description: str, guard: Guard = MEMBERS
) -> Blueprint:
    return Blueprint(
        f"office_{name}",
        __name__,
        url_prefix=prefix,
        category=category,
        guard=guard,
        errors=BACK_OFFICE,
        description=f"Back office: {description}",
    )


def paged(page: Page[Any], listing: Listing) -> dict[str, Any]:
    return {
        "results": page.items,
        "total": page.total,
        "skip": listing.skip,
        "limit": listing.limit,
    }


def listed(
    table: type[Row], listing: Listing, shown: Callable[[Row], Any] = lambda row: row
) -> dict[str, Any]:
    """A page of the tenant's rows."""
    page = owned.find(unit(), table, operator(), listing)
    return paged(Page([shown(row) for row in page.items], page.total), listing)


def shown_with(row: Owned, **more: Any) -> dict[str, Any]:
    columns = {column.name: getattr(row, column.name) for column in row.__table__.columns}
    return {**columns, "tenant_id": row.tenant_id, **more}
