"""Who may call the hub: its staff, and for a few routes the holders of a client key."""

from flask import request

from core.caller import Role
from webapp import keys, parsing
from webapp.blueprint import Guard

_ADMIN_CODE = {"AdminCode": {"type": "apiKey", "in": "header", "name": "X-Admin-Code"}}


def _credential() -> str:
    given = request.headers.get("X-Admin-Code", "").strip() or keys.presented()
    if given or request.method in ("GET", "HEAD") or request.mimetype.startswith("multipart/"):
        return given
    try:
        code = parsing.json_body()["adminCode"]
    except (parsing.MalformedJson, KeyError, TypeError):
        return ""
    return code if isinstance(code, str) else ""


def _check_staff() -> None:
    keys.recognise(_credential())
    keys.require_role()


def _check_client() -> None:
    keys.recognise(keys.presented())
    keys.require_role(tuple(Role))


GUARD = Guard(_check_staff, _ADMIN_CODE | keys.SCHEMES)
CLIENTS = Guard(_check_client, keys.SCHEMES)
