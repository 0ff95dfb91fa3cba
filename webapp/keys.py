"""Recognises the API key of a request."""

from collections.abc import Collection

from flask import request

from core.access import failures, keys
from core.caller import Role
from core.errors import Forbidden, Unauthorized
from webapp import context
from webapp.blueprint import changes_something

SCHEMES = {
    "ApiKey": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
    "Bearer": {"type": "http", "scheme": "bearer"},
}
STAFF = (Role.ADMIN, Role.VIEWER)


class MissingKey(Unauthorized):
    code = "missing_api_key"


def presented() -> str:
    environ = request.environ
    scheme, _, token = environ.get("HTTP_AUTHORIZATION", "").partition(" ")
    bearer = token if scheme.lower() == "bearer" else ""
    return str(environ.get("HTTP_X_API_KEY", "").strip() or bearer.strip())


def recognise(key: str) -> None:
    """Make the key's holder the caller, or raise."""
    if not key:
        raise MissingKey("Send an API key in the X-API-Key header.")
    service = context.service()
    digest = keys.digest(service, key)
    if request.method in context.READING_METHODS:
        holder = keys.holder(context.reading(), digest)
    else:
        context.commit()
        holder = keys.holder_alone(service, digest)
    if holder is None:
        context.commit()
        raise failures.wrong_key(service, context.caller())
    context.identify(user=holder.user, role=holder.role, credential=holder.digest)


def require_role(roles: Collection[Role] = STAFF) -> None:
    role = context.caller().role
    if role not in roles:
        raise Forbidden(f"A key with the role {role} may not use this route.")
    if role is Role.VIEWER and changes_something():
        raise Forbidden("This key may only read.")
