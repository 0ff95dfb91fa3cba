"""Routes of extensions, SIP users and ACL users."""

from typing import Any

from core.audit.log import Category
from core.pbx.telephony import extensions, users
from core.pbx.telephony.snapshot import AclUser, Extension, SipUser
from schemas.base import OkSchema
from schemas.pbx.telephony import (
    AclUserEditSchema,
    AclUserSchema,
    ExtensionEditSchema,
    ExtensionSchema,
    NewAclUserSchema,
    SipUserEditSchema,
    SipUserSchema,
)
from webapp.blueprint import Blueprint
from webapp.context import unit

blueprint = Blueprint("users", __name__, category=Category.USER, description="Extensions and users")


@blueprint.get("/extensions")
@blueprint.response(200, ExtensionSchema(many=True))
def list_extensions() -> list[Extension]:
    """List the extensions."""
    return extensions.listed(unit())


@blueprint.post("/extensions")
@blueprint.arguments(ExtensionSchema)
@blueprint.response(200, OkSchema)
def create_extension(given: dict[str, Any]) -> dict[str, Any]:
    """Add an extension."""
    extensions.create(unit(), Extension(**given))
    return {}


@blueprint.put("/extensions/<number>")
@blueprint.arguments(ExtensionEditSchema)
@blueprint.response(200, OkSchema)
def update_extension(given: dict[str, Any], number: str) -> dict[str, Any]:
    """Change an extension."""
    extensions.update(unit(), number, given)
    return {}


@blueprint.delete("/extensions/<number>")
@blueprint.response(200, OkSchema)
def delete_extension(number: str) -> dict[str, Any]:
    """Delete an extension.

    Its inbound routes go with it.
    """
    extensions.delete(unit(), number)
    return {}


@blueprint.delete("/extensions/")
@blueprint.response(200, OkSchema)
def delete_no_extension() -> dict[str, Any]:
    """Delete nothing.

    The console sends this after it has changed or deleted a user who had no extension.
    """
    return {}


@blueprint.get("/users")
@blueprint.response(200, SipUserSchema(many=True))
def list_sip_users() -> list[Any]:
    """List the SIP users, without their passwords."""
    return users.sip_users(unit())


@blueprint.post("/users")
@blueprint.arguments(SipUserSchema)
@blueprint.response(200, OkSchema)
def create_sip_user(given: dict[str, Any]) -> dict[str, Any]:
    """Add a SIP user."""
    users.create(unit(), SipUser(**given))
    return {}


@blueprint.put("/users/<username>")
@blueprint.arguments(SipUserEditSchema)
@blueprint.response(200, OkSchema)
def update_sip_user(given: dict[str, Any], username: str) -> dict[str, Any]:
    """Change a SIP user."""
    users.update(unit(), SipUser, username, given)
    return {}


@blueprint.delete("/users/<username>")
@blueprint.response(200, OkSchema)
def delete_sip_user(username: str) -> dict[str, Any]:
    """Delete a SIP user."""
    users.delete(unit(), SipUser, username)
    return {}


@blueprint.get("/acl-users")
@blueprint.response(200, AclUserSchema(many=True))
def list_acl_users() -> list[AclUser]:
    """List the users who are known by their addresses."""
    return users.acl_users(unit())


@blueprint.post("/acl-users")
@blueprint.arguments(NewAclUserSchema)
@blueprint.response(200, OkSchema)
def create_acl_user(given: dict[str, Any]) -> dict[str, Any]:
    """Add an ACL user."""
    users.create(unit(), AclUser(**given))
    return {}


@blueprint.put("/acl-users/<username>")
@blueprint.arguments(AclUserEditSchema)
@blueprint.response(200, OkSchema)
def update_acl_user(given: dict[str, Any], username: str) -> dict[str, Any]:
    """Change an ACL user."""
    users.update(unit(), AclUser, username, given)
    return {}


@blueprint.delete("/acl-users/<username>")
@blueprint.response(200, OkSchema)
def delete_acl_user(username: str) -> dict[str, Any]:
    """Delete an ACL user."""
    users.delete(unit(), AclUser, username)
    return {}
