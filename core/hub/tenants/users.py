"""Back-office users: their passwords, the tenants that they belong to, and their API keys."""

import secrets
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from sqlalchemy import delete, select

from core.access import keys
from core.audit import log as audit
from core.audit.log import Action, Category
from core.caller import Role
from core.errors import Conflict, Invalid, NotFound
from core.hub.tenants import owned, tenancy
from core.hub.tenants.tables import Login, Membership, User, UserKey
from core.store.unit import Unit

KEY_PREFIX = "swt_"
# 19 MiB a hash, so that every web thread can check a password at once.
_HASHER = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)


def hashed(password: str) -> str:
    """Slow on purpose: call it before opening a unit."""
    if not 10 <= len(password) <= 1024:
        raise Invalid.field("password", "Must have 10 to 1024 characters.")
    return _HASHER.hash(password.encode(errors="replace"))


@cache
def _decoy() -> str:
    return _HASHER.hash(secrets.token_hex())


def has_password(user: User | None, password: str) -> bool:
    """It takes as long for a user who does not exist."""
    try:
        stored = user.password_hash if user else _decoy()
        return _HASHER.verify(stored, password.encode(errors="replace"))
    except VerificationError:
        return False


def named(unit: Unit, username: str) -> User | None:
    name = username.strip().lower()
    return unit.session.get(User, name, populate_existing=True) if name.isprintable() else None


def get(unit: Unit, username: str) -> User:
    if user := named(unit, username):
        return user
    raise NotFound(f"There is no user {username!r}.")


def all_users(unit: Unit) -> list[User]:
    return list(unit.session.scalars(select(User).order_by(User.username)))


def create(unit: Unit, username: str, password_hash: str, tenant_id: str, role: Role) -> User:
    name = username.strip().lower()
    # The @ keeps these names apart from those of staff keys in the audit log.
    if not (len(name) <= 254 and name.isprintable() and "@" in name[1:-1]) or set(name) & set(" /"):
        raise Invalid.field("username", "Must be an email address.")
    user = User(username=name, password_hash=password_hash, created_at=unit.now)
    unit.insert(user, on_duplicate=Conflict(f"The user {name} exists already."))
    _record(unit, Action.CREATE, f"Created back-office user: {name}")
    return grant(unit, name, tenant_id, role)


def set_password(unit: Unit, username: str, password_hash: str) -> None:
    """It ends the user's logins."""
    user = get(unit, username)
    user.password_hash = password_hash
    unit.session.execute(delete(Login).where(Login.username == user.username))
    _record(unit, Action.UPDATE, f"Changed the password of: {user.username}")


def remove(unit: Unit, username: str) -> None:
    user = get(unit, username)
    unit.session.delete(user)
    _record(unit, Action.DELETE, f"Deleted back-office user: {user.username}")


def grant(unit: Unit, username: str, tenant_id: str, role: Role) -> User:
    name, operator = get(unit, username).username, tenancy.operator_of(unit, tenant_id)
    unit.lock(f"user:{name}")
    unit.session.merge(Membership(username=name, operator=operator, role=role))
    _record(unit, Action.UPDATE, f"Made {name} {role} of tenant: {tenant_id}")
    unit.flush()
    return get(unit, name)


def withdraw(unit: Unit, username: str, tenant_id: str) -> None:
    name, operator = get(unit, username).username, tenancy.operator_of(unit, tenant_id)
    membership = unit.session.get(Membership, (name, operator))
    if membership is None:
        raise NotFound(f"{name} does not belong to {tenant_id}.")
    unit.session.delete(membership)
    _record(unit, Action.DELETE, f"Removed {name} from tenant: {tenant_id}")


def roles(unit: Unit, username: str) -> dict[str, Role]:
    """By tenant id."""
    own = select(Membership.operator, Membership.role).where(Membership.username == username)
    return {owned.tenant_id(operator): role for operator, role in unit.connection.execute(own)}


def create_key(unit: Unit, username: str) -> tuple[UserKey, str]:
    """The row, and the secret, which exists nowhere else."""
    name, secret = get(unit, username).username, KEY_PREFIX + secrets.token_hex(24)
    stored = {"digest": keys.digest(unit.service, secret), "ending": secret[-4:]}
    key = unit.insert(UserKey(id=owned.new_id(), username=name, created_at=unit.now, **stored))
    _record(unit, Action.CREATE, f"Created API key {key.id} of: {name}")
    return key, secret


def keys_of(unit: Unit, username: str) -> list[UserKey]:
    own = select(UserKey).where(UserKey.username == get(unit, username).username)
    return list(unit.session.scalars(own.order_by(UserKey.created_at)))


def revoke_key(unit: Unit, username: str, key_id: str) -> None:
    key = next((it for it in keys_of(unit, username) if it.id == key_id), None)
    if key is None:
        raise NotFound(f"{username} has no key with this id.")
    unit.session.delete(key)
    _record(unit, Action.DELETE, f"Revoked API key {key.id} of: {key.username}")


def key_holder(unit: Unit, secret: str) -> str | None:
    digest = keys.digest(unit.service, secret)
    return unit.connection.scalar(select(UserKey.username).where(UserKey.digest == digest))


def _record(unit: Unit, action: Action, details: str) -> None:
    audit.record(unit, Category.SECURITY, action, details)
