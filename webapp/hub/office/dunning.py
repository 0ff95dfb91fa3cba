"""Routes of dunning."""

from typing import Any

from core.audit.log import Action, Category
from core.hub.dunning import campaigns, executions, statistics, templates
from core.hub.dunning.tables import Campaign, Execution
from core.hub.tenants import owned
from schemas.hub.office import dunning as schemas
from webapp.blueprint import route_traits
from webapp.context import unit
from webapp.hub.office.access import operator
from webapp.hub.office.shapes import listed, office_blueprint, shown_with

blueprint = office_blueprint("dunning", "/api/billing/dunning", Category.BILLING, "dunning")


@blueprint.post("/campaigns")
@blueprint.arguments(schemas.CampaignDraftSchema)
@blueprint.response(201, schemas.CampaignSchema)
def create_campaign(draft: dict[str, Any]) -> dict[str, Any]:
    """Create a dunning campaign."""
    return _shown(campaigns.create(unit(), operator(), draft))


@blueprint.get("/campaigns")
@blueprint.arguments(schemas.CampaignQuerySchema, location="query")
@blueprint.response(200, schemas.CampaignPageSchema)
def list_campaigns(query: dict[str, Any]) -> dict[str, Any]:
    """List dunning campaigns."""
    return listed(Campaign, query["listing"], _shown)


@blueprint.get("/campaigns/<campaign_id>")
@blueprint.response(200, schemas.CampaignSchema)
def read_campaign(campaign_id: str) -> dict[str, Any]:
    """Read a dunning campaign."""
    return _shown(owned.get(unit(), Campaign, operator(), campaign_id))


@blueprint.patch("/campaigns/<campaign_id>")
@blueprint.arguments(schemas.CampaignEditSchema)
@blueprint.response(200, schemas.CampaignSchema)
def change_campaign(changes: dict[str, Any], campaign_id: str) -> dict[str, Any]:
    """Change a dunning campaign."""
    return _shown(campaigns.change(unit(), operator(), campaign_id, changes))


@blueprint.delete("/campaigns/<campaign_id>")
@blueprint.response(204)
def delete_campaign(campaign_id: str) -> None:
    """Delete a dunning campaign."""
    campaigns.remove(unit(), operator(), campaign_id)


@blueprint.post("/executions")
@blueprint.arguments(schemas.ExecutionDraftSchema)
@blueprint.response(201, schemas.ExecutionSchema)
def start_execution(draft: dict[str, Any]) -> Execution:
    """Start dunning an invoice."""
    return executions.start(unit(), operator(), **draft)


@blueprint.get("/executions")
@blueprint.arguments(schemas.ExecutionQuerySchema, location="query")
@blueprint.response(200, schemas.ExecutionPageSchema)
def list_executions(query: dict[str, Any]) -> dict[str, Any]:
    """List dunning executions."""
    return listed(Execution, query["listing"])


@blueprint.get("/executions/<execution_id>")
@blueprint.response(200, schemas.ExecutionSchema)
def read_execution(execution_id: str) -> Execution:
    """Read a dunning execution."""
    return owned.get(unit(), Execution, operator(), execution_id)


@blueprint.post("/executions/<execution_id>/cancel")
@blueprint.arguments(schemas.CancellationSchema)
@blueprint.response(200, schemas.ExecutionSchema)
@route_traits(action=Action.UPDATE)
def cancel_execution(given: dict[str, str], execution_id: str) -> Execution:
    """Cancel a dunning execution."""
    return executions.cancel(unit(), operator(), execution_id, **given)


@blueprint.get("/stats")
@blueprint.arguments(schemas.DunningStatisticsQuerySchema, location="query")
@blueprint.response(200, schemas.DunningStatisticsSchema)
def read_statistics(query: dict[str, str]) -> statistics.Statistics:
    """Read the dunning statistics."""
    return statistics.overall(unit(), operator(), **query)


@blueprint.get("/templates")
@blueprint.response(200, schemas.NoticeTemplateListSchema)
def list_templates() -> dict[str, Any]:
    """List the templates of notices."""
    return {"results": templates.of(unit(), operator()).values()}


@blueprint.put("/templates/<name>")
@blueprint.arguments(schemas.NoticeWordingSchema)
@blueprint.response(200, schemas.NoticeTemplateSchema)
def save_template(wording: dict[str, str], name: str) -> templates.Template:
    """Save a template."""
    return templates.put(unit(), operator(), name, **wording)


@blueprint.delete("/templates/<name>")
@blueprint.response(204)
def delete_template(name: str) -> None:
    """Delete a template."""
    templates.remove(unit(), operator(), name)


def _shown(campaign: Campaign) -> dict[str, Any]:
    results = statistics.results(unit(), operator(), campaign_id=campaign.id)
    warnings = campaigns.warnings(unit().settings, campaign)
    return shown_with(campaign, results=results, warnings=warnings)
