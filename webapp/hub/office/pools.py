"""Routes of IP pools."""

from typing import Any

from core.audit.log import Category
from core.errors import Forbidden
from core.hub.subscribers import pools
from core.hub.subscribers.tables import Pool
from core.hub.tenants import owned
from schemas.hub.office.subscribers import (
    IpPoolDraftSchema,
    IpPoolPageSchema,
    IpPoolQuerySchema,
    IpPoolSchema,
)
from webapp.context import unit
from webapp.hub.office.access import is_staff, operator
from webapp.hub.office.shapes import listed, office_blueprint, shown_with

blueprint = office_blueprint("pools", "/api/ip-pools", Category.SERVICE, "IP pools")


@blueprint.post("")
@blueprint.arguments(IpPoolDraftSchema)
@blueprint.response(201, IpPoolSchema)
def create_pool(draft: dict[str, Any]) -> dict[str, Any]:
    """Create an IP pool."""
    if (draft.get("netbox_prefix_id") or draft.get("netbox_range_id")) and not is_staff():
        raise Forbidden("All tenants share one NetBox, so the hub's staff assign its prefixes.")
    return _shown(pools.create(unit(), operator(), **draft))


@blueprint.get("")
@blueprint.arguments(IpPoolQuerySchema, location="query")
@blueprint.response(200, IpPoolPageSchema)
def list_pools(query: dict[str, Any]) -> dict[str, Any]:
    """List IP pools."""
    return listed(Pool, query["listing"], _shown)


@blueprint.get("/<pool_id>")
@blueprint.response(200, IpPoolSchema)
def read_pool(pool_id: str) -> dict[str, Any]:
    """Read an IP pool."""
    return _shown(owned.get(unit(), Pool, operator(), pool_id))


@blueprint.delete("/<pool_id>")
@blueprint.response(204)
def delete_pool(pool_id: str) -> None:
    """Delete an IP pool."""
    pools.remove(unit(), operator(), pool_id)


def _shown(pool: Pool) -> dict[str, Any]:
    size = len(pools.addresses(pool)) if pool.cidr else None
    return shown_with(pool, size=size, in_use=pools.in_use(unit(), pool))
