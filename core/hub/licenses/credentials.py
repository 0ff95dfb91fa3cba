"""The hub's own credentials: the system's client key, and tokens that only read analytics."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import jwt
from sqlalchemy import select

from core.access import keys
from core.access.settings import HUB_API_KEY
from core.access.tables import ApiKey
from core.audit import log as audit
from core.audit.log import Action, Category
from core.caller import Role
from core.store.unit import Unit

SYSTEM_USER = "client"
TOKEN_LIFE = timedelta(hours=1)

_AUDIENCE = "analytics"


@dataclass(frozen=True)
class AnalyticsToken:
    token: str
    expires_at: datetime


def rotate_client_key(unit: Unit) -> keys.NewKey:
    """End every client key of the user `client`, a preset one too, and make the next."""
    unit.lock("client key")
    if preset := unit.settings[HUB_API_KEY]:
        digest = keys.digest(unit.service, preset)
        holder, stored = keys.holder(unit, digest), select(ApiKey.id).where(ApiKey.digest == digest)
        # Only a row can revoke a preset. One that is also the admin code must go on working.
        if holder and holder.role is Role.CLIENT and not unit.count(stored):
            own = {"user": SYSTEM_USER, "role": Role.CLIENT, "created_at": unit.now}
            unit.insert(ApiKey(digest=digest, ending=preset[-4:], **own))
    for row in keys.all_keys(unit):
        if row.role is Role.CLIENT and row.user == SYSTEM_USER:
            keys.revoke(unit, row.id)
    return keys.create(unit, SYSTEM_USER, Role.CLIENT)


def working_presets(unit: Unit) -> list[keys.Holder]:
    return [each for each in keys.presets(unit.service) if keys.holder(unit, each.digest) == each]


def issue_token(unit: Unit) -> AnalyticsToken:
    """It names the caller's key by its digest, and ends with that key."""
    end = (unit.now + TOKEN_LIFE).replace(microsecond=0)
    claims = {"sub": unit.caller.user, "key": unit.caller.credential, "aud": _AUDIENCE, "exp": end}
    audit.record(unit, Category.SECURITY, Action.CREATE, "Issued an analytics token")
    return AnalyticsToken(jwt.encode(claims, _secret(unit), "HS256"), end)


def token_holder(unit: Unit, token: str) -> keys.Holder | None:
    try:
        # The service has a clock of its own, so the expiry is checked below.
        claims = jwt.decode(
            token, _secret(unit), ["HS256"], {"verify_exp": False}, audience=_AUDIENCE
        )
    except jwt.InvalidTokenError:
        return None
    return keys.holder(unit, claims["key"]) if unit.now.timestamp() < claims["exp"] else None


def _secret(unit: Unit) -> bytes:
    return unit.service.vault.key("analytics token")
