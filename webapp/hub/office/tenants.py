"""Routes with which the hub's staff manage tenants and their users."""

from typing import Any

from core.audit.log import Category
from core.hub.tenants import tenancy, users
from core.hub.tenants.tables import Tenant, User
from schemas.hub.office import access as schemas
from webapp.context import unit
from webapp.hub.guard import GUARD
from webapp.hub.office.shapes import office_blueprint

blueprint = office_blueprint(
    "tenants", "/api/office", Category.SECURITY, "tenants and users, for the hub's staff", GUARD
)


@blueprint.get("/tenants")
@blueprint.response(200, schemas.TenantListSchema)
def list_tenants() -> dict[str, Any]:
    """List tenants."""
    return {"results": tenancy.all_tenants(unit())}


@blueprint.post("/tenants")
@blueprint.arguments(schemas.TenantSchema)
@blueprint.response(201, schemas.TenantSchema)
def create_tenant(draft: dict[str, Any]) -> Tenant:
    """Create a tenant."""
    return tenancy.create(unit(), **draft)


@blueprint.get("/users")
@blueprint.response(200, schemas.OfficeUserListSchema)
def list_users() -> dict[str, Any]:
    """List users."""
    return {"results": users.all_users(unit())}


@blueprint.post("/users")
@blueprint.arguments(schemas.NewOfficeUserSchema)
@blueprint.response(201, schemas.OfficeUserSchema)
def create_user(draft: dict[str, Any]) -> User:
    """Create a user."""
    password_hash = users.hashed(draft.pop("password"))
    return users.create(unit(), password_hash=password_hash, **draft)


@blueprint.delete("/users/<username>")
@blueprint.response(204)
def delete_user(username: str) -> None:
    """Delete a user."""
    users.remove(unit(), username)


@blueprint.put("/users/<username>/password")
@blueprint.arguments(schemas.PasswordSchema)
@blueprint.response(204)
def set_password(given: dict[str, str], username: str) -> None:
    """Set a user's password."""
    password_hash = users.hashed(given["password"])
    users.set_password(unit(), username, password_hash)


@blueprint.put("/users/<username>/tenants/<tenant_id>")
@blueprint.arguments(schemas.TenantRoleSchema)
@blueprint.response(200, schemas.OfficeUserSchema)
def grant(given: dict[str, Any], username: str, tenant_id: str) -> User:
    """Give a user a role in a tenant."""
    return users.grant(unit(), username, tenant_id, given["role"])


@blueprint.delete("/users/<username>/tenants/<tenant_id>")
@blueprint.response(204)
def withdraw(username: str, tenant_id: str) -> None:
    """Remove a user from a tenant."""
    users.withdraw(unit(), username, tenant_id)


@blueprint.get("/users/<username>/keys")
@blueprint.response(200, schemas.OfficeKeyListSchema)
def list_keys(username: str) -> dict[str, Any]:
    """List a user's API keys."""
    return {"results": users.keys_of(unit(), username)}


@blueprint.post("/users/<username>/keys")
@blueprint.response(201, schemas.OfficeKeySchema)
def create_key(username: str) -> dict[str, Any]:
    """Make an API key for a user."""
    key, secret = users.create_key(unit(), username)
    return {**vars(key), "key": secret}


@blueprint.delete("/users/<username>/keys/<key_id>")
@blueprint.response(204)
def revoke_key(username: str, key_id: str) -> None:
    """Revoke a user's API key."""
    users.revoke_key(unit(), username, key_id)
