"""Sign-ins to the pages. Any number may be open, and none touches the console's login."""

import secrets
from datetime import timedelta

from sqlalchemy import delete, select

from core.access import keys
from core.access.tables import SignIn
from core.audit import log as audit
from core.audit.log import Action, Category
from core.store.unit import Unit

LIFETIME = timedelta(hours=12)


def new_token() -> str:
    return secrets.token_urlsafe(32)


def begin(unit: Unit) -> str:
    """Sign the caller in, and return the token that its browser is to keep."""
    unit.connection.execute(delete(SignIn).where(SignIn.expires_at <= unit.now))
    token, caller = new_token(), unit.caller
    end = unit.now + LIFETIME
    unit.insert(SignIn(digest=_digest(unit, token), credential=caller.credential, expires_at=end))
    audit.record(unit, Category.AUTH, Action.LOGIN, f"Signed in to the pages from {caller.ip}")
    return token


def holder(unit: Unit, token: str) -> keys.Holder | None:
    """The key is looked up each time, so revoking it ends its sign-ins."""
    current = SignIn.digest == _digest(unit, token), SignIn.expires_at > unit.now
    credential = unit.connection.scalar(select(SignIn.credential).where(*current))
    return keys.holder(unit, credential) if credential else None


def end(unit: Unit, token: str) -> None:
    unit.connection.execute(delete(SignIn).where(SignIn.digest == _digest(unit, token)))
    audit.record(unit, Category.AUTH, Action.LOGOUT, "Signed out of the pages")


def _digest(unit: Unit, token: str) -> str:
    return unit.service.vault.sign("sign-in", token)
