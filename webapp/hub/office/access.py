"""Who may call the back office, for which tenant, and how often."""

from typing import cast

from flask import g, request

from core.access import failures
from core.caller import Role
from core.errors import Forbidden, Problem
from core.hub.tenants import owned, settings, tenancy, tokens, users
from webapp import context, keys, limits
from webapp.blueprint import Guard, changes_something


class TenantRequired(Problem):
    code = "tenant_required"


def operator() -> str:
    """The tenant that this request acts for, as its rows name it."""
    return cast(str, g.operator)


def is_staff() -> bool:
    return g.tenant_roles is None


def named_tenant() -> str:
    return request.headers.get("X-Tenant-ID", "").strip()


def admit(tenant_id: str) -> str:
    """The `operator` of a tenant that the caller belongs to. The hub's staff belong to all."""
    if not is_staff() and tenant_id not in g.tenant_roles:
        raise Forbidden("You do not belong to this tenant.")
    return tenancy.operator_of(context.reading(), tenant_id)


def limit_bulk() -> None:
    most = context.service().settings[settings.BULK_REQUESTS_PER_MINUTE]
    limits.enforce(f"office-bulk:{operator()}", most)


def _check() -> None:
    credential = keys.presented()
    username, is_key = _user_with(credential), credential.startswith(users.KEY_PREFIX)
    if username is None:
        keys.recognise(credential)
        keys.require_role()
        g.tenant_roles = None
        g.operator = admit(named_tenant() or owned.VENDOR)
    else:
        _enter_as(username)
    chosen = context.service().settings
    if is_key and username:
        limits.enforce(f"office-tenant:{operator()}", chosen[settings.TENANT_REQUESTS_PER_MINUTE])
    else:
        user = context.caller().user
        limits.enforce(f"office-user:{user}", chosen[settings.USER_REQUESTS_PER_MINUTE])


def _user_with(credential: str) -> str | None:
    """None for what is neither a user's token nor a user's key."""
    if credential.startswith("eyJ") and credential.count(".") == 2:
        return tokens.holder(context.reading(), credential)
    if not credential.startswith(users.KEY_PREFIX):
        return None
    if username := users.key_holder(context.reading(), credential):
        return username
    context.commit()
    raise failures.wrong_key(context.service(), context.caller())


def _enter_as(username: str) -> None:
    context.identify(user=username)
    g.tenant_roles = roles = users.roles(context.reading(), username)
    if not named_tenant() and len(roles) > 1:
        raise TenantRequired("Choose a tenant with the X-Tenant-ID header.", tenants=sorted(roles))
    tenant_id = named_tenant() or next(iter(roles), "")
    g.operator = admit(tenant_id)
    context.identify(role=roles[tenant_id])
    if roles[tenant_id] is Role.VIEWER and changes_something():
        raise Forbidden("You may only read in this tenant.")


MEMBERS = Guard(_check, keys.SCHEMES)
