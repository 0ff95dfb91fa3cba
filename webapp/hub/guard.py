"""Who may call the hub, and how often: its staff, and for a few routes its clients."""

from flask import request

from core.caller import Role
from core.hub.licenses import credentials
from core.hub.licenses.settings import ADMIN_REQUESTS_PER_MINUTE, CLIENT_REQUESTS_PER_MINUTE
from webapp import context, keys, limits, parsing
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
    _limit_credential()
    keys.require_role()


def _check_client() -> None:
    keys.recognise(_credential())
    _limit_address()
    keys.require_role(tuple(Role))


def _check_analyst() -> None:
    token = keys.presented()
    is_token = token.count(".") == 2
    if holder := is_token and credentials.token_holder(context.reading(), token):
        context.identify(user=holder.user, role=Role.VIEWER, credential=holder.digest)
        _limit_credential()
        keys.require_role()
    else:
        _check_staff()


def _admit_key_holder() -> None:
    _limit_address()
    context.identify(user="license holder")


# Both count after a key was recognised, so that wrong keys cannot use up a right key's share.
def _limit_credential() -> None:
    most = context.service().settings[ADMIN_REQUESTS_PER_MINUTE]
    limits.enforce(f"admin:{context.caller().credential[:32]}", most)


def _limit_address() -> None:
    most = context.service().settings[CLIENT_REQUESTS_PER_MINUTE]
    limits.enforce(f"client:{limits.address()}", most)


GUARD = Guard(_check_staff, _ADMIN_CODE | keys.SCHEMES)
CLIENTS = Guard(_check_client, _ADMIN_CODE | keys.SCHEMES, check_open=_admit_key_holder)
ANALYSTS = Guard(_check_analyst, _ADMIN_CODE | keys.SCHEMES)
