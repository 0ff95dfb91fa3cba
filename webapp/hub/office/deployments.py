"""Routes of deployments and their statistics."""

from typing import Any

from core.audit.log import Category
from core.hub.deployments import registry, statistics
from core.hub.deployments.tables import Deployment
from core.hub.tenants import owned
from schemas.hub.office import deployments as schemas
from webapp.context import unit
from webapp.hub.office import access
from webapp.hub.office.access import operator
from webapp.hub.office.shapes import listed, office_blueprint, shown_with

blueprint = office_blueprint("deployments", "/api/v1/deployment", Category.SERVICE, "deployments")


@blueprint.post("/instances")
@blueprint.arguments(schemas.DeploymentDraftSchema)
@blueprint.response(201, schemas.DeploymentSchema)
def register_deployment(draft: dict[str, Any]) -> dict[str, Any]:
    """Register a deployment."""
    return _shown(registry.register(unit(), operator(), draft))


@blueprint.get("/instances")
@blueprint.arguments(schemas.DeploymentQuerySchema, location="query")
@blueprint.response(200, schemas.DeploymentPageSchema)
def list_deployments(query: dict[str, Any]) -> dict[str, Any]:
    """List deployments."""
    return listed(Deployment, query["listing"], _shown)


@blueprint.get("/instances/<deployment_id>")
@blueprint.response(200, schemas.DeploymentSchema)
def read_deployment(deployment_id: str) -> dict[str, Any]:
    """Read a deployment."""
    return _shown(owned.get(unit(), Deployment, operator(), deployment_id))


@blueprint.patch("/instances/<deployment_id>")
@blueprint.arguments(schemas.DeploymentEditSchema)
@blueprint.response(200, schemas.DeploymentSchema)
def change_deployment(changes: dict[str, Any], deployment_id: str) -> dict[str, Any]:
    """Change a deployment."""
    return _shown(registry.change(unit(), operator(), deployment_id, changes))


@blueprint.delete("/instances/<deployment_id>")
@blueprint.response(204)
def remove_deployment(deployment_id: str) -> None:
    """Remove a deployment."""
    registry.remove(unit(), operator(), deployment_id)


@blueprint.get("/stats")
@blueprint.arguments(schemas.DeploymentScopeSchema, location="query")
@blueprint.response(200, schemas.DeploymentStatisticsSchema)
def count_deployments(query: dict[str, str]) -> dict[str, Any]:
    """Count deployments by state and health."""
    return statistics.overview(unit(), _scope(**query))


@blueprint.get("/stats/templates")
@blueprint.arguments(schemas.DeploymentScopeSchema, location="query")
@blueprint.response(200, schemas.TemplateStatisticsSchema)
def count_templates(query: dict[str, str]) -> dict[str, Any]:
    """Count deployments by template."""
    return statistics.templates(unit(), _scope(**query))


@blueprint.get("/stats/resources")
@blueprint.arguments(schemas.DeploymentScopeSchema, location="query")
@blueprint.response(200, schemas.ResourceTotalsSchema)
def sum_resources(query: dict[str, str]) -> dict[str, Any]:
    """Add up the resources of deployments."""
    return statistics.resources(unit(), _scope(**query))


def _scope(tenant_id: str | None = None) -> str | None:
    """Staff who name no tenant see all of them."""
    if tenant_id:
        return access.admit(tenant_id)
    return None if access.is_staff() and not access.named_tenant() else operator()


def _shown(deployment: Deployment) -> dict[str, Any]:
    return shown_with(deployment, **vars(statistics.observe(unit(), deployment)))
