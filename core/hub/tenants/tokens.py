"""Trades a password for tokens, rotates the refresh token, and recognises an access token."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import jwt
from sqlalchemy import delete, select

from core.access import failures
from core.audit import log as audit
from core.audit.log import Action, Category
from core.caller import Caller
from core.errors import Unauthorized
from core.hub.tenants import owned, users
from core.hub.tenants.settings import ACCESS_TOKEN_SECONDS, REFRESH_TOKEN_DAYS
from core.hub.tenants.tables import Login, User
from core.service import Service
from core.store.unit import Unit

_ACCESS, _REFRESH = "access token", "refresh token"


class BadToken(Unauthorized):
    code = "invalid_token"


@dataclass(frozen=True)
class Tokens:
    access_token: str
    refresh_token: str
    expires_in: int
    token_type: str = "bearer"


def log_in(service: Service, caller: Caller, username: str, password: str) -> Tokens:
    with service.reading() as unit:
        user = users.named(unit, username)
    if users.has_password(user, password) and user:
        with service.unit(replace(caller, user=user.username)) as unit:
            # The password may have been changed while it was being checked.
            now = unit.session.get(User, user.username, with_for_update=True)
            if now and now.password_hash == user.password_hash:
                return _open(unit, user.username)
    raise failures.wrong_key(service, caller, "Wrong user name or password")


def refresh(service: Service, caller: Caller, refresh_token: str) -> Tokens:
    """A token that comes twice has been copied, so it ends its login for both holders."""
    claims = _claims(service, _REFRESH, refresh_token)
    with service.unit(replace(caller, user=claims["sub"])) as unit:
        login = unit.session.get(Login, claims["sid"], with_for_update=True)
        if login is None:
            raise BadToken("This login has ended. Log in again.")
        if login.generation == claims["generation"]:
            login.generation += 1
            return _issue(unit, login)
        unit.session.delete(login)
        details = "A refresh token was used twice"
        audit.record(unit, Category.AUTH, Action.LOGOUT_AUTO, details, success=False)
    raise BadToken("This refresh token was used before, so its login has ended. Log in again.")


def log_out(service: Service, caller: Caller, refresh_token: str) -> None:
    claims = _claims(service, _REFRESH, refresh_token)
    with service.unit(replace(caller, user=claims["sub"])) as unit:
        if login := unit.session.get(Login, claims["sid"], with_for_update=True):
            unit.session.delete(login)
            audit.record(unit, Category.AUTH, Action.LOGOUT, "Left the back office")


def holder(unit: Unit, access_token: str) -> str:
    claims = _claims(unit.service, _ACCESS, access_token)
    username = unit.connection.scalar(select(Login.username).where(Login.id == claims["sid"]))
    if username is None:
        raise BadToken("This login has ended. Log in again.")
    return username


def _open(unit: Unit, username: str) -> Tokens:
    unit.session.execute(
        delete(Login).where(Login.username == username, Login.expires_at < unit.now)
    )
    login = Login(id=owned.new_id(), username=username, generation=0, expires_at=unit.now)
    audit.record(unit, Category.AUTH, Action.LOGIN, "Entered the back office")
    return _issue(unit, unit.insert(login))


def _issue(unit: Unit, login: Login) -> Tokens:
    def token(purpose: str, end: datetime) -> str:
        claims = {"sub": login.username, "sid": login.id, "generation": login.generation}
        return jwt.encode({**claims, "exp": end}, unit.service.vault.key(purpose), "HS256")

    seconds = unit.settings[ACCESS_TOKEN_SECONDS]
    login.expires_at = unit.now + timedelta(days=unit.settings[REFRESH_TOKEN_DAYS])
    access_token = token(_ACCESS, unit.now + timedelta(seconds=seconds))
    return Tokens(access_token, token(_REFRESH, login.expires_at), seconds)


def _claims(service: Service, purpose: str, token: str) -> dict[str, Any]:
    try:
        # The expiry is checked below, by the service's clock.
        claims = jwt.decode(token, service.vault.key(purpose), ["HS256"], {"verify_exp": False})
    except jwt.InvalidTokenError:
        raise BadToken(f"This is not a valid {purpose}.") from None
    if claims["exp"] <= service.now().timestamp():
        raise BadToken(f"The {purpose} has expired.")
    return claims
