"""What a browser keeps for the pages: its token, a message for the next page, and its time zone."""

from datetime import UTC, tzinfo
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from flask import Response, after_this_request, g, request
from itsdangerous import BadData, URLSafeSerializer

from core.access import sign_ins
from webapp import context

_ZONE = "sipwrapper_zone"
_LONGEST_MESSAGE = 600
_zone_names = cache(available_timezones)


def token() -> str:
    """Before sign-in it opens nothing, and only ties the form to this browser."""
    return str(g.get("page_token") or request.cookies.get(_name(), ""))


def keep_token(value: str) -> None:
    g.page_token = value
    _set(_name(), value)


def form_token() -> str:
    if not token():
        keep_token(sign_ins.new_token())
    return context.service().vault.sign("form", token())


def is_form_token(given: str) -> bool:
    return bool(token()) and context.service().vault.signed("form", token(), given)


def flash(message: str, tone: str = "good") -> None:
    _set(_name("_flash"), _signer().dumps([tone, message[:_LONGEST_MESSAGE]]))


def take_flash() -> Any:
    """The tone and the message, once. A page's refresh in the background leaves them."""
    kept = request.cookies.get(_name("_flash"))
    if not kept or "X-Live" in request.headers:
        return None
    _set(_name("_flash"), "")
    try:
        return _signer().loads(kept)
    except BadData:
        return None


def zone() -> tzinfo:
    """The pages' script names it."""
    name = request.cookies.get(_ZONE, "UTC")
    return ZoneInfo(name) if name in _zone_names() else UTC


def _name(suffix: str = "") -> str:
    """Browsers share cookies between the ports of a host."""
    return f"sipwrapper_{context.service().name}{suffix}"


def _signer() -> URLSafeSerializer:
    return URLSafeSerializer(context.service().vault.key("flash"))


def _set(name: str, value: str) -> None:
    # Anybody may claim HTTPS: that only makes their own cookie stricter.
    is_secure = request.is_secure or request.headers.get("X-Forwarded-Proto") == "https"

    @after_this_request
    def send(response: Response) -> Response:
        response.set_cookie(
            name,
            value,
            max_age=None if value else 0,
            path=request.script_root or "/",
            secure=is_secure,
            httponly=True,
            samesite="Lax",
        )
        return response
