"""Routes of the resource pools."""

from typing import Any

from core.audit.log import Action, Category
from core.hub.resources import pools
from schemas.base import OkSchema
from schemas.hub.resources import (
    AllocatedSchema,
    AllocationSchema,
    AvailabilityQuerySchema,
    AvailabilitySchema,
    NewResourcesSchema,
    ReleasedResourcesSchema,
    ResourceIdsSchema,
    ResourceListSchema,
    ResourceQuerySchema,
    StockSchema,
)
from webapp.blueprint import Blueprint, route_traits
from webapp.context import unit
from webapp.hub.error_shapes import LICENSE_SERVER

blueprint = Blueprint(
    "resources",
    __name__,
    url_prefix="/api",
    category=Category.LICENSE,
    errors=LICENSE_SERVER,
    description="Resource pools",
)


@blueprint.get("/resources")
@blueprint.arguments(ResourceQuerySchema, location="query")
@blueprint.response(200, ResourceListSchema)
def list_resources(query: dict[str, Any]) -> dict[str, Any]:
    """List resources."""
    page = pools.find(unit(), **query)
    return {"resources": page.items, "total": page.total}


@blueprint.post("/resources")
@blueprint.arguments(NewResourcesSchema)
@blueprint.response(201, ResourceListSchema)
def add_resources(wish: dict[str, Any]) -> dict[str, Any]:
    """Add resources to a pool."""
    added = pools.add(unit(), **wish)
    return {"resources": added, "total": len(added)}


@blueprint.delete("/resources/<int:resource_id>")
@blueprint.response(200, OkSchema)
def remove_resource(resource_id: int) -> dict[str, Any]:
    """Remove a resource that is not allocated."""
    pools.remove(unit(), resource_id)
    return {"message": "Resource removed successfully"}


@blueprint.get("/license/<int:license_id>/resources")
@blueprint.response(200, ResourceListSchema)
def list_license_resources(license_id: int) -> dict[str, Any]:
    """List a license's resources."""
    own = pools.of_license(unit(), license_id)
    return {"resources": own, "total": len(own)}


@blueprint.post("/resources/allocate")
@blueprint.arguments(AllocationSchema)
@blueprint.response(200, AllocatedSchema)
@route_traits(action=Action.UPDATE)
def allocate_resources(wish: dict[str, Any]) -> dict[str, Any]:
    """Allocate resources to a license.

    If one of them is taken, none is allocated.
    """
    count = len(pools.allocate(unit(), **wish))
    return {"allocated": count, "message": f"{count} resources allocated successfully"}


@blueprint.post("/resources/release")
@blueprint.arguments(ResourceIdsSchema)
@blueprint.response(200, ReleasedResourcesSchema)
@route_traits(action=Action.UPDATE)
def release_resources(wish: dict[str, Any]) -> dict[str, Any]:
    """Return resources to their pools."""
    count = len(pools.release(unit(), **wish))
    return {"released": count, "message": f"{count} resources released successfully"}


@blueprint.get("/resources/check-availability")
@blueprint.arguments(AvailabilityQuerySchema, location="query")
@blueprint.response(200, AvailabilitySchema)
def check_availability(query: dict[str, Any]) -> dict[str, Any]:
    """Tell whether `count` resources are free, and name up to so many."""
    page = pools.find(unit(), status="available", **query)
    return {"available": page.total >= query["limit"], "count": page.total, "resources": page.items}


@blueprint.get("/resources/stats")
@blueprint.response(200, StockSchema)
def read_stock() -> pools.Stock:
    """Count the resources of each pool."""
    return pools.stock(unit())
