"""Creates, lists, revokes and recognises API keys."""

import secrets
import string
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from sqlalchemy import bindparam, select

from core.access import settings
from core.access.tables import ApiKey
from core.audit import log as audit
from core.audit.log import Action, Category
from core.caller import Role
from core.discovery import ServiceName
from core.errors import Invalid, NotFound
from core.service import Service
from core.store.prepared import Prepared
from core.store.unit import Unit
from core.vault import Vault

_PRESETS = {
    ServiceName.PBX: [(settings.ADMIN_KEY, "admin", Role.ADMIN)],
    ServiceName.HUB: [
        (settings.MASTER_CODE, "admin", Role.ADMIN),
        (settings.MASTER_SECRET, "admin", Role.ADMIN),
        (settings.HUB_API_KEY, "client", Role.CLIENT),
    ],
}
_BY_DIGEST = Prepared(
    select(ApiKey.user, ApiKey.role, ApiKey.revoked_at).where(ApiKey.digest == bindparam("digest"))
)


@dataclass(frozen=True)
class Holder:
    user: str
    role: Role
    digest: str


@dataclass(frozen=True)
class NewKey:
    """`secret` exists nowhere else."""

    row: ApiKey
    secret: str


def digest(service: Service, key: str) -> str:
    return _digest(service.vault, key)


def _digest(vault: Vault, key: str) -> str:
    return vault.sign("api-key", key.strip())


_preset_digest = lru_cache(maxsize=16)(_digest)


def presets(service: Service) -> list[Holder]:
    """Keys from the environment. They have no row, unless one revokes them."""
    return [
        Holder(user, role, _preset_digest(service.vault, key))
        for setting, user, role in _PRESETS[service.name]
        if (key := service.settings[setting])
    ]


def holder(unit: Unit, key_digest: str) -> Holder | None:
    return _holder(unit.service, key_digest, _BY_DIGEST.first(unit.connection, digest=key_digest))


def holder_alone(service: Service, key_digest: str) -> Holder | None:
    """Spares a caller that has nothing else to read the round trips of a transaction."""
    return _holder(service, key_digest, service.store.alone(_BY_DIGEST, digest=key_digest))


def _holder(service: Service, key_digest: str, row: Any) -> Holder | None:
    if row:
        return None if row.revoked_at else Holder(row.user, row.role, key_digest)
    return next((each for each in presets(service) if each.digest == key_digest), None)


def create(unit: Unit, user: str, role: Role) -> NewKey:
    user = user.strip()
    if not 0 < len(user) <= 64 or not user.isprintable() or user.lower() in ("system", "unknown"):
        raise Invalid.field("user", "needs 1 to 64 printable characters, and not system or unknown")
    if role is Role.CLIENT and unit.service.name is ServiceName.PBX:
        raise Invalid.field("role", "only the hub has client keys")
    random = "".join(secrets.choice(string.ascii_uppercase + string.digits) for _ in range(32))
    secret = f"AF-{unit.now.year}-{random}" if role is Role.CLIENT else f"sw_{random.lower()}"
    stored = {"digest": digest(unit.service, secret), "ending": secret[-4:]}
    row = unit.insert(ApiKey(user=user, role=role, created_at=unit.now, **stored))
    details = f"Created API key: {user} ({role})"
    audit.record(unit, Category.SECURITY, Action.CREATE, details, key_id=row.id)
    return NewKey(row, secret)


def all_keys(unit: Unit) -> list[ApiKey]:
    return list(unit.session.scalars(select(ApiKey).order_by(ApiKey.id)))


def revoke(unit: Unit, key_id: int) -> ApiKey:
    row = unit.session.get(ApiKey, key_id)
    if row is None:
        raise NotFound(f"There is no key with the id {key_id}.")
    if row.revoked_at is None:
        row.revoked_at = unit.now
        details = f"Revoked API key: {row.user} ({row.role})"
        audit.record(unit, Category.SECURITY, Action.DELETE, details, key_id=row.id)
    return row
